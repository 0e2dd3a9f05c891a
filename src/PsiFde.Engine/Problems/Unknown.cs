using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>An unknown function. A hidden one stands for an expression under an operator.</summary>
internal sealed class Unknown(string name, bool hidden, Operator[] highestDerivatives)
{
    public string Name => name;

    public bool Hidden => hidden;

    /// <summary>
    /// Unknowns with the same family share one magnitude, the largest, that the tolerance is relative to.
    /// </summary>
    public string? Family { get; init; }

    /// <summary>
    /// Its highest derivative, or the identity. Among equal orders, the one that asks most smoothness.
    /// </summary>
    public Operator HighestDerivative => highestDerivatives[0];

    public double Order => HighestDerivative.Order;

    /// <summary>
    /// Start terms that a condition sets to zero, as u(a) = 0 does for the unbounded term of a Riemann–Liouville
    /// problem.
    /// </summary>
    public List<(Side End, double Power)> Absent { get; } = [];

    /// <summary>
    /// Whether it stands under riesz and under no derivative that needs other conditions, so that its own are
    /// u(a) = 0 and u(b) = 0.
    /// </summary>
    public bool VanishesOutside { get; init; }

    /// <summary>The number of conditions that it calls for.</summary>
    public int Conditions => VanishesOutside ? 2 : HighestDerivative.Conditions;

    /// <summary>Highest derivatives from both ends, below order 1, can take a condition at each.</summary>
    public bool MayTakeBothEnds => Order < 1 && IsTwoSided;

    /// <summary>Whether it has highest derivatives from both ends.</summary>
    public bool IsTwoSided =>
        Array.Exists(highestDerivatives, op => op.Side == Side.Left)
        && Array.Exists(highestDerivatives, op => op.Side == Side.Right);

    public Node? Guess
    {
        get => field ?? StartOf?.Guess;
        set;
    }

    /// <summary>For a hidden constant, the unknown whose value at the origin it stands for.</summary>
    public Unknown? StartOf { get; init; }

    public Node? Exact { get; set; }

    /// <summary>The value that the conditions give it at an end x, where it has no start term to hold that.</summary>
    public (double X, Node Value)? StartValue { get; set; }

    /// <summary>Whether it stands under a bounded kernel, and so may leave that value at once.</summary>
    public bool MayJumpAtStart { get; set; }

    /// <summary>The same unknown with whole powers for its start terms.</summary>
    public Unknown StartingAsCaputo() =>
        new(name, hidden, [.. highestDerivatives.Select(op => op with { Type = 1 })]) { Family = Family };

    /// <summary>Null if every derivative of the highest order starts from the other end.</summary>
    public Operator? HighestDerivativeFrom(Side end) =>
        Array.Find(highestDerivatives, op => op.Side == end || op.Side == Side.None);

    /// <summary>
    /// The powers of the distance from an end that the highest derivative sends to zero, less the absent ones.
    /// </summary>
    public double[] StartPowers(Side end)
    {
        if (HighestDerivativeFrom(end) is not { } highest)
        {
            return [];
        }

        var powers = Enumerable.Range(0, highest.Conditions).Select(highest.NullPower);
        return [.. powers.Where(power => !Absent.Contains((end, power)))];
    }
}
