using System.Text.Json;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>Reads the request of a fit.</summary>
internal static class FitReader
{
    public static FitSpec Read(Field root)
    {
        var fields = root.Object("problem", "parameters", "sigma", "residuals", "experiments");
        var problem = fields.Required("problem", "{\"equations\": ..., \"conditions\": ..., \"data\": ...}");
        return new()
        {
            Problem = problem is null ? new ProblemSpec { Equations = [] } : Model(problem.Value),
            Parameters = fields.Required("parameters", "{\"mu\": 0.5, \"k\": 1}")?.Map(Parameter) ?? [],
            Sigma = fields["sigma"]?.Map(Sigma),
            Residuals = fields["residuals"]?.Text(),
            Experiments = fields["experiments"]?.List(Experiment),
        };
    }

    private static RequestSpec Model(Field problem)
    {
        RequestSpec model = SpecReader.Has(problem, "expression")
            ? SpecReader.Evaluation(problem)
            : SpecReader.ProblemOrPde(problem);

        // A fit takes its domain from a table, which may be an experiment's. The engine tells if there is none.
        problem.Faults.RemoveAll(fault => fault.Code == "missing" && fault.Path == problem.Below("domain"));
        return model;
    }

    private static FitParameter Parameter(Field parameter)
    {
        if (parameter.Json.ValueKind is JsonValueKind.Number or JsonValueKind.String)
        {
            return parameter.Number() ?? 0;
        }

        if (parameter.Json.ValueKind != JsonValueKind.Object)
        {
            parameter.Fail<object>(
                "type",
                "A parameter to fit is a start, such as 0.5, or an object such as "
                    + "{\"start\": 0.5, \"min\": 0, \"max\": 1}."
            );
            return 0;
        }

        var fields = parameter.Object("start", "min", "max");
        return new()
        {
            Start = fields["start"]?.Number(),
            Min = fields["min"]?.Number(),
            Max = fields["max"]?.Number(),
        };
    }

    /// <summary>A number in quotes is a number, as everywhere, and any other text names a column.</summary>
    private static Noise Sigma(Field sigma)
    {
        bool isNumber = (sigma with { Faults = [] }).Number() is not null;
        bool isColumn = sigma.Json.ValueKind == JsonValueKind.String && !isNumber;
        return isColumn ? (Noise)(sigma.Text() ?? "") : sigma.Number() ?? 1;
    }

    private static ExperimentSpec Experiment(Field experiment)
    {
        var fields = experiment.Object("data", "parameters");
        return new()
        {
            Data = fields["data"] is { } data ? DataReader.Read(data) : null,
            Parameters = fields["parameters"]?.Map(member => member.FormulaOrList()),
        };
    }
}
