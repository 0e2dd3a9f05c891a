using PsiFde.Engine.Language;

namespace PsiFde.Engine.Intervals;

/// <summary>
/// A smooth function that can turn an extremum or a zero of its argument into a narrow peak or front.
/// </summary>
/// <param name="Shape">The function of the argument.</param>
/// <param name="Argument">The argument z.</param>
/// <param name="Power">
/// The p of a shape z^p, which feels ratios of z. It is 0 for one like e^z, which feels differences.
/// </param>
internal sealed record Pulse(Node Shape, Node Argument, double Power = 0)
{
    /// <summary>
    /// Over this change of z, e^z and tanh z make no narrow feature. It lets exp(sin x) pass at once.
    /// </summary>
    public const double TameChange = 2.5;

    /// <summary>The same for the logarithm of z^p. It lets 1/(2 + sin x) pass.</summary>
    private const double TameLogarithm = 1.25;

    public bool IsPower => Power != 0;

    public bool HasPole => Power < 0;

    /// <summary>Whether the shape is as smooth as its argument while that stays in a range.</summary>
    public bool IsTameOn(Interval argument)
    {
        if (!IsPower)
        {
            return argument.Width <= TameChange;
        }

        var size = argument.Abs();
        return Math.Abs(Power) * Math.Log(size.High / size.Low) <= TameLogarithm;
    }

    /// <summary>Whether the shape is one number over a range of its argument, as e^z is where it underflows.</summary>
    public bool IsLevelOn(Interval argument) =>
        Shape.Op == Op.Call && FunctionBounds.Of(Shape.Function).Range(argument).Width == 0;

    public bool IsLevelAround(double argument) => IsLevelOn(Interval.Around(argument, TameChange));
}
