namespace PsiFde.Engine;

/// <summary>An operator on a collocation grid.</summary>
public sealed record OperatorMatrix
{
    /// <summary>The N + 1 mapped Gauss–Lobatto points.</summary>
    public required IReadOnlyList<double> Nodes { get; init; }

    /// <summary>Their quadrature weights, for the weight function κ^(α+β+1) (ψ(b) − ψ)^α (ψ − ψ(a))^β ψ′.</summary>
    public required IReadOnlyList<double> Weights { get; init; }

    /// <summary>
    /// The matrix, by rows. Times the nodal values of a function, it gives the operator at the nodes.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>> Matrix { get; init; }

    /// <summary>The rows where the operator is unbounded. They hold zeros.</summary>
    public required IReadOnlyList<int> SingularRows { get; init; }
}
