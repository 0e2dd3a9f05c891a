namespace PsiFde.Engine;

/// <summary>What a solve and an evaluation have in common: where and how well.</summary>
public abstract record RequestSpec
{
    private protected RequestSpec() { }

    /// <summary>
    /// The interval [a, b], as numbers or constant expressions such as "pi/3". With data it may be left out, and is
    /// then the smallest that holds the rows and the conditions' points.
    /// </summary>
    public IReadOnlyList<Formula> Domain { get; init; } = [];

    /// <summary>A table of measurements: inputs to the problem, and observations of its solution.</summary>
    public DataSpec? Data { get; init; }

    /// <summary>
    /// The function ψ that operators are taken with respect to: finite and strictly increasing.
    /// "log(x)" gives Hadamard operators. By default, the variable itself.
    /// </summary>
    public string? Psi { get; init; }

    /// <summary>The name of the independent variable. By default, x.</summary>
    public string? Variable { get; init; }

    /// <summary>
    /// Named constants: numbers, constant expressions, or lists and matrices of them, as in r[i] and A[i, j].
    /// </summary>
    public IReadOnlyDictionary<string, Formula>? Parameters { get; init; }

    /// <summary>Named sub-expressions, in any order.</summary>
    public IReadOnlyDictionary<string, Formula>? Definitions { get; init; }

    /// <summary>
    /// Points where the data is not smooth.
    /// Those made by abs, sign, min, max, if and comparisons of known functions are found without this.
    /// </summary>
    public IReadOnlyList<Formula>? Breakpoints { get; init; }

    /// <summary>
    /// The output points: a count of evenly spaced ones, ends included, or a list. By default, the table's, or 101.
    /// </summary>
    public OutputPoints? Points { get; init; }

    /// <summary>The wanted maximum error, relative to each result's largest magnitude. By default, 1e-10.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Added to the tolerance, for answers that are zero or nearly so. By default, 0.</summary>
    public double? AbsoluteTolerance { get; init; }
}
