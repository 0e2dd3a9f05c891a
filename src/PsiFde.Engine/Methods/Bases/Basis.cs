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
internal abstract class Basis
{
    private readonly OperatorTable<OperatorOnStartTerms> onStartTerms;
    private double[]? scratch;

    protected Basis(Frame frame, double[] powers)
    {
        Frame = frame;
        Powers = powers;
        onStartTerms = new(op => new(op, powers, frame.Origin));
    }

    public Frame Frame { get; }

    /// <summary>The p of each start term.</summary>
    public double[] Powers { get; }

    /// <summary>The number of functions, start terms included.</summary>
    public abstract int Count { get; }

    /// <summary>Rows that the coefficients must be orthogonal to.</summary>
    public virtual IEnumerable<Matrix> Constraints => [];

    /// <summary>
    /// The coefficients that are of the size of the solution itself, and so show a singular problem by growing.
    /// </summary>
    public abstract int SmoothCount { get; }

    /// <summary>An operator of constant order on each function, at a place.</summary>
    public abstract void Row(Operator op, Place place, Span<double> row);

    /// <summary>
    /// The same at all points of a grid, as a factor and a matrix that may be shared.
    /// Entries that are unbounded are zero.
    /// </summary>
    public abstract (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid);

    /// <summary>Whether the operator is bounded at that end on every function.</summary>
    public abstract bool IsBounded(Operator op, Side end);

    /// <summary>The size of each coefficient in a function of size 1.</summary>
    public abstract void Scales(Span<double> scales);

    /// <summary>The function with these coefficients.</summary>
    public abstract Expansion Expand(double[] coefficients);

    /// <summary>An operator of constant order on the function with these coefficients, at a place.</summary>
    public virtual double Apply(Operator op, Place place, double[] coefficients)
    {
        scratch ??= new double[Count];
        Row(op, place, scratch);

        // A start term that is absent adds nothing, even where the operator on it is infinite.
        for (int k = 0; k < Powers.Length; k++)
        {
            if (coefficients[k] == 0)
            {
                scratch[k] = 0;
            }
        }

        return Vectors.Dot(scratch, coefficients);
    }

    /// <summary>The start terms whose coefficients are not zero.</summary>
    public Series[] StartTerms(ReadOnlySpan<double> coefficients)
    {
        var terms = new Series[Powers.Length];
        for (int k = 0; k < terms.Length; k++)
        {
            terms[k] = Series.Monomial(Powers[k], coefficients[k] * Gamma.Reciprocal(Powers[k] + 1));
        }

        return Array.FindAll(terms, term => term.Coefficients[0] != 0);
    }

    protected OperatorOnStartTerms OnStartTerms(Operator op) => onStartTerms.For(op);

    protected bool StartIsBounded(Operator op, Side end) => end != Frame.Origin || OnStartTerms(op).IsBounded;

    protected void StartScales(Span<double> scales)
    {
        for (int k = 0; k < Powers.Length; k++)
        {
            scales[k] = Math.Pow(Frame.Length, -Powers[k]);
        }
    }
}
