using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Conditions at the end where a Riemann–Liouville or Hilfer derivative starts. There the solution is a sum of powers
/// that are not whole, so a value is either the coefficient of one of them or infinite. It can be set to zero either
/// way.
/// </summary>
internal sealed class StartConditions(Graph graph, PsiMap map, Unknown[] unknowns, FaultList faults)
{
    /// <summary>
    /// Moves each condition that only sets a start term to zero into <see cref="Unknown.Absent"/>, and returns the
    /// rest.
    /// </summary>
    public Relation[] Absorb(Relation[] conditions)
    {
        List<Relation> rest = [];
        foreach (var condition in conditions)
        {
            if (!TryAbsorb(condition))
            {
                rest.Add(condition);
            }
        }

        foreach (
            var unknown in unknowns
                .Where(each => each is { VanishesOutside: true, Hidden: false, Absent.Count: < 2 })
                .DistinctBy(each => each.Family ?? each.Name)
        )
        {
            faults.Add(
                "conditions",
                "value",
                $"riesz takes {unknown.Name} to be 0 outside the domain. "
                    + $"Give the conditions {unknown.Name}(a) = 0 and {unknown.Name}(b) = 0."
            );
        }

        return [.. rest];
    }

    private bool TryAbsorb(Relation condition)
    {
        var terms = Problem.TermsOf(graph, [condition]);
        foreach (var term in terms)
        {
            if (TryAbsorb(condition, term, isOnlyTerm: terms.Length == 1))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryAbsorb(Relation condition, Term term, bool isOnlyTerm)
    {
        var unknown = unknowns[term.Unknown];
        var op = term.Operator;
        var end = EndAt(term.At);
        bool startsAtEnd = op.Side == end || op.Side == Side.None;
        if (end == Side.None || !startsAtEnd || op.Varying is not null)
        {
            return false;
        }

        if (unknown.VanishesOutside)
        {
            // The unbounded term of a Riesz problem is the distance to the power μ/2 − 1.
            var absent = (end, unknown.Order / 2 - 1);
            bool pins = op == Operator.Identity && isOnlyTerm && SetsToZero(condition.Node, term);
            if (!pins || unknown.Absent.Contains(absent))
            {
                return false;
            }

            unknown.Absent.Add(absent);
            return true;
        }

        var highest = unknown.HighestDerivativeFrom(end);
        if (highest is null || highest.IsCaputo)
        {
            return false;
        }

        foreach (double power in unknown.StartPowers(end))
        {
            // The operator takes t^power to a multiple of t^exponent. The condition is on the term for which
            // that is constant or mildly unbounded.
            double exponent = Floating.SnapToWhole(power - op.Order);
            bool isOtherTerm = exponent is <= -1 or > 0 || op.FactorOnPower(power) == 0;
            if (isOtherTerm)
            {
                continue;
            }

            if (isOnlyTerm && SetsToZero(condition.Node, term))
            {
                unknown.Absent.Add((end, power));
                return true;
            }

            if (exponent < 0)
            {
                ReportInfiniteValue(condition.Source, unknown.Name, highest, end);
            }
        }

        return false;
    }

    private Side EndAt(double? x)
    {
        if (x == map.A.X)
        {
            return Side.Left;
        }

        return x == map.B.X ? Side.Right : Side.None;
    }

    /// <summary>Whether the condition is c · term = 0, for a constant c that is not 0.</summary>
    private bool SetsToZero(Node condition, Term term)
    {
        var slope = graph.Partial(condition, graph.Of(term));
        if (slope is not { IsConstant: true, Value: not 0 })
        {
            return false;
        }

        var atZero = graph.Substitute(condition, leaf => leaf.Op == Op.Term ? graph.Zero : leaf);
        return atZero.Is(0);
    }

    private void ReportInfiniteValue(Source source, string name, Operator highest, Side end)
    {
        string kind = highest.Type == 0 ? "rl" : "hilfer";
        string suffix = end == Side.Right ? "_right" : "";
        string at = end == Side.Right ? "b" : "a";
        double integralOrder = -highest.NullPower(0);
        faults.Add(
            source,
            1,
            "value",
            $"Under {kind}{suffix} of order {highest.Order}, this value at {at} is either 0 or infinite, "
                + $"so a condition can only set it to 0. To start from another value use caputo{suffix}; "
                + $"or give the integral condition integral{suffix}({name}, {integralOrder:G12})({at}) = c."
        );
    }
}
