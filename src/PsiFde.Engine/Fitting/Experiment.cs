using PsiFde.Engine.Fitting.Models;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting;

/// <summary>
/// One run of the model and its observations. Those are fixed at the start, so that every sum of squares has the same
/// terms even if the domain is fitted.
/// </summary>
internal sealed class Experiment
{
    /// <summary>
    /// Enough to find a minimum to a small share of a standard error, unless the data are nearly exact.
    /// </summary>
    private const double SketchTolerance = 1e-6;

    /// <summary>A single pass gains nothing beyond this.</summary>
    private const double TightestSketch = 1e-13;

    private readonly IModel model;
    private readonly Func<double[], RequestSpec> requestAt;
    private readonly Sheet sheet;
    private readonly double tolerance;

    /// <summary>For each observed quantity, where each of its points is among <see cref="Points"/>.</summary>
    private readonly int[][] places;

    public Experiment(IModel model, Func<double[], RequestSpec> requestAt, CommonFields fields, Observed[] observed)
    {
        this.model = model;
        this.requestAt = requestAt;
        sheet = fields.Table!.Sheet;
        Report = fields.Report()!;
        Observed = observed;
        Count = observed.Sum(each => each.X.Length);
        Points = Spacing.RisingAndDistinct([.. observed.SelectMany(each => each.X)]);
        places = Array.ConvertAll(observed, each => Array.ConvertAll(each.X, x => Array.BinarySearch(Points, x)));
        tolerance = Math.Max(TightestSketch, SketchTolerance * observed.Min(each => each.WeightRatio));
    }

    public Observed[] Observed { get; }

    /// <summary>The number of its residuals.</summary>
    public int Count { get; }

    /// <summary>The points that have an observation, in rising order.</summary>
    public double[] Points { get; }

    /// <summary>What was read of the table at the start.</summary>
    public DataReport Report { get; }

    /// <summary>Whether the request is sound at these values, with every observation in its domain.</summary>
    public bool Allows(double[] values, Budget budget) => Covers(model.Read(AtRows(values), sheet, budget));

    /// <summary>Null if an observation is outside the domain.</summary>
    public Sketch? Sketch(double[] values, Sketch? held, Budget budget)
    {
        var sketch = model.Sketch(AtRows(values), sheet, tolerance, held, budget);
        return Covers(sketch.Fields) ? sketch : null;
    }

    /// <summary>
    /// The full solve at the table's points, to the request's tolerance or a given one that is tighter.
    /// </summary>
    public Answer Answer(double[] values, double loosest, Budget budget)
    {
        var spec = AtRows(values);
        spec = spec.Tolerance > loosest ? spec with { Tolerance = loosest } : spec;
        return model.Answer(
            spec is ProblemSpec problem && !HasValues(problem) ? problem with { Include = ["values"] } : spec,
            budget
        );
    }

    /// <summary>
    /// The reply to the request as it was written. An answer at the same values serves, if it is that.
    /// </summary>
    public IExperimentResult Reply(double[] values, Answer? answer, Budget budget)
    {
        var spec = requestAt(values);
        bool isAsWritten = spec.Points is null && (spec is not ProblemSpec problem || HasValues(problem));
        return answer is not null && isAsWritten ? answer.Reply : model.Answer(spec, budget).Reply;
    }

    /// <summary>The residuals, quantity after quantity. They are NaN where the model does not reach.</summary>
    public double[] Residuals(Sketch sketch) => Residuals(sketch.At(Points));

    /// <inheritdoc cref="Residuals(Models.Sketch)"/>
    public double[] Residuals(Answer answer)
    {
        double[] solved = [.. answer.Points];
        int[] rows = Array.ConvertAll(Points, x => Array.BinarySearch(solved, x));
        double[] AtPoints(IReadOnlyList<double> values) =>
            Array.ConvertAll(rows, row => row < 0 ? double.NaN : values[row]);
        return Residuals(Array.ConvertAll(answer.Quantities, quantity => AtPoints(quantity.Values)));
    }

    /// <summary>The square of a bound on the norm of the residuals' errors.</summary>
    public double SquaredError(Answer answer) =>
        Observed.Sum(each => each.SquaredEffect(answer.Quantities[each.Quantity].Error));

    private static bool HasValues(ProblemSpec problem) => problem.Include?.Contains("values") ?? true;

    private double[] Residuals(double[][] quantities)
    {
        double[] residuals = new double[Count];
        int next = 0;
        foreach (var (k, observed) in Observed.Index())
        {
            double[] values = quantities[observed.Quantity];
            for (int i = 0; i < places[k].Length; i++)
            {
                int place = places[k][i];
                residuals[next++] = place < values.Length ? observed.Residual(i, values[place]) : double.NaN;
            }
        }

        return residuals;
    }

    private RequestSpec AtRows(double[] values) => requestAt(values) with { Points = null };

    private bool Covers(CommonFields fields) => fields.Map.A.X <= Points[0] && Points[^1] <= fields.Map.B.X;
}
