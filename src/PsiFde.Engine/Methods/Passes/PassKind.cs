using PsiFde.Engine.Estimates;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>All that differs between the two passes of a round, apart from the number of points.</summary>
/// <param name="ChoosesMesh">Whether the pass finds its own elements and sizes of terms, or inherits them.</param>
/// <param name="IsDisturbed">
/// Whether its integrals are a few roundings too large on purpose. Rounding of an order or a constant is shared by both
/// passes, and this makes their distance show what it does.
/// </param>
/// <param name="NewtonShare">The share of the goal that Newton's method may leave on an element.</param>
/// <param name="Quadrature">Picks its quadrature for operators on known functions.</param>
internal sealed record PassKind(
    bool ChoosesMesh,
    bool IsDisturbed,
    double NewtonShare,
    Func<KnownOperators, KnownTermValues> Quadrature
)
{
    /// <summary>Enough to outweigh the rounding of a constant and of a power of it.</summary>
    private const double BiasInRoundings = 4;

    public static PassKind Coarse { get; } = new(ChoosesMesh: true, IsDisturbed: true, 1e-3, known => known.Coarse);

    public static PassKind Fine { get; } =
        new(ChoosesMesh: false, IsDisturbed: false, 1e-5, known => known.Fine)
        {
            Probes = 1,
            WeightAwayFromOutputs = 1 / FineLimit.GainOnFirst,
        };

    /// <summary>
    /// A pass that stands alone. Differences are taken of it, so Newton's method leaves next to nothing.
    /// </summary>
    public static PassKind Lone { get; } = Coarse with { IsDisturbed = false, NewtonShare = 1e-7 };

    /// <summary>How many probes follow what the problem makes of the errors of a march.</summary>
    public int Probes { get; init; }

    /// <summary>See <see cref="LocalErrorTest.WeightAwayFromOutputs"/>.</summary>
    public double WeightAwayFromOutputs { get; init; } = 1;

    /// <summary>The factor on every integral of φ.</summary>
    public double Bias => IsDisturbed ? 1 + BiasInRoundings * Floating.Epsilon : 1;
}
