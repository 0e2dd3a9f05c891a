using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// The limit of c + d·tᵖ at the origin, from values whose noise grows toward it. The changes from decade to decade are
/// read as deep as they stand clear of the noise. Noise alone therefore never passes for a singularity.
/// </summary>
/// <param name="valueAt">The value and its noise, at a distance from the origin.</param>
/// <param name="length">The length of the first segment.</param>
/// <param name="firstSize">The size of the first element.</param>
internal sealed class OriginApproach(Func<double, Inexact> valueAt, double length, double firstSize)
{
    /// <summary>Deep enough for the leading power to show, and not so deep that a high derivative overflows.</summary>
    private const int MostDecades = 16;

    private const int LeastDecades = 3;

    /// <summary>A change counts if it is so many times the noise.</summary>
    private const double Clearance = 30;

    /// <summary>Changes that shrink no faster than this have no limit. Those of log t keep a ratio of 1.</summary>
    private const double DivergentRatio = 0.98;

    /// <summary>A first element below this share of the segment was graded toward a singularity.</summary>
    private const double GradedShare = 1e-6;

    /// <summary>The error of such an element has faded so many of its sizes away.</summary>
    private const double FadingSizes = 100;

    /// <summary>The way left to the limit is taken so many times, since further powers bend it.</summary>
    private const double Safety = 3;

    /// <summary>Whether the series of the first element holds up to the origin.</summary>
    public bool StartIsSmooth => firstSize > GradedShare * length;

    /// <summary>A claimed limit if the values agree with it, and otherwise the limit that they show.</summary>
    public Inexact Check(Inexact claimed)
    {
        var shown = Shown();
        if (double.IsInfinity(shown.Value))
        {
            // Growth may yet level off nearer the origin than the values can be read.
            return claimed.Value == shown.Value ? shown : claimed with { Error = double.PositiveInfinity };
        }

        return Math.Abs(claimed.Value - shown.Value) <= shown.Error + claimed.Error ? claimed : shown;
    }

    private static bool IsClear(Inexact far, Inexact near) =>
        Math.Abs(near.Value - far.Value) > Clearance * (far.Error + near.Error);

    private Inexact Shown()
    {
        double decadesToFirst = Math.Log10(length / (FadingSizes * firstSize));
        int decades = StartIsSmooth ? MostDecades : Math.Clamp((int)decadesToFirst, LeastDecades, MostDecades);
        Inexact[] values = [.. Enumerable.Range(1, decades).Select(k => valueAt(length * Math.Pow(10, -k)))];
        int last = values.Length - 1;
        while (last > 0 && !IsClear(values[last - 1], values[last]))
        {
            last--;
        }

        var near = values[last];
        if (last < 2)
        {
            var next = values[last + 1];
            return next with { Error = Safety * (Math.Abs(next.Value - values[0].Value) + next.Error) };
        }

        double change = near.Value - values[last - 1].Value;
        double ratio = change / (values[last - 1].Value - values[last - 2].Value);
        if (ratio >= DivergentRatio)
        {
            return new(change * double.PositiveInfinity, 0);
        }

        double rest = ratio > 0 ? change * ratio / (1 - ratio) : change;
        return new(near.Value + rest, Safety * (Math.Abs(rest) + near.Error));
    }
}
