using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>A fit as CSV: a row for each observation, with the model there and the residual.</summary>
internal static class FitTable
{
    /// <summary>The table needs the model's values at the observations, whatever else was asked for.</summary>
    public static FitSpec Prepare(FitSpec spec)
    {
        var model = spec.Problem is ProblemSpec problem ? problem.For(Format.Csv) : spec.Problem;
        return spec with { Problem = model with { Points = null } };
    }

    public static async Task WriteAsync(HttpContext context, FitSpec spec, FitResult fit)
    {
        using var table = new CsvTable(context);
        string variable =
            fit.Results.Count > 0
                ? fit.Results[0].Variable
                : spec.Problem.Variable ?? (spec.Problem is PdeSpec ? "t" : "x");
        object?[] header = ["experiment", "quantity", variable, "data", "model", "residual"];
        await table.RowAsync(fit.Converged ? header : [.. header, "warning"]);

        // A time limit can leave no results. An empty row then carries the warning.
        foreach (var (index, row) in Rows(fit).DefaultIfEmpty(new object?[header.Length]).Index())
        {
            await table.RowAsync(fit.Converged ? row : [.. row, Verdict(fit, withReason: index == 0)]);
        }

        await table.FlushAsync();
    }

    private static string Verdict(FitResult fit, bool withReason) =>
        withReason && fit.Warnings.Count > 0 ? $"not converged: {fit.Warnings[0].Message}" : "not converged";

    private static IEnumerable<object?[]> Rows(FitResult fit)
    {
        foreach (var (experiment, result) in fit.Results.Index())
        {
            foreach (var (name, residuals) in result.Residuals!)
            {
                var seen = result.Data!.Observations![name];
                var model = ValuesByPoint(result, name);
                for (int i = 0; i < seen.X.Count; i++)
                {
                    object? value = model.TryGetValue(seen.X[i], out double found) ? found : null;
                    yield return [experiment, name, seen.X[i], seen.Values[i], value, residuals[i]];
                }
            }
        }
    }

    private static Dictionary<double, double> ValuesByPoint(IExperimentResult result, string name)
    {
        Column[] columns = result switch
        {
            Evaluation evaluation => [new(evaluation.Variable, evaluation.X), new(name, evaluation.Values)],
            PdeSolution pde => [new(pde.Variable, pde.T), .. Column.Of(pde.Outputs)],
            _ => Column.Of((Solution)result),
        };
        var values = columns.Last(column => column.Name == name).Values;
        return columns[0].Values.Zip(values).DistinctBy(point => point.First).ToDictionary();
    }
}
