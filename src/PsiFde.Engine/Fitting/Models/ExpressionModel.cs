using PsiFde.Engine.Methods;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>An evaluation as a model. It has no mesh to hold, and is always worked to full precision.</summary>
internal sealed class ExpressionModel(SolverLimits limits) : IModel
{
    /// <summary>A few dozen roundings, as special functions and quadratures have.</summary>
    private const double Roughness = 1e-14;

    public CommonFields Read(RequestSpec spec, Sheet? sheet, Budget budget) =>
        new Evaluator((EvaluationSpec)spec, limits, budget, sheet).Fields;

    public Sketch Sketch(RequestSpec spec, Sheet sheet, double tolerance, Sketch? held, Budget budget)
    {
        var evaluator = new Evaluator((EvaluationSpec)spec, limits, budget, sheet);
        var valuesAt = evaluator.WithoutEstimate();
        return new(evaluator.Fields, points => [valuesAt(points)], Roughness);
    }

    public Answer Answer(RequestSpec spec, Budget budget)
    {
        var evaluation = new Evaluator((EvaluationSpec)spec, limits, budget).Evaluate();
        return new(evaluation, evaluation.X, [(evaluation.Values, evaluation.ErrorEstimate)]);
    }
}
