using System.Numerics.Tensors;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Replies;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods;

/// <summary>
/// Evaluates a known expression. The error estimate is how far the values move under a coarser quadrature for
/// the operators, with every operation disturbed in its last place.
/// </summary>
internal sealed class Evaluator
{
    /// <summary>The relative error of Γ, erf and the like, which can exceed the unit that is disturbed.</summary>
    private const double PlainRounding = 16 * Floating.Epsilon;

    /// <summary>The same for the Mittag-Leffler function and for operators, which each sum a quadrature.</summary>
    private const double QuadratureRounding = 4e-14;

    /// <summary>A few random disturbances fall short of the worst one, so their effect is multiplied by this.</summary>
    private const double Safety = 4;

    /// <summary>
    /// Each point draws its own disturbance. With more points than this, fewer trials find a bad one.
    /// </summary>
    private const int FewPoints = 20;

    private const int TrialsForFewPoints = 6;

    private const int TrialsForManyPoints = 2;

    /// <summary>A large prime, which keeps the seeds of one trial apart from those of the next.</summary>
    private const int SeedStride = 7919;

    private readonly CommonFields fields;
    private readonly Source source;
    private readonly Node expression;

    /// <summary>Reads the request, and throws if it has faults.</summary>
    public Evaluator(EvaluationSpec spec, SolverLimits limits, Budget budget)
    {
        fields = new(spec, [], limits, budget);
        source = fields.Declared.Parse("expression", spec.Expression.Text);
        expression = fields.Binder.Bind(source)!;
        fields.CheckDefinitions();
        fields.Faults.ThrowIfAny();
    }

    public Evaluation Evaluate()
    {
        var parts = fields.Graph.Below([expression]);
        var operators = parts.Where(part => part.Op == Op.Known).ToArray();
        var landmarks = new Landmarks(fields.Graph, fields.Map, operators, fields.Breakpoints);
        var positions = landmarks.FrameFrom(Side.Left).Positions(fields.Points);
        var sampler = new Sampler(fields.Graph, [expression], landmarks.Known.Fine);
        double[] values = sampler.Sample(positions).Data;
        int firstNaN = Array.FindIndex(values, double.IsNaN);
        if (firstNaN >= 0)
        {
            throw Diagnosis.NotANumber($"{source}", fields.Declared.Variable, fields.Points[firstNaN]);
        }

        bool hasQuadrature = parts.Exists(part => part.Op is Op.MittagLeffler or Op.Known);
        double rounding = hasQuadrature ? QuadratureRounding : PlainRounding;
        double magnitude = SampledApproximation.LargestFinite(values);
        double estimate = Safety * LargestMove(sampler, positions, values) + rounding * magnitude;
        bool converged = estimate <= fields.Accuracy.Allowed(magnitude);
        return new()
        {
            Converged = converged,
            Variable = fields.Declared.Variable,
            X = fields.Points,
            Values = values,
            ErrorEstimate = estimate,
            Warnings = converged
                ? fields.Warnings
                : [SolutionWriter.Rounding(estimate / magnitude), .. fields.Warnings],
        };
    }

    /// <summary>The furthest that any value moves when the evaluation is disturbed.</summary>
    private static double LargestMove(Sampler sampler, Position[] positions, double[] values)
    {
        int trials = values.Length > FewPoints ? TrialsForManyPoints : TrialsForFewPoints;
        double[] moves = new double[values.Length];
        double largest = 0;
        for (int trial = 1; trial <= trials; trial++)
        {
            double[] disturbed = sampler.Sample(positions, SeedStride * trial).Data;
            TensorPrimitives.Subtract(values, disturbed, moves);

            // A value that is not finite lies at the edge of a function's domain, and says nothing of the error.
            largest = Math.Max(largest, SampledApproximation.LargestFinite(moves));
        }

        return largest;
    }
}
