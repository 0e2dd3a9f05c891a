namespace PsiFde.Engine;

/// <summary>
/// Equations in time and one dimension of space. The domain, ψ, the points, the breakpoints and every fractional
/// operator concern time, whose variable is t by default.
/// </summary>
public sealed record PdeSpec : RequestSpec
{
    /// <summary>One equation for each unknown, such as "caputo(u, 0.5) = u_xx".</summary>
    public required IReadOnlyList<string> Equations { get; init; }

    /// <summary>
    /// The start, such as "u(x, 0) = sin(x)", and the boundary conditions, such as "u_x(0, t) = 0", in any order.
    /// </summary>
    public IReadOnlyList<string>? Conditions { get; init; }

    /// <summary>The interval of space, as numbers or constant expressions.</summary>
    public required IReadOnlyList<Formula> Space { get; init; }

    /// <summary>The name of the variable of space. By default, x.</summary>
    public string? SpaceVariable { get; init; }

    /// <summary>The output places: a count of evenly spaced ones, ends included, or a list. By default, 101.</summary>
    public OutputPoints? SpacePoints { get; init; }

    /// <summary>
    /// Places where the start or a coefficient is not smooth.
    /// Those made by abs, sign, min, max, if and comparisons of the variable of space are found without this.
    /// </summary>
    public IReadOnlyList<Formula>? SpaceBreakpoints { get; init; }

    /// <summary>
    /// The values before a of any of the unknowns, for a delay such as u(x, t - 1). An unknown with no start also
    /// starts from its history.
    /// </summary>
    public IReadOnlyDictionary<string, Formula>? History { get; init; }

    /// <summary>The names of the unknown functions. By default, u.</summary>
    public IReadOnlyList<string>? Unknowns { get; init; }

    /// <summary>The method in time and its resolution. By default both are chosen to meet the tolerance.</summary>
    public MethodSpec? Method { get; init; }

    /// <summary>Where Newton's method starts: an expression for any of the unknowns.</summary>
    public IReadOnlyDictionary<string, Formula>? Guess { get; init; }

    /// <summary>
    /// A known solution for any of the unknowns. It adds error to the reply and changes nothing else.
    /// </summary>
    public IReadOnlyDictionary<string, Formula>? Exact { get; init; }

    /// <summary>Named functions of time alone, such as "u_x(0, t)" or "integrate(u, x, 0, 1)".</summary>
    public IReadOnlyDictionary<string, Formula>? Outputs { get; init; }

    /// <summary>Conditions on functions of time alone, at which the solve stops or whose times are wanted.</summary>
    public IReadOnlyList<EventSpec>? Events { get; init; }

    /// <summary>The parts of the reply: values, curves or both. By default, values.</summary>
    public IReadOnlyList<string>? Include { get; init; }
}
