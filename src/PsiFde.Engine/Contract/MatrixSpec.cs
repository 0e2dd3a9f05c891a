namespace PsiFde.Engine;

/// <summary>An operator on a collocation grid.</summary>
public sealed record MatrixSpec
{
    /// <summary>One of caputo, rl and integral, or of caputo_right, rl_right and integral_right.</summary>
    public required string Operator { get; init; }

    /// <summary>The order μ of the operator.</summary>
    public required double Order { get; init; }

    /// <summary>The polynomial degree N. The grid has N + 1 nodes.</summary>
    public required int Degree { get; init; }

    /// <summary>The interval [a, b], as numbers or constant expressions.</summary>
    public required IReadOnlyList<Formula> Domain { get; init; }

    /// <summary>The function ψ of x. By default, x itself.</summary>
    public string? Psi { get; init; }

    /// <summary>The Jacobi parameter α of the nodes, above −1. By default, 0.</summary>
    public double? Alpha { get; init; }

    /// <summary>The Jacobi parameter β of the nodes, above −1. By default, 0.</summary>
    public double? Beta { get; init; }
}
