using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// A kernel that fades at the rate λ answers the start, and each breakpoint, with a layer of width 1/λ. On a much
/// longer element the layer lies before the first point and leaves no trace in any tail, so stops must lead out of it.
/// </summary>
internal sealed class MemoryLayers(Node[] parts, Budget budget)
{
    /// <summary>The points of an element of so many widths still see the layer.</summary>
    private const double FirstStop = 8;

    /// <summary>
    /// Each stop is this many times as far as the last. Feedback can make a layer of any greater width.
    /// </summary>
    private const double Growth = 4;

    private readonly double fastestRate = parts
        .Select(part => (part.Payload as KnownTerm)?.Operator ?? (part.Payload as Term)?.Operator)
        .Select(op => op?.Kernel.FadingRate ?? 0)
        .DefaultIfEmpty()
        .Max();

    /// <summary>The longest element that a layer may begin on. A power of 2 gives sizes that recur.</summary>
    public double LongestFirst =>
        fastestRate == 0 ? double.PositiveInfinity : Math.ScaleB(FirstStop, -Math.ILogB(fastestRate));

    /// <summary>Their offsets in a segment of this length, which is one of so many.</summary>
    public double[] StopsIn(double length, int segments)
    {
        if (2 * LongestFirst >= length)
        {
            return [];
        }

        List<double> stops = [];
        for (double stop = LongestFirst; 2 * stop < length; stop *= Growth)
        {
            stops.Add(stop);
        }

        budget.Require((double)stops.Count * segments, "The mesh for a quickly fading kernel");
        return [.. stops];
    }
}
