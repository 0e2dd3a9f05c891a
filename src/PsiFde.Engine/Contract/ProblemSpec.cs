namespace PsiFde.Engine;

/// <summary>Equations and their conditions, as they stand on paper.</summary>
public sealed record ProblemSpec : RequestSpec
{
    /// <summary>
    /// One equation for each unknown, such as "caputo(u, 0.5) = -u". An ending such as "for i = 1..n" repeats one.
    /// </summary>
    public required IReadOnlyList<string> Equations { get; init; }

    /// <summary>
    /// Relations between values at points, such as "u(0) = 1":
    /// ⌈μ⌉ for each unknown, where μ is its highest order of derivative.
    /// </summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    /// <summary>
    /// The values before a of any of the unknowns, for a delay such as u(t - 1). An unknown with no condition also
    /// starts from its history.
    /// </summary>
    public IReadOnlyDictionary<string, Formula>? History { get; init; }

    /// <summary>The names of the unknown functions, or families of them such as "u[1..n]". By default, u.</summary>
    public IReadOnlyList<string>? Unknowns { get; init; }

    /// <summary>The method and its resolution. By default both are chosen to meet the tolerance.</summary>
    public MethodSpec? Method { get; init; }

    /// <summary>Where Newton's method starts: an expression for any of the unknowns.</summary>
    public IReadOnlyDictionary<string, Formula>? Guess { get; init; }

    /// <summary>
    /// A known solution for any of the unknowns. It adds error and nodalError to the reply and changes nothing else.
    /// </summary>
    public IReadOnlyDictionary<string, Formula>? Exact { get; init; }

    /// <summary>Named quantities to derive from the solution, such as "u'" or "2*caputo(u, 0.5)".</summary>
    public IReadOnlyDictionary<string, Formula>? Outputs { get; init; }

    /// <summary>Conditions at which an initial value problem is reset or stopped, or whose points are wanted.</summary>
    public IReadOnlyList<EventSpec>? Events { get; init; }

    /// <summary>
    /// The parts of the reply: any of values, nodes, expansion and curves. By default, all but curves.
    /// </summary>
    public IReadOnlyList<string>? Include { get; init; }
}

/// <summary>A method and its resolution.</summary>
public sealed record MethodSpec
{
    /// <summary>
    /// One of auto, multi-domain, collocation, weighted-collocation, petrov-galerkin and galerkin. By default, auto.
    /// </summary>
    public string? Name { get; init; }

    /// <summary>The polynomial degree N. Without it, the degree is raised until the tolerance is met.</summary>
    public int? Degree { get; init; }

    /// <summary>The Jacobi parameter α of the nodes, above −1. By default, 0.</summary>
    public double? Alpha { get; init; }

    /// <summary>The Jacobi parameter β of the nodes, above −1. By default, 0.</summary>
    public double? Beta { get; init; }
}
