using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Conditions at the end where a Riemann–Liouville or Hilfer derivative starts. There the solution is a sum of powers that
/// are not whole, so a value is either the coefficient of one of them or infinite. It can be set to zero either way.
/// </summary>
internal static class StartConditions
{
    /// <summary>Returns false for a condition that only says that a start term is absent, after noting so.</summary>
    public static bool Keep(Relation condition, Unknown[] unknowns, CommonFields setup)
    {
        var graph = setup.Graph;
        var terms = Problem.TermsOf(graph, [condition]);
        foreach (var term in terms)
        {
            var (unknown, op) = (unknowns[term.Unknown], term.Operator);
            var end =
                term.At == setup.Map.A.X ? Side.Left
                : term.At == setup.Map.B.X ? Side.Right
                : Side.None;
            if (
                end == Side.None
                || unknown.HighestDerivativeFrom(end) is not { IsCaputo: false } top
                || (op.Side != end && op.Side != Side.None)
                || op.Varying is not null
            )
            {
                continue;
            }

            foreach (double power in unknown.StartPowers(end))
            {
                double exponent = Floating.SnapToWhole(power - op.Order);
                if (exponent is <= -1 or > 0 || op.FactorOnPower(power) == 0)
                {
                    continue;
                }

                if (
                    terms.Length == 1
                    && graph.Partial(condition.Node, graph.Of(term)) is { IsConstant: true, Value: not 0 }
                    && graph.Substitute(condition.Node, leaf => leaf.Op == Op.Term ? graph.Zero : leaf).Is(0)
                )
                {
                    unknown.Absent.Add((end, power));
                    return false;
                }

                if (exponent < 0)
                {
                    var (suffix, at, name) = (
                        end == Side.Right ? "_right" : "",
                        end == Side.Right ? "b" : "a",
                        unknown.Name
                    );
                    setup.Faults.Add(
                        condition.Source,
                        1,
                        "value",
                        $"Under {(top.Type == 0 ? "rl" : "hilfer")}{suffix} of order {top.Order}, this value at {at} is either 0 or infinite, so a condition can only set it to 0. To start from another value use caputo{suffix}; or give the integral condition integral{suffix}({name}, {-top.NullPower(0):G12})({at}) = c."
                    );
                }
            }
        }

        return true;
    }
}
