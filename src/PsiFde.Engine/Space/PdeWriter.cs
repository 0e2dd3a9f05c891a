using PsiFde.Engine.Numerics;
using PsiFde.Engine.Replies;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Space;

/// <summary>Writes a level out as a <see cref="PdeSolution"/>.</summary>
internal static class PdeWriter
{
    /// <summary>The time is given to the microsecond.</summary>
    private const int MillisecondDecimals = 3;

    /// <summary>Samples each way: about one for every three pixels of a plot, and at round times.</summary>
    private const int CurvePoints = 101;

    public static PdeSolution Of(Level level, Warning? reason, int newtonIterations)
    {
        var request = level.System.Request;
        var pieces = level.System.Mesh.Pieces;
        SolvedField Field(int field) =>
            new()
            {
                Values = request.Parts.Values ? level.Fields[field] : null,
                ErrorEstimate = level.Estimates[field],
                Error = Error(level, field),
            };

        DerivedQuantity Output(int k) =>
            new() { Values = level.Outputs[k], ErrorEstimate = level.Estimates[request.Fields.Length + k] };

        return new()
        {
            Converged = level.Converged,
            Method = level.March.Approximation.Method,
            SpaceMethod = new()
            {
                Name = "collocation",
                Degree = pieces.Max(piece => piece.Nodes) + request.Orders.Max() - 1,
                Elements = pieces.Length,
            },
            Variable = request.Words.Time,
            SpaceVariable = request.Words.Place,
            T = level.Profiles.Times,
            X = request.Places,
            Unknowns = request.Fields.Index().ToDictionary(each => each.Item, each => Field(each.Index)),
            Outputs =
                request.Outputs.Length > 0
                    ? request.Outputs.Index().ToDictionary(each => each.Item.Name, each => Output(each.Index))
                    : null,
            Curves = request.Parts.Curves ? Curves(level) : null,
            Events = level.Problem.Events.Length > 0 ? [.. level.Events.Zip(level.EventErrors, Occurrence)] : null,
            Data = request.Common.Report(),
            Warnings =
            [
                .. level.Converged ? [] : (Warning[])[reason ?? Reason(level)],
                .. StartWarnings.Of(level.Problem, level.March.Sampled),
                .. level.Problem.Warnings.Distinct(),
            ],
            Stats = new()
            {
                Milliseconds = Math.Round(level.Problem.Budget.Milliseconds, MillisecondDecimals),
                NewtonIterations = newtonIterations,
            },
        };
    }

    /// <summary>The warning for a limit that kept the next mesh from being solved.</summary>
    public static Warning Limited(Level best, NoAnswerException failure, SolverLimits limits)
    {
        const string Cure =
            "Loosen the tolerance, give spaceBreakpoints at any sharp feature, or ask for no time so near the start.";
        string accuracy = FormattableString.Invariant($"a relative accuracy of about {best.RelativeEstimate:0.0e0}");
        return failure.Code == NoAnswerException.TimeLimit
            ? Warning.Of(
                "time-limit",
                $"The time limit of {limits.Seconds} s (Seconds) ended the refinement in space at {accuracy}. {Cure}"
            )
            : Warning.Of("unresolved", $"The refinement in space ended at {accuracy}. {Cure} {failure.Message}");
    }

    private static Warning Reason(Level level) =>
        (SpaceControl.IsHeldByTime(level) ? level.March.Reason : null)
        ?? SolutionWriter.Rounding(level.RelativeEstimate);

    private static EventOccurrence Occurrence(FiredEvent fired, double errorFromSpace) =>
        new()
        {
            Index = fired.Index,
            At = fired.X,
            ErrorEstimate = fired.Error + errorFromSpace,
            Values = new Dictionary<string, double>(),
        };

    private static Surfaces Curves(Level level)
    {
        var (system, problem, approximation) = (level.System, level.Problem, level.March.Approximation);
        double[] times = Spacing.Even(problem.Map.A.X, approximation.StopsAt ?? problem.Map.B.X, CurvePoints);
        double[] places = Spacing.Even(system.Mesh.Whole.From, system.Mesh.Whole.To, CurvePoints);
        var sampled = new OutputSampler(problem, times).Sample(approximation, problem.KnownOperators.Coarse);
        var profiles = new Profiles(system, sampled);
        return new()
        {
            T = times,
            X = places,
            Values = [.. level.Fields.Select((_, field) => profiles.Field(field, places))],
            Outputs = [.. level.Outputs.Select((_, k) => profiles.Output(k))],
        };
    }

    /// <summary>The largest distance from the exact solution, if there is one, where both are finite.</summary>
    private static double? Error(Level level, int field)
    {
        var (system, problem) = (level.System, level.Problem);
        if (!system.Request.Exact.TryGetValue(field, out var source))
        {
            return null;
        }

        double? largest = null;
        foreach (var (i, x) in system.Request.Places.Index())
        {
            var exact = system.Binder.Bind(source, system.Mesh.Locate(x));
            double[] values = Array.ConvertAll(level.Fields[field], row => row[i]);
            largest = new[] { largest, SolutionWriter.Error(problem, exact, level.Profiles.Times, values) }.Max();
        }

        return largest;
    }
}
