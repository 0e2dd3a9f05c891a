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
    /// <summary>The relative error of Γ, erf and the Mittag-Leffler function can exceed the unit that is disturbed.</summary>
    private const double PlainRounding = 16 * Floating.Epsilon,
        MittagLefflerRounding = 4e-14;

    private readonly CommonFields setup;
    private readonly Source source;
    private readonly Node node;

    public Evaluator(EvaluationSpec spec, SolverLimits limits, Budget budget)
    {
        setup = new(spec, [], limits, budget);
        source = setup.Declared.Parse("expression", spec.Expression.Text);
        node = setup.Binder.Bind(source)!;
        setup.CheckDefinitions();
        setup.Faults.ThrowIfAny();
    }

    public Evaluation Evaluate()
    {
        var landmarks = new Landmarks(
            setup.Graph,
            setup.Map,
            setup.Graph.Below([node]).Where(part => part.Op == Op.Known).ToArray(),
            setup.Breakpoints
        );
        var positions = landmarks.FrameFrom(Side.Left).Positions(setup.Points);
        var sampler = new Sampler(setup.Graph, [node], landmarks.Known.Fine);
        double[] values = sampler.Sample(positions).Data;
        if (Array.FindIndex(values, double.IsNaN) is >= 0 and var bad)
        {
            throw Diagnosis.NotANumber($"{source}", setup.Declared.Variable, setup.Points[bad]);
        }

        double moved = 0,
            magnitude = SampledApproximation.LargestFinite(values);
        for (int seed = 1; seed <= (values.Length > 20 ? 2 : 6); seed++)
        {
            // A disturbed value that is not finite lies at the edge of a function's domain, and says nothing of the error.
            moved = Math.Max(
                moved,
                SampledApproximation.LargestFinite([
                    .. values.Zip(sampler.Sample(positions, 7919 * seed).Data, (p, q) => p - q),
                ])
            );
        }

        bool special = setup.Graph.Below([node]).Exists(part => part.Op is Op.MittagLeffler or Op.Known);
        double estimate = 4 * moved + (special ? MittagLefflerRounding : PlainRounding) * magnitude;
        bool converged = estimate <= setup.Accuracy.Allowed(magnitude);
        return new()
        {
            Converged = converged,
            Variable = setup.Declared.Variable,
            X = setup.Points,
            Values = values,
            ErrorEstimate = estimate,
            Warnings = converged ? [] : [SolutionWriter.Rounding(estimate / magnitude)],
        };
    }
}
