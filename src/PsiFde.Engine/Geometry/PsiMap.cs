using System.Numerics.Tensors;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// The change of variable τ = ψ(x) − ψ(a), and its inverse. In τ every ψ-operator is the classical one.
/// This type is the map of ψ(x) = x, and <see cref="FormulaMap"/> is that of any other ψ.
/// </summary>
internal class PsiMap
{
    public PsiMap(double a, double b)
        : this(new(a, 0), new(b, b - a), psiA: a, psiB: b) { }

    protected PsiMap(Anchor a, Anchor b, double psiA, double psiB)
    {
        A = a;
        B = b;
        PsiA = psiA;
        PsiB = psiB;
    }

    public Anchor A { get; }

    public Anchor B { get; }

    public double PsiA { get; }

    public double PsiB { get; }

    /// <summary>Where ψ has a kink or stands still for an instant, so that x is not a smooth function of τ.</summary>
    public double[] Corners { get; init; } = [];

    public double Length => B.Tau;

    public virtual bool IsIdentity => true;

    public Anchor AnchorAt(double x) => new(x, RiseTo(A, x));

    public double RiseTo(Anchor from, double x) => IsIdentity ? x - from.X : Rises(from, [x])[0];

    /// <summary>ψ(x) − ψ(from), each to full relative precision.</summary>
    public virtual double[] Rises(Anchor from, ReadOnlySpan<double> x)
    {
        double[] rises = new double[x.Length];
        TensorPrimitives.Subtract(x, from.X, rises);
        return rises;
    }

    /// <summary>
    /// The points where ψ has risen by rise + rest from an anchor. Their x is right only if it is needed.
    /// </summary>
    public virtual void Locate(
        Anchor from,
        ReadOnlySpan<double> rises,
        ReadOnlySpan<double> rests,
        Span<Position> positions,
        bool needsX
    )
    {
        for (int i = 0; i < rises.Length; i++)
        {
            var (x, xRest) = Floating.TwoSum(from.X, rises[i]);
            var (tau, tauRest) = Floating.TwoSum(from.Tau, rises[i]);
            positions[i] = new(x, xRest + rests[i], tau, tauRest + rests[i]);
        }
    }
}
