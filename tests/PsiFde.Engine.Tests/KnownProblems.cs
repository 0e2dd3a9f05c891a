using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Engine.Tests;

/// <summary>Seeded random problems with known answers. A kind and a seed always give the same problem.</summary>
internal static class KnownProblems
{
    public const string Powers = "powers";

    public const string Pde = "pde";

    /// <summary>They come first. The others take longer, and are run one by one.</summary>
    private const int OrdinaryKinds = 8;

    private static readonly OrderedDictionary<string, Func<int, KnownProblem>> Makers = new()
    {
        [Powers] = seed => new(Create(seed), IsWellConditioned: true, Truth: [], Events: []),
        ["regrowth"] = seed => Draft.Complete(seed, Regrowth.Draw),
        ["boundary"] = seed => Draft.Complete(seed, HardBoundaryValues.Draw),
        ["grazing"] = seed => Draft.Complete(seed, GrazedThresholds.Draw),
        ["pulses"] = seed => Draft.Complete(seed, PulseTrains.Draw),
        ["impulses"] = seed => Draft.Complete(seed, Impulses.Draw),
        ["events"] = seed => Draft.Complete(seed, Events.Draw),
        ["systems"] = seed => Draft.Complete(seed, Systems.Draw),
        ["kernels"] = seed => Draft.Complete(seed, OtherKernels.Draw),
        ["delays"] = seed => Draft.Complete(seed, Delays.Draw),
        ["variable-order"] = seed => Draft.Complete(seed, Orders.DrawVariable),
        ["distributed-order"] = seed => Draft.Complete(seed, Orders.DrawDistributed),
        ["two-sided"] = seed => Draft.Complete(seed, TwoSided.Draw),
        ["expressions"] = seed => Draft.Complete(seed, Expressions.Draw),
        ["tempered"] = seed => Draft.Complete(seed, TemperedDerivatives.Draw),
        ["bounded-kernels"] = seed => Draft.Complete(seed, BoundedKernels.Draw),
        ["sparse"] = seed => Draft.Complete(seed, SparseSystems.Draw),
        [Pde] = InSpace.Draw,
    };

    public static IReadOnlyList<string> Kinds => Makers.Keys;

    /// <summary>A problem of the kind <see cref="Powers"/>, whose request holds its exact solution.</summary>
    public static ProblemSpec Create(int seed) => PowerSolutions.Create(seed);

    /// <summary>In a run with no kind, those of ordinary equations under the power law take turns.</summary>
    public static string KindOf(int seed) => Kinds[seed % OrdinaryKinds];

    public static KnownProblem Draw(string kind, int seed) => Makers[kind](seed);
}
