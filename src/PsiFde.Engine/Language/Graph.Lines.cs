using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Straight lines, kept as slope · (x − zero) or slope · (τ − zero). The leaf subtracts in twice the working precision,
/// so x − 1 and 2x − 1 keep their relative precision near their zero.
/// </summary>
internal sealed partial class Graph
{
    /// <summary>A margin for the roundings of ψ(a), ψ(b) and their difference, relative to the size of ψ.</summary>
    private const double RoundingOfPsi = 4 * Floating.Epsilon;

    /// <summary>Where ψ is far larger than the length, keeps a zero well inside the domain from moving to b.</summary>
    private const double MostSnapPerLength = 1e-6;

    /// <summary>Reads a node as slope · leaf, for a leaf x − zero or τ − zero, where it is that simple.</summary>
    public static (Node Leaf, double Slope)? AsLine(Node node)
    {
        double slope = 1;
        double sign = 1;
        if (node.Op == Op.Negate)
        {
            sign = -sign;
            node = node.A!;
        }

        if (node is { Op: Op.Multiply or Op.Divide, B.IsConstant: true })
        {
            slope = node.Op == Op.Multiply ? node.B.Value : 1 / node.B.Value;
            node = node.A!;
        }

        if (node.Op == Op.Negate)
        {
            sign = -sign;
            node = node.A!;
        }

        bool isLine = node.Op is Op.X or Op.Tau && double.IsNormal(slope);
        return isLine ? (node, sign * slope) : null;
    }

    /// <summary>The distance in τ from an end.</summary>
    public Node DistanceFrom(Side end) => end == Side.Right ? Subtract(Constant(Domain!.Value.Length), Tau) : Tau;

    /// <summary>node + constant with the constant moved into the leaf, or null if a plain sum is to be used.</summary>
    private Node? ShiftLine(Node node, double constant)
    {
        if (AsLine(node) is not { } line || !double.IsFinite(constant))
        {
            return null;
        }

        var (zero, lost) = Floating.TwoSum(line.Leaf.Value, -constant / line.Slope);
        if (line.Leaf.Op == Op.Tau)
        {
            zero = SnapToLength(zero, line.Leaf.Value);
        }

        if (LosesDigits(line.Leaf.Op, zero, lost))
        {
            return null;
        }

        // Dividing by a slope other than ±1 rounds. That is worth it only where the line vanishes in the domain.
        bool worthShifting = IsInDomain(line.Leaf.Op, zero) || Math.Abs(line.Slope) == 1;
        if (!worthShifting)
        {
            return null;
        }

        var leaf = Make(line.Leaf.Op, value: WithoutNegativeZero(zero));
        return Multiply(leaf, line.Slope);
    }

    /// <summary>
    /// Whether what rounding took from a new zero matters: beside its distance from the domain, as for 1 − x + 1e-12,
    /// or beside the domain's length, as on a scale of years.
    /// </summary>
    private bool LosesDigits(Op coordinate, double zero, double lost)
    {
        if (Domain is not { } domain)
        {
            return false;
        }

        var (low, high) = coordinate == Op.X ? (domain.A, domain.B) : (0, domain.Length);
        double scale = IsInDomain(coordinate, zero) ? high - low : Math.Max(low - zero, zero - high);
        bool isSnapped = coordinate == Op.Tau && zero == high;
        return !isSnapped && Math.Abs(lost) > RoundingOfPsi * scale;
    }

    /// <summary>ψ(b) − ψ must vanish at b, though ψ(b) − ψ(a) is the length only to rounding.</summary>
    /// <param name="zero">The τ at which the line vanishes.</param>
    /// <param name="formerZero">The same before the shift. For ψ = τ + ψ(a) it is −ψ(a).</param>
    private double SnapToLength(double zero, double formerZero)
    {
        if (Domain is not { } domain || formerZero == 0 || zero == 0)
        {
            return zero;
        }

        double rounding = RoundingOfPsi * (domain.Length + Math.Abs(formerZero));
        double reach = Math.Min(MostSnapPerLength * domain.Length, rounding);
        return Math.Abs(zero - domain.Length) <= reach ? domain.Length : zero;
    }

    /// <summary>Whether x or τ takes that value in the domain. False until the domain is known.</summary>
    private bool IsInDomain(Op coordinate, double value)
    {
        if (Domain is not { } domain)
        {
            return false;
        }

        if (coordinate == Op.X)
        {
            return value >= domain.A && value <= domain.B;
        }

        return value >= 0 && value <= domain.Length;
    }
}
