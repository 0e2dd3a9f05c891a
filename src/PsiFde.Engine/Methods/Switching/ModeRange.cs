using PsiFde.Engine.Language;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>The values of a switch's argument for which it keeps one mode. Either end may be infinite.</summary>
internal readonly record struct ModeRange(double Low, double High)
{
    public static ModeRange Of(Function step, double mode)
    {
        if (step == Function.Floor)
        {
            return new(mode, mode + 1);
        }

        double low = step.Of(-1) == mode ? double.NegativeInfinity : 0;
        double high = step.Of(1) == mode ? double.PositiveInfinity : 0;
        return new(low, high);
    }

    /// <summary>
    /// The mode just beyond a level, upward for a <paramref name="direction"/> of 1 and downward for −1.
    /// </summary>
    public static double ModeBeyond(Function step, double level, int direction) => step.Of(level + direction / 2.0);
}
