namespace PsiFde.Engine.Language;

/// <summary>What operators and values at a point need to know of the domain and of ψ.</summary>
/// <param name="Snap">A point of the domain, moved onto an end that it misses by rounding; null if outside.</param>
/// <param name="Tau">τ at a point.</param>
/// <param name="Range">The least and greatest value of a known expression.</param>
internal sealed record Setting(
    Func<double, double?> Snap,
    Func<double, double> Tau,
    Func<Node, (double Least, double Greatest)> Range
)
{
    /// <summary>The setting in which the domain and ψ themselves are read. It can answer nothing about them.</summary>
    public static Setting BeforeDomain { get; } =
        new(_ => throw NoDomain(), _ => throw NoDomain(), _ => throw NoDomain()) { AllowsOperators = false };

    /// <summary>Whether operators and values at a point have a meaning yet.</summary>
    public bool AllowsOperators { get; private init; } = true;

    private static InvalidOperationException NoDomain() => new("The domain and psi have not been read yet.");
}
