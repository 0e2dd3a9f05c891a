using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>τ = ψ(x) − ψ(a) for a ψ that is given by a formula.</summary>
internal sealed class FormulaMap : PsiMap
{
    private readonly PsiFormula psi;
    private readonly PsiInverse inverse;

    /// <summary>The values of ψ at the points <paramref name="x"/>, from a to b, must increase.</summary>
    public FormulaMap(PsiFormula psi, double[] x, double[] values)
        : base(new(x[0], 0), FarEnd(psi, x[0], x[^1]), psiA: values[0], psiB: values[^1])
    {
        this.psi = psi;
        double[] tau = Array.ConvertAll(values, value => value - values[0]);
        inverse = new(psi, x, tau, Length);
    }

    public override bool IsIdentity => false;

    public override double[] Rises(Anchor from, ReadOnlySpan<double> x) => x.IsEmpty ? [] : psi.From(from.X).Rises(x);

    public override void Locate(
        Anchor from,
        ReadOnlySpan<double> rises,
        ReadOnlySpan<double> rests,
        Span<Position> positions,
        bool needsX
    )
    {
        if (!needsX || rises.IsEmpty)
        {
            base.Locate(from, rises, rests, positions, needsX);
            return;
        }

        inverse.Solve(from, rises, positions);
        for (int i = 0; i < rises.Length; i++)
        {
            var (tau, tauRest) = Floating.TwoSum(from.Tau, rises[i]);
            positions[i] = positions[i] with { Tau = tau, TauRest = tauRest + rests[i] };
        }
    }

    private static Anchor FarEnd(PsiFormula psi, double a, double b)
    {
        psi.Width = b - a;
        return new(b, psi.From(a).Rises([b])[0]);
    }
}
