using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// Operators above the order μ of the equation, on u = start terms + I^μ φ. They differentiate φ, whose mesh does not
/// serve them, so each value comes with the error that the tails of φ's series give it. A Caputo or Hilfer derivative
/// also sends powers to zero that lie inside I^μ φ, and those are taken out here.
/// </summary>
/// <param name="basis">The basis of u.</param>
/// <param name="order">μ.</param>
/// <param name="elements">The mesh.</param>
/// <param name="coefficients">Those of the start terms, and then φ's on each element.</param>
internal sealed class HighDerivatives(IntegratedBasis basis, double order, Element[] elements, double[] coefficients)
{
    /// <summary>Symmetry can make every other coefficient vanish, so the last alone says too little.</summary>
    private const int TailLength = 2;

    /// <summary>Noise grows with the degree, so at the end of an element about so many terms of it add up.</summary>
    private const double NoisyTerms = 4;

    /// <summary>Three readings so far apart clear the first element, and stay within a deeply graded mesh.</summary>
    private const double ReadingRatio = 100;

    /// <summary>
    /// The miss is some 3n/ν tails on n terms. This bound keeps readings that differ only by noise harmless.
    /// </summary>
    private const double MostMissOverTail = 100;

    private readonly Dictionary<Operator, Inexact> limits = [];
    private readonly Dictionary<double, Inexact> powerCoefficients = [];
    private double[]? row;

    private int Starts => basis.Powers.Length;

    private int Terms => (coefficients.Length - Starts) / elements.Length;

    /// <summary>
    /// Any operator. One that is not above the equation's order has no error beyond that of the pass.
    /// </summary>
    public Inexact Apply(Operator op, Place place)
    {
        if (op.Order <= order)
        {
            return new(basis.Apply(op, place, coefficients), 0);
        }

        if (place != default)
        {
            return PastOrigin(op, place);
        }

        if (!limits.TryGetValue(op, out var limit))
        {
            limit = Limit(op, coefficients, offset => PastOrigin(op, new(0, offset)));
            limits[op] = limit;
        }

        return limit;
    }

    /// <summary>
    /// The error alone. An unknown with no derivative may be a derivative of the data, as in an equation of the first
    /// kind, so it has the noise that its own tail shows.
    /// </summary>
    public double Error(Operator op, Place place)
    {
        if (op.Order > order)
        {
            return Apply(op, place).Error;
        }

        if (order != 0 || op.Order != 0)
        {
            return 0;
        }

        return place == default ? ErrorAtOrigin() : NoisyTerms * TailOn(Element.Find(elements, place), coefficients);
    }

    /// <summary>
    /// A series misses c + d·t^ν at the origin by far more than its tail. A mesh that is graded deeply shows that such
    /// a power is there, and three values on it show c.
    /// </summary>
    private double ErrorAtOrigin()
    {
        double ValueAt(double offset) => basis.Apply(Operator.Identity, new(0, offset), coefficients);
        double Reading(int step) => ValueAt(elements[0].Size * Math.Pow(ReadingRatio, step));

        if (basis.StartExponent(coefficients) is null || !double.IsFinite(ValueAt(0)))
        {
            return 0;
        }

        double miss = Math.Abs(Floating.Limit(Reading(3), Reading(2), Reading(1)) - ValueAt(0));
        return double.MinNumber(2 * miss, MostMissOverTail * Terms * TailOn(0, coefficients));
    }

    private double TailOn(int element, double[] of) =>
        Vectors.MaxAbs(of.AsSpan(Starts + element * Terms, Terms)[^Math.Min(TailLength, Terms)..]);

    private Inexact PastOrigin(Operator op, Place place)
    {
        var result = Convolved(op, place, coefficients);
        int nullPowers = op.Type > 0 && op.Side != Side.None ? op.Conditions : 0;
        for (int k = 0; k < nullPowers; k++)
        {
            double power = op.NullPower(k);
            if (Floating.SnapToWhole(power - order) < 0)
            {
                continue;
            }

            // With an infinite coefficient there is no Caputo derivative. A Hilfer one is continued past it.
            var (value, error) = CoefficientOf(power);
            double unit = op.Kernel.OnPower(power, 1, basis.Frame.Distance(place));
            if (double.IsFinite(value))
            {
                result += new Inexact(-value * unit, Math.Abs(error * unit));
            }
            else if (op.IsCaputo)
            {
                return Inexact.Unknown;
            }
        }

        return result;
    }

    /// <summary>The coefficient of t^p/Γ(p + 1) in I^μ φ, which is its derivative of order p at the origin.</summary>
    private Inexact CoefficientOf(double power)
    {
        if (!powerCoefficients.TryGetValue(power, out var coefficient))
        {
            var op = new Operator(basis.Frame.Origin, power, Type: 0);
            double[] phiAlone = [.. new double[Starts], .. coefficients.AsSpan(Starts)];
            coefficient = Limit(op, phiAlone, offset => Convolved(op, new(0, offset), phiAlone));
            powerCoefficients[power] = coefficient;
        }

        return coefficient;
    }

    /// <summary>The basis's own limit, if the values that approach the origin bear it out.</summary>
    private Inexact Limit(Operator op, double[] of, Func<double, Inexact> valueAt)
    {
        double length = Array.FindLast(elements, element => element.Segment == 0).End;
        var approach = new OriginApproach(valueAt, length, elements[0].Size);
        double claimed = basis.Apply(op, default, of);
        bool isReadOffSeries = !op.Kernel.AfterIntegral(order).HasMemory && approach.StartIsSmooth;
        return approach.Check(new(claimed, isReadOffSeries ? Convolved(op, default, of).Error : 0));
    }

    /// <summary>The operator's kernel on φ, plus the operator on the start terms.</summary>
    private Inexact Convolved(Operator op, Place place, double[] of)
    {
        row ??= new double[basis.Count];
        basis.Row(op, place, row);
        double value = 0;
        double error = 0;
        for (int k = 0; k < Starts; k++)
        {
            value += of[k] == 0 ? 0 : of[k] * row[k];
        }

        for (int e = 0; e < elements.Length; e++)
        {
            var series = of.AsSpan(Starts + e * Terms, Terms);
            var weights = row.AsSpan(Starts + e * Terms, Terms);
            double tail = TailOn(e, of);
            value += Vectors.Dot(weights, series);
            error += (tail + Floating.Epsilon * Vectors.MaxAbs(series)) * Vectors.MaxAbs(weights);
        }

        return new(value, error);
    }
}
