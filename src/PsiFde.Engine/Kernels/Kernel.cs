using System.Numerics;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// A kind of memory: the k of (K f)(t) = ∫₀ᵗ k(t − r) f(r) dr. The methods know a kernel, and its composition with I^μ,
/// by its sum of exponentials, its matrix on an element, and its action on powers. Kernels are values, and equal ones
/// share tables.
/// </summary>
/// <param name="Order">
/// The ν for which k(t) goes like t^(ν−1)/Γ(ν) near 0. The identity has order 0, and a derivative a negative one.
/// </param>
internal abstract record Kernel(double Order)
{
    /// <summary>False if K f at a point depends on f at that point alone, as a whole derivative does.</summary>
    public abstract bool HasMemory { get; }

    /// <summary>Whether K on an element has a closed form. If not, a running sum pays on any mesh.</summary>
    public virtual bool HasClosedForm => false;

    /// <summary>One over the time in which it fades. A kernel that looks the same at every scale has 0.</summary>
    public virtual double FadingRate => 0;

    /// <summary>The kernel of K I^μ. The methods seek u as I^μ φ, so this is what K does to φ.</summary>
    public abstract Kernel AfterIntegral(double order);

    /// <summary>The Laplace transform of k, given log s. On the mode e^(st), K is this factor.</summary>
    public abstract Complex Transform(Complex logS);

    /// <summary>k as a sum of exponentials for 0 &lt; t ≤ horizon. It must have memory.</summary>
    public abstract ExponentialSum Exponentials(double horizon);

    /// <summary>K on the first Legendre polynomials of one element, at any point.</summary>
    public abstract IElementIntegrals OnLegendre(int count);

    /// <summary>K on coefficient · r^power/Γ(power + 1), at each of the <paramref name="distances"/> t.</summary>
    public abstract void OnPower(double power, double coefficient, ReadOnlySpan<double> distances, Span<double> values);

    /// <summary>The same at one distance.</summary>
    public double OnPower(double power, double coefficient, double distance)
    {
        double value = 0;
        OnPower(power, coefficient, [distance], new Span<double>(ref value));
        return value;
    }

    /// <summary>
    /// K on the first Legendre polynomials, at a grid's points, for an element of any size. A kernel that looks the
    /// same at every scale can override this, and share one matrix among all sizes.
    /// </summary>
    public virtual Func<double, ScaledMatrix> OnElement(Grid grid, int count)
    {
        var integrals = OnLegendre(count);
        return size => new(1, AtPoints(integrals, grid, count, size));
    }

    /// <summary>A row for each point and a column for each polynomial. A row that is unbounded holds zeros.</summary>
    protected Matrix AtPoints(IElementIntegrals integrals, Grid grid, int count, double size)
    {
        var matrix = new Matrix(grid.Fractions.Length, count);
        for (int i = 0; i < matrix.Rows; i++)
        {
            bool unbounded = grid.Fractions[i] == 0 && Order < 0;
            if (!unbounded)
            {
                integrals.Inside(size, size * grid.Fractions[i], matrix.Row(i));
            }
        }

        return matrix;
    }
}

/// <summary>(K Pₖ)(t) for k = 0, 1, …, where Pₖ is a Legendre polynomial on one element and 0 elsewhere.</summary>
internal interface IElementIntegrals
{
    /// <summary>At <paramref name="distance"/> from the start of an element of that size.</summary>
    void Inside(double size, double distance, Span<double> values);

    /// <summary>At <paramref name="gap"/> past the end of an element of that size.</summary>
    void Beyond(double size, double gap, Span<double> values);
}

/// <summary>scale · matrix. The matrix may be shared, and must not be changed.</summary>
internal readonly record struct ScaledMatrix(double Scale, Matrix Matrix);
