namespace PsiFde.Engine.Jacobi;

/// <summary>Which ends of [−1, 1] are nodes.</summary>
internal enum RuleKind
{
    /// <summary>Neither. Exact to degree 2n − 1 on n nodes.</summary>
    Gauss,

    /// <summary>The right end. Exact to degree 2n − 2.</summary>
    Radau,

    /// <summary>The right end, with the other nodes drawn toward it at the price of one degree of exactness.</summary>
    SkewedRadau,

    /// <summary>Both. Exact to degree 2n − 3.</summary>
    Lobatto,
}
