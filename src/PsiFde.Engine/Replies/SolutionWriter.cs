using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Replies;

/// <summary>Writes an answer out as a <see cref="Solution"/>. The exact solution is looked at here and nowhere else.</summary>
internal static class SolutionWriter
{
    public static Solution Of(Problem problem, EstimatedApproximation answer, ReplyParts parts, int newtonIterations)
    {
        var (approximation, values, _) = answer.Sampled;
        bool needsNodes = parts.Nodes || Array.Exists(problem.Unknowns, unknown => unknown.Exact is not null);
        double[] nodes = needsNodes ? approximation.Nodes() : [];
        var places = approximation.Frame.Places(nodes);

        Dictionary<string, SolvedFunction> unknowns = [];
        foreach (var (k, unknown) in problem.Unknowns.TakeWhile(unknown => !unknown.Hidden).Index())
        {
            double[] nodal = approximation.Expansions[k].At(places);
            unknowns[unknown.Name] = new()
            {
                Values = parts.Values ? values[k] : null,
                NodalValues = parts.Nodes ? nodal : null,
                ErrorEstimate = answer.Estimates[k],
                Error = Error(problem, unknown.Exact, problem.Points, values[k]),
                NodalError = Error(problem, unknown.Exact, nodes, nodal),
                Expansion = parts.Expansion ? approximation.Expansions[k].Terms() : null,
            };
        }

        return new()
        {
            Converged = answer.Converged,
            Method = approximation.Method,
            Variable = problem.Variable,
            X = parts.Values || problem.Outputs.Length > 0 ? problem.Points : null,
            Nodes = parts.Nodes ? nodes : null,
            Unknowns = unknowns,
            Outputs =
                problem.Outputs.Length == 0
                    ? null
                    : problem
                        .Outputs.Index()
                        .ToDictionary(
                            output => output.Item.Name,
                            output => new DerivedQuantity
                            {
                                Values = values[unknowns.Count + output.Index],
                                ErrorEstimate = answer.Estimates[unknowns.Count + output.Index],
                            }
                        ),
            Curves = parts.Curves ? CurveSampler.Of(problem, approximation) : null,
            Warnings =
            [
                .. answer.Converged ? [] : new[] { answer.Reason ?? Rounding(answer.RelativeEstimate) },
                .. Jumps(problem, answer),
            ],
            Stats = new()
            {
                Milliseconds = Math.Round(problem.Graph.Budget.Milliseconds, 3),
                NewtonIterations = newtonIterations,
            },
        };
    }

    public static Warning Rounding(double relative) =>
        Warning.Of(
            "rounding",
            $"Rounding errors, as this problem amplifies them, limit the relative accuracy to about {relative:0.0e0}. Ask for a tolerance above that, or set absoluteTolerance if the answer is zero or nearly so."
        );

    /// <summary>Points where either side is not finite, such as an unbounded end, do not count.</summary>
    private static double? Error(Problem problem, Node? exact, double[] x, double[] values)
    {
        if (exact is null)
        {
            return null;
        }

        var sampler = new Sampler(
            problem.Graph,
            [exact],
            new Landmarks(problem.Graph, problem.Map, [exact], []).Known.Fine
        );
        double[] truth = sampler.Sample(problem.Landmarks.FrameFrom(Side.Left).Positions(x)).Data;
        return truth.Zip(values, (p, q) => (double?)Math.Abs(p - q)).Where(gap => double.IsFinite(gap!.Value)).Max();
    }

    /// <summary>An unknown without a derivative jumps with the data, and an output point on the jump sees one side of it.</summary>
    private static IEnumerable<Warning> Jumps(Problem problem, EstimatedApproximation answer)
    {
        var (approximation, _, magnitudes) = answer.Sampled;
        var segments = approximation.Frame.Segments;
        for (int s = 1; s < segments.Length; s++)
        {
            Place before = new(s - 1, segments[s - 1].Length),
                after = new(s, 1e-12 * segments[s].Length);
            double x = segments[s].From.X;
            if (
                problem
                    .Unknowns.Where(
                        (unknown, k) =>
                            unknown is { Hidden: false, Order: 0 }
                            && Math.Abs(approximation.Expansions[k].At(after) - approximation.Expansions[k].At(before))
                                > 1e-2 * magnitudes[k]
                    )
                    .FirstOrDefault()
                    is { } jumping
                && problem.Points.Contains(x)
            )
            {
                yield return Warning.Of(
                    "jump",
                    $"{jumping.Name} jumps at the output point {problem.Variable} = {x}. The value given is its limit from the {(approximation.Frame.Origin == Side.Right ? "right" : "left")}.",
                    x
                );
            }
        }
    }
}
