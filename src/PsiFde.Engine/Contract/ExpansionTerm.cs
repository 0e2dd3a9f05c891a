namespace PsiFde.Engine;

/// <summary>
/// (τ − from)^power · Σ cₖ Pₖ^(alpha,beta)(s) with s = 2(τ − from)/(to − from) − 1, on the interval (from, to].
/// At τ = 0 the terms from 0 count, with 0⁰ = 1.
/// </summary>
public sealed record ExpansionTerm
{
    /// <summary>The start of the interval, in τ.</summary>
    public required double From { get; init; }

    /// <summary>The end of the interval, in τ.</summary>
    public required double To { get; init; }

    /// <summary>The power of τ − from in front of the series.</summary>
    public required double Power { get; init; }

    /// <summary>The first Jacobi parameter.</summary>
    public required double Alpha { get; init; }

    /// <summary>The second Jacobi parameter.</summary>
    public required double Beta { get; init; }

    /// <summary>The coefficients c₀, c₁, ….</summary>
    public required IReadOnlyList<double> Coefficients { get; init; }

    /// <summary>"b" if the term uses ψ(b) − ψ(x) in place of τ; otherwise absent.</summary>
    public string? Origin { get; init; }
}
