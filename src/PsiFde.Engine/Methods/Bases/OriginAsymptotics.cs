using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// Limits at the origin, where no series can be trusted. If φ goes like t^q there, a kernel of order ν makes it
/// t^(q+ν), which tends to 0, a constant or infinity. A mesh that is graded toward the origin shows q.
/// </summary>
/// <param name="elements">The mesh.</param>
/// <param name="terms">The terms in the Legendre series of φ on each element.</param>
/// <param name="segmentLength">The length of the first segment.</param>
internal readonly struct OriginAsymptotics(Element[] elements, int terms, double segmentLength)
{
    /// <summary>φ is read so many first elements from the origin, where the error of that element has faded.</summary>
    private const double NearReading = 1e4;

    /// <summary>It is read again three decades further out, so that a small error in φ is smaller still in q.</summary>
    private const double FarReading = 1e7;

    /// <summary>Both readings must lie within this share of the segment, for the leading power to dominate.</summary>
    private const double AsymptoticShare = 1e-5;

    /// <summary>An exponent within this of 0 counts as 0, since the next powers of φ bias the reading.</summary>
    private const double ExponentTolerance = 0.004;

    /// <summary>Two shares of the first element, two decades apart, between which growth toward 0 shows.</summary>
    private const double InnerShare = 1e-3;

    private const double OuterShare = 0.1;

    /// <summary>q, from the coefficients of φ; null if the mesh is not graded deeply enough to show it.</summary>
    public double? Exponent(ReadOnlySpan<double> series)
    {
        int far = FirstElementBeyond(FarReading);
        bool deeplyGraded =
            far >= 0 && elements[far].Segment == 0 && elements[far].End < AsymptoticShare * segmentLength;
        if (!deeplyGraded)
        {
            return null;
        }

        int near = FirstElementBeyond(NearReading);
        double valueRatio = ValueAtEnd(far, series) / ValueAtEnd(near, series);
        double distanceRatio = elements[far].End / elements[near].End;
        return Math.Log(Math.Abs(valueRatio)) / Math.Log(distanceRatio);
    }

    /// <summary>The limit at the origin of an operator on u.</summary>
    /// <param name="order">The order ν of the kernel with which the operator acts on φ.</param>
    /// <param name="start">The limit of the operator on the start terms.</param>
    /// <param name="series">The coefficients of φ.</param>
    /// <param name="valueAt">The operator on u, at a distance from the origin.</param>
    public double Limit(double order, double start, ReadOnlySpan<double> series, Func<double, double> valueAt)
    {
        double? reading = Exponent(series);
        double exponent = reading.HasValue && double.IsFinite(reading.Value) ? reading.Value : 0;

        bool isPower = Math.Abs(exponent) > ExponentTolerance;
        bool mayGrow = exponent < 0 || order < 0;
        double resultExponent = exponent + order;
        if (isPower && mayGrow && resultExponent < ExponentTolerance)
        {
            // The geometric mean is far from both the first element's error and the higher powers.
            double value = valueAt(Math.Sqrt(elements[0].End) * Math.Sqrt(segmentLength));
            return resultExponent < -ExponentTolerance ? value * double.PositiveInfinity : value;
        }

        bool seriesVanishes = order > 0 || (order < 0 && exponent > ExponentTolerance);
        if (seriesVanishes)
        {
            return start;
        }

        bool seriesHoldsAtOrigin = order == 0 || (double.IsInteger(order) && reading is null);
        if (seriesHoldsAtOrigin)
        {
            return valueAt(0);
        }

        // A derivative above the equation's order is infinite at the origin, unless φ vanishes there.
        double inner = valueAt(elements[0].End * InnerShare);
        double outer = valueAt(elements[0].End * OuterShare);
        return Math.Abs(inner) > Math.Abs(outer) ? inner * double.PositiveInfinity : start;
    }

    /// <summary>The first element that ends beyond so many first elements or is on a later segment, or −1.</summary>
    private int FirstElementBeyond(double multiple)
    {
        for (int e = 0; e < elements.Length; e++)
        {
            if (elements[e].Segment > 0 || elements[e].End > multiple * elements[0].End)
            {
                return e;
            }
        }

        return -1;
    }

    /// <summary>Every Legendre polynomial is 1 at the end of its element.</summary>
    private double ValueAtEnd(int element, ReadOnlySpan<double> series)
    {
        double sum = 0;
        foreach (double coefficient in series.Slice(element * terms, terms))
        {
            sum += coefficient;
        }

        return sum;
    }
}
