using System.Numerics.Tensors;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Replies;
using PsiFde.Engine.Solutions;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Methods;

/// <summary>
/// Evaluates a known expression. The error estimate is how far the values move under a coarser quadrature for
/// the operators, with every operation disturbed by its error. An infinite value counts only if it stays so.
/// </summary>
internal sealed class Evaluator
{
    /// <summary>The relative error of Γ, erf and the like, which can exceed the unit that is disturbed.</summary>
    private const double PlainRounding = 16 * Floating.Epsilon;

    /// <summary>The same for operators, whose two quadratures share the rounding of the kernel's integrals.</summary>
    private const double QuadratureRounding = 4e-14;

    /// <summary>A few random disturbances fall short of the worst one, so their effect is multiplied by this.</summary>
    private const double Safety = 4;

    /// <summary>
    /// Each point draws its own disturbance. With more points than this, fewer trials find a bad one.
    /// </summary>
    private const int FewPoints = 20;

    /// <summary>With more than this, neighbours are so alike that each is a trial for the next.</summary>
    private const int VeryManyPoints = 10_000;

    private const int TrialsForFewPoints = 6;

    private const int TrialsForManyPoints = 2;

    /// <summary>A false infinity may give itself away only by its sign, in one trial of two.</summary>
    private const int TrialsForInfinities = 20;

    private readonly EvaluationSpec spec;
    private readonly SolverLimits limits;
    private readonly CommonFields fields;
    private readonly Source source;
    private readonly Node expression;

    /// <summary>Reads the request, and throws if it has faults.</summary>
    public Evaluator(EvaluationSpec spec, SolverLimits limits, Budget budget, Sheet? sheet = null)
    {
        this.spec = spec;
        this.limits = limits;
        fields = new(spec, [], limits, budget, sheet);
        source = fields.Declared.Parse("expression", spec.Expression.Text);
        expression = fields.Binder.Bind(source)!;
        fields.Finish();
        fields.Faults.ThrowIfAny();
    }

    /// <summary>
    /// Values need only the landmarks under operators. Those of impulses are sought for the warnings.
    /// </summary>
    private Landmarks Landmarks =>
        field ??= new(
            fields.Graph,
            fields.Map,
            [.. fields.Graph.Below([expression]).Where(part => part.IsImpulse || part.Op == Op.Known)],
            fields.Breakpoints
        );

    public CommonFields Fields => fields;

    /// <summary>The expression as a function of some points of the domain.</summary>
    public Func<double[], double[]> WithoutEstimate()
    {
        var landmarks = new Landmarks(fields.Graph, fields.Map, Operators(), fields.Breakpoints);
        var sampler = new Sampler(fields.Graph, [expression], landmarks.Known.Fine);
        return points => sampler.Sample(landmarks.FrameFrom(Side.Left).Positions(points)).Data;
    }

    public Evaluation Evaluate()
    {
        var budget = fields.Graph.Budget;
        var usual = UnderOneRule();
        if (!budget.Rules.IsUsed)
        {
            return usual;
        }

        var best = WithRuleError(usual, double.PositiveInfinity);
        Evaluation Again() => new Evaluator(spec, limits, budget).UnderOneRule();
        static double[] Apart(Evaluation one, Evaluation other) =>
            [SampledApproximation.Distance([.. one.Values], [.. other.Values])];
        foreach (var (answer, errors) in RuleCheck.Refinements(budget.Rules, usual, Again, Apart))
        {
            best = WithRuleError(answer, errors[0]);
            if (best.Converged || errors[0] <= answer.ErrorEstimate)
            {
                break;
            }
        }

        return best;
    }

    private Evaluation WithRuleError(Evaluation answer, double error)
    {
        double estimate = answer.ErrorEstimate + error;
        bool converged = estimate <= fields.Accuracy.Allowed(SampledApproximation.LargestFinite([.. answer.Values]));
        return answer with
        {
            ErrorEstimate = estimate,
            Converged = converged,
            Warnings = answer.Converged && !converged ? [RuleCheck.Unsettled, .. answer.Warnings] : answer.Warnings,
        };
    }

    private Evaluation UnderOneRule()
    {
        RequestWarnings.AddForEvaluation(fields, expression, source, Landmarks.Known);
        var (sampler, positions) = Prepare();
        double[] values = sampler.Sample(positions).Data;
        int firstNaN = Array.FindIndex(values, double.IsNaN);
        if (firstNaN >= 0)
        {
            throw Diagnosis.NotANumber($"{source}", fields.Declared.Variable, fields.Points[firstNaN]);
        }

        double rounding = Operators().Length > 0 ? QuadratureRounding : PlainRounding;
        double magnitude = SampledApproximation.LargestFinite(values);
        double estimate = Safety * LargestMove(sampler, positions, values) + rounding * magnitude;
        estimate += SecondOpinion.Errors(fields.Graph.Budget, fields.Accuracy, [magnitude], () => [Rerun(values)])[0];

        var reason = SolutionWriter.Rounding(estimate / magnitude);
        if (FirstFalseInfinity(sampler, positions, values) is { } index)
        {
            estimate = double.PositiveInfinity;
            reason = Diagnosis.DoubtfulInfinity($"{source}", fields.Declared.Variable, fields.Points[index]);
        }

        bool converged = estimate <= fields.Accuracy.Allowed(magnitude);
        return new()
        {
            Converged = converged,
            Variable = fields.Declared.Variable,
            X = fields.Points,
            Values = values,
            ErrorEstimate = estimate,
            Data = fields.Report(),
            Warnings = converged ? fields.Warnings : [reason, .. fields.Warnings],
        };
    }

    /// <summary>The furthest that any value moves when the evaluation is disturbed.</summary>
    private static double LargestMove(Sampler sampler, Position[] positions, double[] values)
    {
        int trials = values.Length switch
        {
            > VeryManyPoints => 1,
            > FewPoints => TrialsForManyPoints,
            _ => TrialsForFewPoints,
        };
        double[] moves = new double[values.Length];
        double largest = 0;
        for (int trial = 1; trial <= trials; trial++)
        {
            double[] disturbed = sampler.Sample(positions, Tape.SeedOf(trial)).Data;
            TensorPrimitives.Subtract(values, disturbed, moves);

            // A value that is not finite lies at the edge of a function's domain, and says nothing of the error.
            largest = Math.Max(largest, SampledApproximation.LargestFinite(moves));
        }

        return largest;
    }

    /// <summary>The index of an infinite value that an overflow, a rounded zero or a misjudged limit made.</summary>
    private static int? FirstFalseInfinity(Sampler sampler, Position[] positions, double[] values)
    {
        int[] infinite = [.. Enumerable.Range(0, values.Length).Where(i => double.IsInfinity(values[i]))];
        var suspects = Array.ConvertAll(infinite, i => positions[i]);
        for (int trial = 1; trial <= TrialsForInfinities && infinite.Length > 0; trial++)
        {
            double[] disturbed = sampler.Sample(suspects, Tape.SeedOf(trial), exactInputs: true).Data;
            for (int k = 0; k < infinite.Length; k++)
            {
                if (disturbed[k] != values[infinite[k]])
                {
                    return infinite[k];
                }
            }
        }

        return null;
    }

    private Node[] Operators() => [.. fields.Graph.Below([expression]).Where(part => part.Op == Op.Known)];

    private (Sampler Sampler, Position[] Positions) Prepare()
    {
        var sampler = new Sampler(fields.Graph, [expression], Landmarks.Known.Fine);
        return (sampler, Landmarks.FrameFrom(Side.Left).Positions(fields.Points));
    }

    /// <summary>The distance of some values from those of the request read anew.</summary>
    private double Rerun(double[] values)
    {
        var (sampler, positions) = new Evaluator(spec, limits, fields.Graph.Budget).Prepare();
        return SampledApproximation.Distance(values, sampler.Sample(positions).Data);
    }
}
