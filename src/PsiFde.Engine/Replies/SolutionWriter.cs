using PsiFde.Engine.Estimates;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Replies;

/// <summary>
/// Writes an answer out as a <see cref="Solution"/>. The exact solution is looked at here and nowhere else.
/// </summary>
internal static class SolutionWriter
{
    /// <summary>The time is given to the microsecond.</summary>
    private const int MillisecondDecimals = 3;

    public static Solution Of(Problem problem, EstimatedApproximation answer, ReplyParts parts, int newtonIterations)
    {
        var approximation = answer.Sampled.Approximation;
        bool hasExact = Array.Exists(problem.Unknowns, unknown => unknown.Exact is not null);
        bool hasOutputs = problem.Outputs.Length > 0;
        double[] nodes = parts.Nodes || hasExact ? approximation.Nodes() : [];
        var unknowns = Unknowns(problem, answer, parts, nodes);
        return new()
        {
            Converged = answer.Converged,
            Method = approximation.Method,
            Variable = problem.Variable,
            X = parts.Values || hasOutputs ? answer.Sampled.Points : null,
            Nodes = parts.Nodes ? nodes : null,
            Unknowns = unknowns,
            Outputs = hasOutputs ? Outputs(problem, answer, firstQuantity: unknowns.Count) : null,
            Curves = parts.Curves ? CurveSampler.Of(problem, approximation) : null,
            Events =
                problem.Events.Length > 0
                    ? [.. approximation.Events.Select(fired => Occurrence(problem, fired))]
                    : null,
            Warnings = Warnings(problem, answer),
            Stats = new()
            {
                Milliseconds = Math.Round(problem.Graph.Budget.Milliseconds, MillisecondDecimals),
                NewtonIterations = newtonIterations,
            },
        };
    }

    /// <summary>The warning for a tolerance that rounding keeps out of reach.</summary>
    public static Warning Rounding(double relative) =>
        Warning.Of(
            "rounding",
            $"Rounding errors, as this problem amplifies them, limit the relative accuracy to about {relative:0.0e0}. "
                + $"Ask for a tolerance above that, or set absoluteTolerance if the answer is zero or nearly so."
        );

    private static Dictionary<string, SolvedFunction> Unknowns(
        Problem problem,
        EstimatedApproximation answer,
        ReplyParts parts,
        double[] nodes
    )
    {
        var approximation = answer.Sampled.Approximation;
        var places = approximation.Frame.Places(nodes);
        var visible = problem.Unknowns.TakeWhile(unknown => !unknown.Hidden);
        Dictionary<string, SolvedFunction> unknowns = [];
        foreach (var (k, unknown) in visible.Index())
        {
            var expansion = approximation.Expansions[k];
            double[] values = answer.Sampled.Values[k];
            double[] nodalValues = expansion.At(places);
            unknowns[unknown.Name] = new()
            {
                Values = parts.Values ? values : null,
                NodalValues = parts.Nodes ? nodalValues : null,
                ErrorEstimate = answer.Estimates[k],
                Error = Error(problem, unknown.Exact, answer.Sampled.Points, values),
                NodalError = Error(problem, unknown.Exact, nodes, nodalValues),
                Expansion = parts.Expansion ? expansion.Terms() : null,
            };
        }

        return unknowns;
    }

    private static Dictionary<string, DerivedQuantity> Outputs(
        Problem problem,
        EstimatedApproximation answer,
        int firstQuantity
    )
    {
        Dictionary<string, DerivedQuantity> outputs = [];
        for (int k = 0; k < problem.Outputs.Length; k++)
        {
            int quantity = firstQuantity + k;
            outputs[problem.Outputs[k].Name] = new()
            {
                Values = answer.Sampled.Values[quantity],
                ErrorEstimate = answer.Estimates[quantity],
            };
        }

        return outputs;
    }

    private static EventOccurrence Occurrence(Problem problem, FiredEvent fired) =>
        new()
        {
            Index = problem.Events[fired.Index].Index,
            Indices = problem.Events[fired.Index].When.Source is { IsRepeated: true } source
                ? source.Indices.ToDictionary()
                : null,
            At = fired.X,
            ErrorEstimate = fired.Error,
            Values = problem.Unknowns.Zip(fired.Before).ToDictionary(pair => pair.First.Name, pair => pair.Second),
        };

    /// <summary>Among several quantities, a sentence that names the one that is furthest from its tolerance.</summary>
    private static string Culprits(Problem problem, EstimatedApproximation answer)
    {
        var unknowns = problem.Unknowns.TakeWhile(unknown => !unknown.Hidden).Select(unknown => unknown.Name);
        string[] names = [.. unknowns, .. problem.Outputs.Select(output => output.Name)];
        if (names.Length == 1)
        {
            return "";
        }

        string worst = Names.Shorten(names[Array.IndexOf(answer.Excesses, answer.Excess)]);
        bool isAlone = answer.Excesses.Count(excess => excess > 1) == 1;
        return isAlone ? $" Only {worst} misses the tolerance." : $" {worst} misses the tolerance by the most.";
    }

    private static List<Warning> Warnings(Problem problem, EstimatedApproximation answer)
    {
        List<Warning> warnings = [];
        if (!answer.Converged)
        {
            var reason = FalseInfinity(problem, answer) ?? answer.Reason ?? Rounding(answer.RelativeEstimate);
            warnings.Add(reason with { Message = reason.Message + Culprits(problem, answer) });
        }

        warnings.AddRange(StartWarnings.Of(problem, answer.Sampled));
        warnings.AddRange(JumpWarnings.Of(problem, answer.Sampled));
        warnings.AddRange(problem.Warnings);
        return warnings;
    }

    /// <summary>The warning for an output with an infinite value that could not be confirmed.</summary>
    private static Warning? FalseInfinity(Problem problem, EstimatedApproximation answer)
    {
        int first = answer.Estimates.Length - problem.Outputs.Length;
        foreach (var (k, output) in problem.Outputs.Index())
        {
            int point = Array.FindIndex(answer.Sampled.Values[first + k], double.IsInfinity);
            if (point >= 0 && double.IsInfinity(answer.Estimates[first + k]))
            {
                double x = answer.Sampled.Points[point];
                return Diagnosis.DoubtfulInfinity($"{output.Relation.Source}", problem.Variable, x);
            }
        }

        return null;
    }

    /// <summary>
    /// The largest distance from the exact solution, if there is one. Points where either side is not finite, such as
    /// an unbounded end, do not count.
    /// </summary>
    public static double? Error(Problem problem, Node? exact, double[] x, double[] values)
    {
        if (exact is null)
        {
            return null;
        }

        var landmarks = new Landmarks(problem.Graph, problem.Map, [exact], []);
        var sampler = new Sampler(problem.Graph, [exact], landmarks.Known.Fine);
        var positions = problem.Landmarks.FrameFrom(Side.Left).Positions(x);
        double[] exactValues = sampler.Sample(positions).Data;

        double? largest = null;
        for (int i = 0; i < values.Length; i++)
        {
            double gap = Math.Abs(exactValues[i] - values[i]);
            if (double.IsFinite(gap))
            {
                largest = Math.Max(largest ?? 0, gap);
            }
        }

        return largest;
    }
}
