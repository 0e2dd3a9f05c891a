using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>An unknown function. A hidden one stands for an expression under an integral.</summary>
internal sealed class Unknown(string name, bool hidden, Operator[] tops)
{
    public string Name => name;

    public bool Hidden => hidden;

    /// <summary>Its highest derivative, or the identity. Among equal orders it is the one that asks most smoothness.</summary>
    public Operator HighestDerivative => tops[0];

    public double Order => HighestDerivative.Order;

    /// <summary>Start terms that a condition sets to zero, as u(a) = 0 does for the unbounded term of a Riemann–Liouville problem.</summary>
    public List<(Side End, double Power)> Absent { get; } = [];

    public Node? Guess { get; set; }

    public Node? Exact { get; set; }

    public Operator? HighestDerivativeFrom(Side end) =>
        Array.Find(tops, top => top.Side == end || top.Side == Side.None);

    /// <summary>The powers of the distance from an end that the highest derivative sends to zero, less the absent ones.</summary>
    public double[] StartPowers(Side end) =>
        HighestDerivativeFrom(end) is { } top
            ?
            [
                .. Enumerable
                    .Range(0, top.Conditions)
                    .Select(top.NullPower)
                    .Where(power => !Absent.Contains((end, power))),
            ]
            : [];
}
