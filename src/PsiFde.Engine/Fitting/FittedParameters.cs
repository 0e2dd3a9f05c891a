using PsiFde.Engine.Fitting.LeastSquares;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Fitting;

/// <summary>The field parameters of a fit: the names, their bounds, and the values to start from.</summary>
internal sealed record FittedParameters(string[] Names, Box Bounds, double[][] Starts)
{
    /// <summary>Throws if this field, or one that was read before it, has faults.</summary>
    public static FittedParameters Read(IReadOnlyDictionary<string, FitParameter> given, int limit, FaultList faults)
    {
        if (given.Count == 0)
        {
            faults.Add(
                "parameters",
                "missing",
                $"There is nothing to fit. Give each parameter a start, as in {{\"k\": 1}}."
            );
        }

        if (given.Count > limit)
        {
            faults.Add(
                "parameters",
                "limit",
                $"{given.Count} parameters are past the limit FitParameters, of {limit}. Fix some of them."
            );
            faults.ThrowIfAny();
        }

        foreach (var (name, parameter) in given)
        {
            Check(PathOf(name), parameter, faults);
        }

        faults.ThrowIfAny();
        var bounds = new Box([.. given.Values.Select(MinOf)], [.. given.Values.Select(MaxOf)]);
        return new(
            [.. given.Keys],
            bounds,
            LeastSquares.Starts.Of([.. given.Values.Select(each => each.Start)], bounds)
        );
    }

    public static string PathOf(string name) => $"parameters.{Language.Names.Shorten(name)}";

    public Dictionary<string, double> ByName(double[] values) => Names.Zip(values).ToDictionary();

    /// <summary>Some values as they are written in a message.</summary>
    public string Describe(double[] values) =>
        string.Join(", ", Names.Select((name, j) => FormattableString.Invariant($"{name} = {values[j]:G6}")));

    private static double MinOf(FitParameter parameter) => parameter.Min ?? double.NegativeInfinity;

    private static double MaxOf(FitParameter parameter) => parameter.Max ?? double.PositiveInfinity;

    private static void Check(string path, FitParameter parameter, FaultList faults)
    {
        double min = MinOf(parameter);
        double max = MaxOf(parameter);
        if (!(min < max))
        {
            faults.Add(
                path,
                "value",
                $"min is {min} and max is {max}. Make min the smaller, or fix the value in problem.parameters."
            );
        }
        else if (parameter.Start is not { } start)
        {
            if (!double.IsFinite(max - min))
            {
                faults.Add(path, "missing", $"Give a start, or both min and max to search between.");
            }
        }
        else if (!double.IsFinite(start) || start < min || start > max)
        {
            faults.Add(
                $"{path}.start",
                "value",
                $"The start is {start}. Give a finite number within the bounds [{min}, {max}]."
            );
        }
    }
}
