using PsiFde.Engine.Intervals;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// Bisects the gaps between the points of an element wherever an enclosure leaves room for a feature. It reports one
/// only on the evidence of a value, beyond its error: either thresholds are crossed at two distinct places in one gap,
/// so that no point lies on the stretch between, or a pulse goes far outside its values at the points.
/// </summary>
/// <param name="parts">What to look for.</param>
/// <param name="tape">Their <see cref="RoughParts.Roots"/>.</param>
/// <param name="curves">The tape's inputs on the element.</param>
/// <param name="points">The element's start and its points, on [−1, 1].</param>
internal sealed class GapSearch(RoughParts parts, IntervalTape tape, TermCurve[] curves, double[] points)
{
    /// <summary>
    /// Enough to follow a few features down to <see cref="LeastStretch"/>. Noise would take any number.
    /// </summary>
    private const int MostCutsPerGap = 256;

    /// <summary>A few units in the last place of s.</summary>
    private const double LeastStretch = 1e-15;

    private readonly Threshold[] thresholds = parts.Thresholds;
    private readonly Pulse[] pulses = parts.Pulses;

    /// <summary>For each pulse, the values that the points account for.</summary>
    private readonly Interval[] shown = new Interval[parts.Pulses.Length];

    /// <summary>For each threshold, its last certain sign in this gap, and the s at which it had it.</summary>
    private readonly (int Sign, double At)[] last = new (int, double)[parts.Thresholds.Length];

    /// <summary>
    /// For each threshold, whether it is within its error of 0 at every point, as it is along an equilibrium.
    /// </summary>
    private readonly bool[] isNoise = new bool[parts.Thresholds.Length];

    /// <summary>The certain sign of each threshold at each point, or 0.</summary>
    private readonly int[,] signs = new int[points.Length, parts.Thresholds.Length];

    private readonly Stack<double> ends = [];

    /// <summary>The s by which a threshold has certainly been crossed in this gap.</summary>
    private double firstCrossed;

    /// <param name="startIsSeen">Whether the element before has a point at this one's start.</param>
    public bool FindsFeature(bool startIsSeen)
    {
        if (!MayHoldFeature())
        {
            return false;
        }

        ReadPoints(startIsSeen);
        for (int gap = 0; gap + 1 < points.Length; gap++)
        {
            if (FindsFeatureIn(gap, gap > 0 || startIsSeen))
            {
                return true;
            }
        }

        return false;
    }

    private int ArgumentOf(int pulse) => thresholds.Length + pulse;

    private int ShapeOf(int pulse) => thresholds.Length + pulses.Length + pulse;

    /// <summary>One evaluation, on the whole element. A tame pulse is dismissed for the rest of the search.</summary>
    private bool MayHoldFeature()
    {
        for (int k = 0; k < curves.Length; k++)
        {
            tape.InputsOnStretch[k] = curves[k].Whole;
        }

        tape.RunOnStretch();
        bool mayHold = false;
        for (int t = 0; t < thresholds.Length; t++)
        {
            mayHold |= thresholds[t].MayBeCrossedIn(tape.OnStretch(t).Range);
        }

        for (int p = 0; p < pulses.Length; p++)
        {
            bool isTame = pulses[p].IsTameOn(tape.OnStretch(ArgumentOf(p)).Range);
            shown[p] = isTame ? Interval.Entire : Interval.Empty;
            mayHold |= !isTame;
        }

        return mayHold;
    }

    /// <summary>The points account for their own values, and for as much again as those differ.</summary>
    private void ReadPoints(bool startIsSeen)
    {
        Array.Fill(isNoise, true);
        var arguments = new Interval[pulses.Length];
        Array.Fill(arguments, Interval.Empty);
        for (int point = 0; point < points.Length; point++)
        {
            EvaluateAtPoint(point);
            for (int t = 0; t < thresholds.Length; t++)
            {
                isNoise[t] &= tape.AtPoint(t).Bounds.Holds(0.0);
                signs[point, t] = tape.AtPoint(t).Bounds.Sign(thresholds[t].Margin);
            }

            for (int p = 0; p < pulses.Length; p++)
            {
                arguments[p] = arguments[p].With(tape.AtPoint(ArgumentOf(p)).Bounds);
                shown[p] = point > 0 || startIsSeen ? shown[p].With(tape.AtPoint(ShapeOf(p)).Bounds) : shown[p];
            }
        }

        for (int p = 0; p < pulses.Length; p++)
        {
            // A pole that the points straddle is a threshold, and no element could follow its shape.
            bool isPole = pulses[p].HasPole && arguments[p].Holds(0.0);
            shown[p] = isPole || shown[p].IsEmpty ? Interval.Entire : shown[p] + Interval.Around(0, shown[p].Width);
        }
    }

    private bool FindsFeatureIn(int gap, bool startIsSeen)
    {
        if (StepsOverFront(gap))
        {
            return true;
        }

        double from = points[gap];
        double end = points[gap + 1];

        // With no point at its start, even one crossing leaves a stretch of the gap unseen.
        firstCrossed = startIsSeen ? double.PositiveInfinity : from;
        Array.Clear(last);
        ends.Clear();
        ends.Push(end);
        int cuts = 0;
        while (ends.TryPeek(out double to))
        {
            if (cuts < MostCutsPerGap && to - from > LeastStretch && NeedsCut(from, to))
            {
                cuts++;
                ends.Push((from + to) / 2);
                continue;
            }

            if (cuts == 0 && startIsSeen)
            {
                return false;
            }

            if ((from == points[gap] && ShowsFeature(from, gap)) || ShowsFeature(to, gap))
            {
                return true;
            }

            from = ends.Pop();
        }

        return false;
    }

    /// <summary>
    /// A whole front in one gap is a feature too, since a formula such as 1 − tanh² makes a pulse of it.
    /// </summary>
    private bool StepsOverFront(int gap)
    {
        for (int t = 0; t < thresholds.Length; t++)
        {
            if (thresholds[t].Margin > 0 && signs[gap, t] * signs[gap + 1, t] < 0)
            {
                return true;
            }
        }

        return false;
    }

    private bool NeedsCut(double from, double to)
    {
        for (int k = 0; k < curves.Length; k++)
        {
            tape.InputsOnStretch[k] = curves[k].Between(from, to);
        }

        tape.RunOnStretch();
        int crossings = 0;
        for (int t = 0; t < thresholds.Length; t++)
        {
            var argument = tape.OnStretch(t);
            if (!isNoise[t] && thresholds[t].MayBeCrossedIn(argument.Range))
            {
                crossings += argument.IsMonotone ? 1 : 2;
            }
        }

        for (int p = 0; p < pulses.Length; p++)
        {
            var shape = tape.OnStretch(ShapeOf(p));
            if (!shape.IsPlain && !shown[p].Holds(shape.Range))
            {
                return true;
            }
        }

        return crossings > 1;
    }

    /// <summary>Takes in the values at the next s of a gap.</summary>
    private bool ShowsFeature(double s, int gap)
    {
        EvaluateAt(s, gap);
        for (int t = 0; t < thresholds.Length; t++)
        {
            int sign = tape.AtPoint(t).Bounds.Sign(thresholds[t].Margin);
            if (sign * last[t].Sign < 0)
            {
                if (last[t].At >= firstCrossed)
                {
                    return true;
                }

                firstCrossed = Math.Min(firstCrossed, s);
            }

            last[t] = sign == 0 ? last[t] : (sign, s);
        }

        for (int p = 0; p < pulses.Length; p++)
        {
            if (tape.AtPoint(ShapeOf(p)).Bounds.Avoids(shown[p]))
            {
                return true;
            }
        }

        return false;
    }

    private void EvaluateAt(double s, int gap)
    {
        if (s == points[gap] || s == points[gap + 1])
        {
            EvaluateAtPoint(s == points[gap] ? gap : gap + 1);
            return;
        }

        for (int k = 0; k < curves.Length; k++)
        {
            tape.InputsAtPoint[k] = curves[k].At(s, gap);
        }

        tape.RunAtPoint();
    }

    private void EvaluateAtPoint(int point)
    {
        for (int k = 0; k < curves.Length; k++)
        {
            tape.InputsAtPoint[k] = curves[k].AtPoint(point);
        }

        tape.RunAtPoint();
    }
}
