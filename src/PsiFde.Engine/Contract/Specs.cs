namespace PsiFde.Engine;

/// <summary>What a solve and an evaluation have in common: where and how well.</summary>
public abstract record RequestSpec
{
    private protected RequestSpec() { }

    /// <summary>The interval [a, b], as numbers or constant expressions such as "pi/3".</summary>
    public required IReadOnlyList<Formula> Domain { get; init; }

    /// <summary>The function ψ that operators are taken with respect to: finite and strictly increasing. "log(x)" gives Hadamard operators. By default, the variable itself.</summary>
    public string? Psi { get; init; }

    /// <summary>The name of the independent variable. By default, x.</summary>
    public string? Variable { get; init; }

    /// <summary>Named constants: numbers or constant expressions.</summary>
    public IReadOnlyDictionary<string, Formula>? Parameters { get; init; }

    /// <summary>Named sub-expressions, in any order.</summary>
    public IReadOnlyDictionary<string, Formula>? Definitions { get; init; }

    /// <summary>Points where the data is not smooth. Those made by abs, sign, min, max, if and comparisons of known functions are found without this.</summary>
    public IReadOnlyList<Formula>? Breakpoints { get; init; }

    /// <summary>The output points: a count of evenly spaced ones, ends included, or a list. By default, 101.</summary>
    public OutputPoints? Points { get; init; }

    /// <summary>The wanted maximum error, relative to each result's largest magnitude. By default, 1e-10.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Added to the tolerance, for answers that are zero or nearly so. By default, 0.</summary>
    public double? AbsoluteTolerance { get; init; }
}

/// <summary>Equations and their conditions, as they stand on paper.</summary>
public sealed record ProblemSpec : RequestSpec
{
    /// <summary>One equation for each unknown, such as "caputo(u, 0.5) = -u".</summary>
    public required IReadOnlyList<string> Equations { get; init; }

    /// <summary>Relations between values at points, such as "u(0) = 1": ⌈μ⌉ for each unknown, where μ is its highest order of derivative.</summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    /// <summary>The names of the unknown functions. By default, u.</summary>
    public IReadOnlyList<string>? Unknowns { get; init; }

    /// <summary>The method and its resolution. By default both are chosen to meet the tolerance.</summary>
    public MethodSpec? Method { get; init; }

    /// <summary>Where Newton's method starts: an expression for any of the unknowns.</summary>
    public IReadOnlyDictionary<string, Formula>? Guess { get; init; }

    /// <summary>A known solution for any of the unknowns. It adds error and nodalError to the reply and changes nothing else.</summary>
    public IReadOnlyDictionary<string, Formula>? Exact { get; init; }

    /// <summary>Named quantities to derive from the solution, such as "u'" or "2*caputo(u, 0.5)".</summary>
    public IReadOnlyDictionary<string, Formula>? Outputs { get; init; }

    /// <summary>The parts of the reply: any of values, nodes, expansion and curves. By default, all but curves.</summary>
    public IReadOnlyList<string>? Include { get; init; }
}

/// <summary>A method and its resolution.</summary>
public sealed record MethodSpec
{
    /// <summary>One of auto, multi-domain, collocation, weighted-collocation, petrov-galerkin and galerkin. By default, auto.</summary>
    public string? Name { get; init; }

    /// <summary>The polynomial degree N. Without it, the degree is raised until the tolerance is met.</summary>
    public int? Degree { get; init; }

    /// <summary>The Jacobi parameter α of the nodes, above −1. By default, 0.</summary>
    public double? Alpha { get; init; }

    /// <summary>The Jacobi parameter β of the nodes, above −1. By default, 0.</summary>
    public double? Beta { get; init; }
}

/// <summary>An expression in known functions, fractional operators included.</summary>
public sealed record EvaluationSpec : RequestSpec
{
    /// <summary>What to evaluate, such as "caputo(sin(x), 0.5)" or "ml(0.8, -x)".</summary>
    public required Formula Expression { get; init; }
}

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
