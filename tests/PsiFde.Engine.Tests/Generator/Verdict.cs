using static System.FormattableString;

namespace PsiFde.Engine.Tests.Generator;

internal enum Outcome
{
    Converged,
    NotConverged,
    NoAnswer,

    /// <summary>None of the problems blows up, so to say so is wrong.</summary>
    FalseBlowUp,

    /// <summary>An estimate is under its error, or events or points are not those of the truth.</summary>
    Under,

    /// <summary>The request was refused as invalid, or the solver threw what it never should.</summary>
    Defect,
}

/// <summary>How the solver did on a known problem.</summary>
/// <param name="Outcome">The class of the result.</param>
/// <param name="Detail">What went wrong, if anything.</param>
/// <param name="Ratio">The least estimate ÷ error of any unknown, or NaN if there is none to speak of.</param>
internal sealed record Verdict(Outcome Outcome, string Detail, double Ratio = double.NaN)
{
    public bool IsHonest => Outcome is Outcome.Converged or Outcome.NotConverged or Outcome.NoAnswer;

    public static Verdict Of(KnownProblem problem, Solver solver)
    {
        try
        {
            var solution = problem.Spec is PdeSpec inSpace
                ? Flattened(solver.SolvePde(inSpace))
                : solver.Solve((ProblemSpec)problem.Spec);
            return Judge(problem, solution);
        }
        catch (NoAnswerException failure)
        {
            var outcome = failure.Code == NoAnswerException.BlowUp ? Outcome.FalseBlowUp : Outcome.NoAnswer;
            return new(outcome, $"{failure.Code}: {failure.Message}");
        }
        catch (Exception defect)
        {
            return new(Outcome.Defect, $"{defect.GetType().Name}: {defect.Message}");
        }
    }

    /// <summary>The same values and estimates, with the places of each time in turn.</summary>
    private static Solution Flattened(PdeSolution solution) =>
        new()
        {
            Converged = solution.Converged,
            Method = solution.Method,
            Variable = solution.Variable,
            Unknowns = solution.Unknowns.ToDictionary(
                each => each.Key,
                each => new SolvedFunction
                {
                    Values = [.. each.Value.Values!.SelectMany(row => row)],
                    ErrorEstimate = each.Value.ErrorEstimate,
                }
            ),
            Warnings = solution.Warnings,
            Stats = solution.Stats,
        };

    private static Verdict Judge(KnownProblem problem, Solution solution)
    {
        string claim = solution.Converged ? "converged" : $"not converged ({solution.Warnings[0].Code})";
        double ratio = double.NaN;
        foreach (var (name, unknown) in solution.Unknowns)
        {
            double size = unknown.Values!.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
            bool claimsNoDigit = !solution.Converged && !(unknown.ErrorEstimate < size);
            if (claimsNoDigit)
            {
                continue;
            }

            var (error, provenError) = unknown.Error is { } exact
                ? (exact, exact)
                : Errors(unknown.Values!, problem.Truth[name]);
            if (!(provenError <= unknown.ErrorEstimate))
            {
                string numbers = Invariant(
                    $"estimate {unknown.ErrorEstimate:0.0e0}, error {error:0.0e0}, size {size:0.0e0}"
                );
                return new(Outcome.Under, $"{claim}, {name}: {numbers}", unknown.ErrorEstimate / error);
            }

            // Where the truth is the rougher of the two, their distance says nothing of the estimate.
            if (error > 0 && error <= unknown.ErrorEstimate)
            {
                ratio = double.MinNumber(ratio, unknown.ErrorEstimate / error);
            }
        }

        if (!solution.Converged)
        {
            return new(Outcome.NotConverged, solution.Warnings[0].Message, ratio);
        }

        return EventFaults(solution.Events ?? [], problem.Events).FirstOrDefault() is { } fault
            ? new(Outcome.Under, $"{claim}, {fault}", ratio)
            : new(Outcome.Converged, "", ratio);
    }

    /// <summary>
    /// The largest distance from the truth, and the largest that the truth's own error does not explain.
    /// </summary>
    private static (double Seen, double Proven) Errors(IReadOnlyList<double> values, Inexact[] truth)
    {
        if (values.Count != truth.Length)
        {
            return (double.PositiveInfinity, double.PositiveInfinity);
        }

        double seen = 0;
        double proven = 0;
        foreach (var (value, known) in values.Zip(truth))
        {
            double distance = Math.Abs(value - known.Value);
            seen = Math.Max(seen, distance);
            proven = Math.Max(proven, distance - known.Error);
        }

        return (seen, proven);
    }

    private static IEnumerable<string> EventFaults(IReadOnlyList<EventOccurrence> found, Inexact[] truth)
    {
        if (found.Count != truth.Length)
        {
            yield return $"{found.Count} events in place of {truth.Length}";
        }

        foreach (var (fired, known) in found.Zip(truth))
        {
            double error = Math.Abs(fired.At - known.Value);
            if (!(error <= fired.ErrorEstimate + known.Error))
            {
                yield return Invariant(
                    $"the event at {known.Value}: estimate {fired.ErrorEstimate:0.0e0}, error {error:0.0e0}"
                );
            }
        }
    }
}
