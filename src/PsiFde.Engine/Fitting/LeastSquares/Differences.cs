using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>The slopes of a model's vector by one parameter.</summary>
/// <param name="Slopes">Those of the residuals, and then of the rest.</param>
/// <param name="Error">About how wrong they may be, relative to their norm.</param>
internal sealed record SlopeColumn(double[] Slopes, double Error);

/// <summary>
/// Takes slopes by differences, of the first or the second order, on whichever side the model allows.
/// </summary>
internal sealed class Differences(IResiduals model, Box box, double[] values, Neighbourhood near, bool isSecondOrder)
{
    /// <summary>A step is made again if it moves the residuals by more than so many times the share aimed at.</summary>
    private const double MostChange = 100;

    /// <summary>Or by less than so many times it, since noise would then drown the difference.</summary>
    private const double LeastChange = 1e-3;

    /// <summary>A step grows by at most this factor at a time.</summary>
    private const double MostGrowth = 1e4;

    private const int MostResizings = 4;

    /// <summary>These take an amplitude of 1 to data of 1e24.</summary>
    private const int MostLengthenings = 7;

    /// <summary>Two chords that differ by less than this share lie on one line.</summary>
    private const double MostBend = 1e-6;

    /// <summary>A step that is a larger share of the value gives a chord, and not a slope.</summary>
    private const double LongestShare = 1e-2;

    /// <summary>A step of a smaller share of the value is lost when the model rounds it.</summary>
    private const double ShortestShare = 1e-13;

    /// <summary>A margin on the errors of a column, which are known only in their order of magnitude.</summary>
    private const double Safety = 10;

    /// <summary>The relative step that balances noise against curvature.</summary>
    private readonly double share = isSecondOrder ? Math.Cbrt(near.Roughness) : Math.Sqrt(near.Roughness);

    private readonly double signal = Math.Max(
        model.Signal,
        TensorPrimitives.Norm<double>(near.Centre.AsSpan(0, model.Count))
    );

    /// <summary>Null if the model has no solution on either side of some value.</summary>
    public SlopeColumn[]? Columns()
    {
        var columns = new SlopeColumn?[values.Length];
        model.ForEach(columns.Length, j => columns[j] = Column(j));
        return Array.Exists(columns, column => column is null) ? null : [.. columns.OfType<SlopeColumn>()];
    }

    /// <summary>
    /// The slopes by a parameter that enters linearly, from a step so long that it moves this share of the signal. Null
    /// if the model bends before that, or never moves so far.
    /// </summary>
    public SlopeColumn? Straight(int parameter, double reach)
    {
        double step = values[parameter] == 0 ? 1 : Math.Abs(values[parameter]);
        for (int i = 0; i < MostLengthenings; i++)
        {
            if (EitherWay(parameter, step) is not { } chord || Across(parameter, chord.Step / 2) is not { } half)
            {
                return null;
            }

            double change = Change(chord);
            double gap = TensorPrimitives.Distance<double>(
                chord.Slopes.AsSpan(0, model.Count),
                half.Slopes.AsSpan(0, model.Count)
            );
            double bend = gap * step / signal;
            if (bend > Safety * near.Roughness + MostBend * change)
            {
                return null;
            }

            if (change >= reach / 2)
            {
                return new(chord.Slopes, (Safety * near.Roughness + bend) / change + Math.Pow(Safety * share, 2));
            }

            step *= Math.Min(reach / change, MostGrowth);
        }

        return null;
    }

    private SlopeColumn? Column(int parameter)
    {
        if (box.Min[parameter] == box.Max[parameter])
        {
            return new(new double[near.Centre.Length], Error: 1);
        }

        if (SizedChord(parameter) is not { } first)
        {
            return null;
        }

        double change = Change(first);
        if (change < LeastChange * share && Straight(parameter, share) is { } straight)
        {
            return straight;
        }

        double noise = change > 0 ? Math.Min(1, Safety * near.Roughness / change) : 1;
        var second = isSecondOrder ? Across(parameter, -first.Step) ?? Across(parameter, first.Step / 2) : null;
        if (second is null)
        {
            return new(first.Slopes, noise + Safety * share);
        }

        // The slope of a chord is linear in its step, to the second order. This takes it to the step 0.
        double weight = first.Step / (first.Step - second.Step);
        double[] slopes = new double[first.Slopes.Length];
        Vectors.AddScaled(1 - weight, first.Slopes, slopes);
        Vectors.AddScaled(weight, second.Slopes, slopes);
        return new(slopes, noise + Math.Pow(Safety * share, 2));
    }

    /// <summary>
    /// A value is a poor guide to its own scale when it is near 0, or is a date. Its effect is a better one.
    /// </summary>
    private Chord? SizedChord(int parameter)
    {
        double size = Math.Abs(values[parameter]);
        double room = (box.Max[parameter] - box.Min[parameter]) / 2;
        double longest = size == 0 ? room : Math.Min(room, Math.Max(LongestShare * size, share));
        double step = Math.Min(room, share * (size == 0 ? 1 : size));
        var chord = EitherWay(parameter, step);
        for (int i = 0; i < MostResizings && chord is not null; i++)
        {
            double change = Change(chord) / share;
            double resized = Math.Min(longest, Math.Max(ShortestShare * size, step * Math.Min(1 / change, MostGrowth)));
            if (change is >= LeastChange and <= MostChange || resized == step)
            {
                break;
            }

            step = resized;
            chord = EitherWay(parameter, step) ?? chord;
        }

        return chord;
    }

    /// <summary>How far a chord moves the residuals, relative to the signal.</summary>
    private double Change(Chord chord) =>
        TensorPrimitives.Norm<double>(chord.Slopes.AsSpan(0, model.Count)) * Math.Abs(chord.Step) / signal;

    private Chord? EitherWay(int parameter, double step) => Across(parameter, step) ?? Across(parameter, -step);

    private Chord? Across(int parameter, double step)
    {
        double moved = values[parameter] + step;
        if (!box.Holds(parameter, moved) || near.At(Box.With(values, parameter, moved)) is not { } vector)
        {
            return null;
        }

        double taken = moved - values[parameter];
        TensorPrimitives.Subtract(vector, near.Centre, vector);
        TensorPrimitives.Divide(vector, taken, vector);
        return double.IsFinite(TensorPrimitives.Norm<double>(vector.AsSpan(0, model.Count)))
            ? new(taken, vector)
            : null;
    }

    private sealed record Chord(double Step, double[] Slopes);
}
