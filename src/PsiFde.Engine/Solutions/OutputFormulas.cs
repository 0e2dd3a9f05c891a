using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Solutions;

/// <summary>
/// The derived outputs of one approximation at some points, with the errors that two approximations could share: those
/// of the formula's own arithmetic, of a high derivative, and an infinity that may not be one.
/// </summary>
internal sealed class OutputFormulas
{
    private const int Trials = 2;

    /// <summary>A false infinity may give itself away only by its sign, in one trial of two.</summary>
    private const int TrialsForInfinities = 20;

    private readonly Problem problem;
    private readonly Approximation approximation;
    private readonly KnownTermValues known;
    private readonly Position[] positions;
    private readonly Tape tape;

    /// <summary>For each input of the tape, its values and their errors.</summary>
    private readonly Inexact[][] inputs;

    public OutputFormulas(Problem problem, Approximation approximation, KnownTermValues known, double[] x)
    {
        this.problem = problem;
        this.approximation = approximation;
        this.known = known;
        positions = approximation.Frame.Positions(x);
        var places = approximation.Frame.Places(x);
        var outputs = Array.ConvertAll(problem.Outputs, output => output.Relation.Node);
        tape = new(problem.Graph, outputs, IsInput) { Width = x.Length };
        inputs = Array.ConvertAll(tape.Inputs, input => ValuesOf(input, places));
        Values = Run(inputs, jitter: 0);
    }

    /// <summary>For each output, its values.</summary>
    public double[][] Values { get; }

    /// <summary>
    /// For each output, the furthest that it moves at the first so many points when all is disturbed by its error.
    /// </summary>
    public double[] Errors(int points) => Errors(points, inputs);

    /// <summary>
    /// The same when each term is off by the given error where it is largest, and in proportion elsewhere. A term that
    /// has decayed keeps its relative precision, which a quotient such as u′/u lives on.
    /// </summary>
    public double[] ErrorsFrom(Func<Term, double> errorOf, int points)
    {
        Inexact[] WithError(Node input, int k)
        {
            double[] values = Array.ConvertAll(inputs[k], each => each.Value);
            if (input.Op != Op.Term)
            {
                return Array.ConvertAll(values, value => new Inexact(value, 0));
            }

            double error = errorOf(input.Term);
            double peak = Peak(input.Term, values, points);
            double ErrorAt(double value) => peak > 0 ? Math.Abs(value) / peak * error : error;

            return Array.ConvertAll(values, value => new Inexact(value, double.IsFinite(value) ? ErrorAt(value) : 0));
        }

        return Errors(points, [.. tape.Inputs.Select(WithError)]);
    }

    /// <summary>
    /// A term's size where its error was measured: at the output points in a march, and everywhere on a whole mesh.
    /// </summary>
    private double Peak(Term term, double[] values, int points)
    {
        var measured = problem.IsInitialValue ? ..points : ..;
        double[] along = term.At is null
            ? []
            : approximation.Values(term with { At = null }, positions[measured], problem.Graph);
        return SampledApproximation.LargestFinite([.. values[measured], .. along]);
    }

    private double[] Errors(int points, Inexact[][] inexact)
    {
        bool hasInfinity = Array.Exists(Values, values => !Vectors.AllFinite(values.AsSpan(0, points)));
        double[] errors = new double[Values.Length];
        for (int trial = 1; trial <= (hasInfinity ? TrialsForInfinities : Trials); trial++)
        {
            double[][] disturbed = Run(inexact, Tape.SeedOf(trial));
            for (int k = 0; k < errors.Length; k++)
            {
                for (int i = 0; i < points; i++)
                {
                    // A finite value that turns into NaN lies at the edge of a function's domain.
                    bool saysNothing = double.IsFinite(Values[k][i]) && double.IsNaN(disturbed[k][i]);
                    double move = saysNothing ? 0 : SampledApproximation.Distance(Values[k][i], disturbed[k][i]);
                    errors[k] = Math.Max(errors[k], move);
                }
            }
        }

        return errors;
    }

    /// <summary>Known functions stay on the tape, so that their arithmetic is disturbed too.</summary>
    private static bool IsInput(Node node) => node.Op == Op.Term || node.IsKnownLeaf;

    private Inexact[] ValuesOf(Node input, Place[] places)
    {
        if (input.Op != Op.Term)
        {
            double[] plain = new Sampler(problem.Graph, [input], known).Sample(positions).Data;
            return Array.ConvertAll(plain, value => new Inexact(value, 0));
        }

        var term = input.Term;
        var frame = approximation.Frame;
        Place[] at = term switch
        {
            { At: { } x } => [.. Enumerable.Repeat(frame.Places([x])[0], places.Length)],
            { Moved: { } moved } => frame.Places(Approximation.PointsOf(moved, positions, frame.Map, problem.Graph)),
            _ => places,
        };
        double[] values = term.At is null
            ? approximation.Values(term, positions, places, problem.Graph)
            : approximation.Values(term, positions, problem.Graph);
        Inexact WithError(double value, int i)
        {
            // At the origin a value is given, or is a limit. Elsewhere it has been rounded.
            double rounding = at[i] != default && double.IsNormal(value) ? Floating.Ulp(value) : 0;
            bool hasOverflowed = double.IsInfinity(value) && !IsAnchor(frame, at[i]);
            double own = term.Operator.Varying is null ? approximation.Error(term.Unknown, term.Operator, at[i]) : 0;
            return new(value, hasOverflowed ? double.PositiveInfinity : rounding + own);
        }

        return [.. values.Select(WithError)];
    }

    private static bool IsAnchor(Frame frame, Place place) =>
        place.Offset == 0 || place.Offset == frame.Segments[place.Segment].Length;

    private double[][] Run(Inexact[][] inexact, int jitter)
    {
        for (int k = 0; k < inexact.Length; k++)
        {
            var register = tape.Input(k);
            for (int i = 0; i < register.Length; i++)
            {
                var (value, error) = inexact[k][i];
                bool isMoved = jitter != 0 && (double.IsFinite(value) || double.IsInfinity(error));
                register[i] = isMoved ? Moved(value, error, Floating.Direction(jitter - k, i)) : value;
            }
        }

        tape.Run(jitter);
        return [.. Enumerable.Range(0, problem.Outputs.Length).Select(k => tape.Output(k).ToArray())];
    }

    /// <summary>A doubtful infinity moves to a finite value.</summary>
    private static double Moved(double value, double error, double direction) =>
        double.IsFinite(value) ? value + direction * error : 0;
}
