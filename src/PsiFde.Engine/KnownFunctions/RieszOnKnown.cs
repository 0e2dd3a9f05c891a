using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>The Riesz derivative of a known function, from its left and right Riemann–Liouville derivatives.</summary>
/// <param name="oneSided">Computes those.</param>
/// <param name="frame">The frame from a.</param>
internal sealed class RieszOnKnown(KnownTermValues oneSided, Frame frame)
{
    /// <summary>This near to order 1 the two sides cancel, so the result is interpolated in the order.</summary>
    private const double NearOne = 0.02;

    /// <summary>So many Chebyshev nodes follow t^(−μ) to 1e-14, down to t = 1e-16. None of them is 1.</summary>
    private const int Orders = 12;

    /// <summary>A limit is read at the first three powers of one of these shares of a segment.</summary>
    private const double Approach = 0.01;

    private const double DisturbedApproach = 0.03;

    public void Apply(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool disturbed)
    {
        SumSides(known, positions, values, disturbed);
        for (int i = 0; i < values.Length; i++)
        {
            // At an end or a breakpoint, the two sides can be infinite and their sum finite.
            if (!double.IsFinite(values[i]))
            {
                values[i] = LimitAt(known, frame.PlaceOf(positions[i]), disturbed) ?? values[i];
            }
        }
    }

    /// <summary>The orders whose derivatives make up that of one order, each with its share.</summary>
    private static (double Order, double Share)[] Blend(double order)
    {
        if (Math.Abs(order - 1) >= NearOne)
        {
            return [(order, 1)];
        }

        double[] nodes = [.. Enumerable.Range(0, Orders).Select(k => 1 + NearOne * double.CosPi((k + 0.5) / Orders))];
        double Lagrange(double node) =>
            nodes
                .Where(other => other != node)
                .Aggregate(1.0, (product, other) => product * (order - other) / (node - other));

        return Array.ConvertAll(nodes, node => (node, Lagrange(node)));
    }

    /// <summary>Each side rounds the distance from its own end, which shows where the two sides cancel.</summary>
    private static Position[] Rounded(ReadOnlySpan<Position> positions, double origin) =>
        Array.ConvertAll(positions.ToArray(), each =>
            each with
            {
                TauRest = each.TauRest + 2 * Floating.Epsilon * (origin - each.Tau),
            }
        );

    private void SumSides(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool disturbed)
    {
        // Further derivatives are by τ, and the distance from b falls as τ rises.
        double rightSign = known.Derivatives % 2 == 0 ? 1 : -1;
        double[] side = new double[values.Length];
        values.Clear();
        var fromLeft = disturbed ? Rounded(positions, origin: 0) : positions;
        var fromRight = disturbed ? Rounded(positions, origin: frame.Length) : positions;
        foreach (var (order, share) in Blend(known.Operator.Order))
        {
            double weight = share * new RieszIntegrals(order).Weight;
            oneSided(known with { Operator = new(Side.Left, order, Type: 0) }, fromLeft, side, disturbed);
            Vectors.AddScaled(weight, side, values);
            oneSided(known with { Operator = new(Side.Right, order, Type: 0) }, fromRight, side, disturbed);
            Vectors.AddScaled(rightSign * weight, side, values);
        }
    }

    private double? LimitAt(KnownTerm known, Place place, bool disturbed)
    {
        double length = frame.Segments[place.Segment].Length;
        if (place.Offset != 0 && place.Offset != length)
        {
            return null;
        }

        double ValueAt(double distance)
        {
            var position = new Position[1];
            double[] value = new double[1];
            frame.Locate(place with { Offset = Math.Abs(place.Offset - distance) }, 0, [0], position, needsX: true);
            SumSides(known, position, value, disturbed);
            return value[0];
        }

        double share = disturbed ? DisturbedApproach : Approach;
        double near = ValueAt(length * share * share * share);
        double limit = Floating.Limit(ValueAt(length * share), ValueAt(length * share * share), near);

        // Noise can look like growth, and an infinite second reading would hide the error of a finite first one.
        bool hidesError = disturbed && double.IsInfinity(limit) && double.IsFinite(LimitAt(known, place, false) ?? 0);
        return hidesError ? near : limit;
    }
}
