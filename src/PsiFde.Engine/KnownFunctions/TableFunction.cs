using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Operators of order up to n on a table itself, where ψ is the variable. The formula is that of
/// <see cref="PiecewiseFunction"/>, but each segment's polynomial and jumps are known exactly, so nothing is sampled.
/// </summary>
internal sealed class TableFunction : IKnownFunction
{
    /// <summary>yʲ/j! on [0, 1] as Legendre series, for j up to 3.</summary>
    private static readonly double[][] TaylorTerms =
    [
        [1],
        [1.0 / 2, 1.0 / 2],
        [1.0 / 6, 1.0 / 4, 1.0 / 12],
        [1.0 / 24, 3.0 / 40, 1.0 / 24, 1.0 / 120],
    ];

    private readonly Interpolant table;
    private readonly int ownDerivative;
    private readonly int n;
    private readonly double tempering;
    private readonly Frame frame;
    private readonly int jitter;

    /// <summary>For each segment, the index of the table's piece that holds it.</summary>
    private readonly int[] pieces;

    private readonly Convolution? ofDerivative;
    private readonly JumpTrains trains;
    private (Operator? Operator, int More, Kernel Plain, Kernel OnDerivative) latest;

    /// <param name="leaf">A table, or a derivative of one.</param>
    /// <param name="n">The highest order.</param>
    /// <param name="tempering">The λ of the operators.</param>
    /// <param name="frame">A frame with an anchor at each of its rows.</param>
    /// <param name="jitter">If not 0, seeds a disturbance of each slope by its rounding.</param>
    /// <param name="budget">The time.</param>
    public TableFunction(Node leaf, int n, double tempering, Frame frame, int jitter, Budget budget)
    {
        table = leaf.Table;
        ownDerivative = (int)leaf.Value;
        this.n = n;
        this.tempering = tempering;
        this.frame = frame;
        this.jitter = jitter;
        pieces = new int[frame.Segments.Length];
        int piece = 0;
        for (int i = 0; i < pieces.Length; i++)
        {
            piece = table.PieceAt((frame.Segments[i].From.X + frame.Segments[i].To.X) / 2, likely: piece);
            pieces[i] = piece;
        }

        int terms = table.Degree + 1 - ownDerivative - (tempering == 0 ? n : 0);
        bool runs = pieces.Length >= Convolution.FewestSegmentsToRun;
        ofDerivative = terms > 0 ? new(HighestDerivative(terms), frame.Length, runs, budget) : null;
        trains = new(frame, budget);
        for (int k = 0; k < n; k++)
        {
            bool lowerOneJumps = tempering > 0 && !table.IsContinuous(ownDerivative);
            if (!table.IsContinuous(ownDerivative + k) || lowerOneJumps)
            {
                trains.Add(k, JumpsOf(k));
            }
        }
    }

    public double Apply(Operator op, int more, Place place)
    {
        if (!ReferenceEquals(op, latest.Operator) || more != latest.More)
        {
            var plain = op.Kernel.AfterIntegral(-more);
            latest = (op, more, plain, plain.AfterIntegral(n));
        }

        double sum = StartPart(op, frame.Distance(place)) + trains.Under(latest.Plain, place);
        sum += ofDerivative?.UpTo(latest.OnDerivative, place.Segment, place.Offset) ?? 0;
        return sum;
    }

    /// <summary>
    /// K on the Taylor terms at the origin, which a Caputo derivative sends to zero. The first to be infinite decides.
    /// </summary>
    private double StartPart(Operator op, double distance)
    {
        double sum = 0;
        for (int k = op.IsCaputo ? op.Conditions : 0; k < n && double.IsFinite(sum); k++)
        {
            sum += latest.Plain.OnPower(k, Tempered(k, 0, 0, frame.OriginX), distance);
        }

        return sum;
    }

    /// <summary>(δ + λ)ᵏ δʲ of the polynomial on one segment, by the binomial theorem.</summary>
    private double Tempered(int k, int j, int segment, double x)
    {
        double sum = Derivative(k + j, segment, x);
        double factor = 1;
        for (int i = 1; i <= k && tempering > 0; i++)
        {
            factor *= tempering * (k - i + 1) / i;
            sum += factor * Derivative(k + j - i, segment, x);
        }

        return sum;
    }

    /// <summary>The k-th derivative by the distance from the origin, of the polynomial on one segment.</summary>
    private double Derivative(int k, int segment, double x)
    {
        double sign = frame.Origin == Side.Right && k % 2 == 1 ? -1 : 1;
        if (jitter == 0)
        {
            return sign * table.Pieces[pieces[segment]].At(ownDerivative + k, x);
        }

        double value = table.Disturbed(pieces[segment], jitter).At(ownDerivative + k, x);
        return sign * (ownDerivative + k == 0 ? value : Floating.Jittered(value, jitter + 1, pieces[segment]));
    }

    private double[] JumpsOf(int k)
    {
        double[] jumps = new double[pieces.Length];
        for (int segment = 1; segment < jumps.Length; segment++)
        {
            double x = frame.Segments[segment].From.X;
            jumps[segment] = Tempered(k, 0, segment, x) - Tempered(k, 0, segment - 1, x);
        }

        return jumps;
    }

    private Pieces HighestDerivative(int terms)
    {
        double[] sizes = Array.ConvertAll(frame.Segments, segment => segment.Length);
        double[] series = new double[sizes.Length * terms];
        for (int segment = 0; segment < sizes.Length; segment++)
        {
            double power = 1;
            for (int j = 0; j < terms; j++)
            {
                double coefficient = power * Tempered(n, j, segment, frame.Segments[segment].From.X);
                Vectors.AddScaled(coefficient, TaylorTerms[j], series.AsSpan(segment * terms));
                power *= sizes[segment];
            }
        }

        return new(sizes, terms, series);
    }
}
