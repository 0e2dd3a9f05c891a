using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// The functions that one unknown is sought among: first some start terms t^p/Γ(p + 1), where t is the distance from
/// the frame's origin, and then series. A basis gives the matrices of the operators on them.
/// </summary>
internal abstract class Basis(Frame frame, double[] powers)
{
    private double[]? scratch;

    public Frame Frame => frame;

    public double[] Powers => powers;

    public abstract int Count { get; }

    /// <summary>Rows that the coefficients must be orthogonal to.</summary>
    public virtual IEnumerable<Matrix> Constraints => [];

    /// <summary>The coefficients that are of the size of the solution itself, and so show a singular problem by growing.</summary>
    public abstract int SmoothCount { get; }

    /// <summary>An operator of constant order on each function, at a place.</summary>
    public abstract void Row(Operator op, Place place, Span<double> row);

    /// <summary>The same at all points of a grid, as a factor and a matrix that may be shared. Entries that are unbounded are zero.</summary>
    public abstract (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid);

    public abstract bool IsBounded(Operator op, Side end);

    /// <summary>The size of each coefficient in a function of size 1.</summary>
    public abstract void Scales(Span<double> scales);

    public abstract Expansion Expand(double[] coefficients);

    public virtual double Apply(Operator op, Place place, double[] coefficients)
    {
        Row(op, place, scratch ??= new double[Count]);
        for (int k = 0; k < powers.Length; k++)
        {
            scratch[k] = coefficients[k] == 0 ? 0 : scratch[k];
        }

        return Vectors.Dot(scratch, coefficients);
    }

    /// <summary>An operator on the start terms.</summary>
    public void StartRow(Operator op, double distance, Span<double> row)
    {
        for (int k = 0; k < powers.Length; k++)
        {
            double factor = op.SignFrom(frame.Origin) * op.FactorOnPower(powers[k]);
            row[k] = factor == 0 ? 0 : factor * Math.Pow(distance, Floating.SnapToWhole(powers[k] - op.Order));
        }
    }

    public Series[] StartTerms(ReadOnlySpan<double> coefficients)
    {
        var terms = new Series[powers.Length];
        for (int k = 0; k < terms.Length; k++)
        {
            terms[k] = Series.Monomial(powers[k], coefficients[k] * Gamma.Reciprocal(powers[k] + 1));
        }

        return Array.FindAll(terms, term => term.Coefficients[0] != 0);
    }

    protected bool StartIsBounded(Operator op) =>
        Array.TrueForAll(powers, power => op.FactorOnPower(power) == 0 || Floating.SnapToWhole(power - op.Order) >= 0);

    /// <summary>Like <see cref="StartRow"/>, with zeros where it is unbounded.</summary>
    protected void BoundedStartRow(Operator op, double distance, Span<double> row)
    {
        if (distance > 0 || StartIsBounded(op))
        {
            StartRow(op, distance, row);
        }
    }

    protected void StartScales(Span<double> scales)
    {
        for (int k = 0; k < powers.Length; k++)
        {
            scales[k] = Math.Pow(frame.Length, -powers[k]);
        }
    }
}
