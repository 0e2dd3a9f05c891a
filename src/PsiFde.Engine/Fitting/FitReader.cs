using PsiFde.Engine.Fitting.Models;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Fitting;

/// <summary>Turns a <see cref="FitSpec"/> into its experiments, or lists what is wrong with it.</summary>
internal sealed class FitReader
{
    private const string Absolute = "absolute";
    private const string Log = "log";

    /// <summary>A row's doubles for each parameter: its slope now, the one before, and a copy to factor.</summary>
    private const int DoublesPerSlope = 3;

    /// <summary>And apart from those: its cells, and its residuals in a few trials.</summary>
    private const int DoublesPerRow = 16;

    /// <summary>An experiment's graph, mesh and bands weigh about as much as so many rows.</summary>
    private const int RowsPerExperiment = 1000;

    private readonly FitSpec spec;
    private readonly IModel model;
    private readonly FitBudget budget;
    private readonly FaultList faults = new();
    private readonly Dictionary<string, Noise> sigma = [];
    private readonly IReadOnlyList<ExperimentSpec> runs;
    private readonly HashSet<string> fitted;

    public FitReader(FitSpec spec, IModel model, SolverLimits limits, FitBudget budget)
    {
        this.spec = spec;
        this.model = model;
        this.budget = budget;
        runs = spec.Experiments ?? [new()];
        fitted = [.. spec.Parameters.Keys.Select(KeyOf)];
        bool isLog = Keyword.Read("residuals", spec.Residuals ?? Absolute, [Absolute, Log], faults) == Log;
        CheckRuns();
        ReadSigma();
        Parameters = FittedParameters.Read(spec.Parameters, limits.FitParameters, faults);

        var fields = ReadAtFirstSoundStart();
        CheckUse(fields);

        Observed[][] observed =
        [
            .. fields.Select(
                (each, e) => new ObservationReader(each, DataPath(e), sigma, isLog, faults).Read(each.Quantities)
            ),
        ];
        faults.ThrowIfAny();
        CheckObservations([.. observed.SelectMany(each => each)]);
        faults.ThrowIfAny();

        Experiment[] experiments =
        [
            .. fields.Select((each, e) => new Experiment(model, values => RequestAt(e, values), each, observed[e])),
        ];
        Misfit = new(experiments, HasKnownNoise: sigma.Count > 0, budget);
    }

    public FittedParameters Parameters { get; }

    public Misfit Misfit { get; }

    private static string KeyOf(string name) => Names.Canonical(name.Trim());

    /// <summary>The request of one experiment, with the fitted parameters at these values.</summary>
    private RequestSpec RequestAt(int experiment, double[] values)
    {
        var run = runs[experiment];
        var own = run.Parameters?.Keys.Select(KeyOf).ToHashSet() ?? [];
        var shared = spec.Problem.Parameters?.Where(each =>
            !fitted.Contains(KeyOf(each.Key)) && !own.Contains(KeyOf(each.Key))
        );
        var parameters = (shared ?? []).Concat(run.Parameters?.AsEnumerable() ?? []).ToDictionary();
        foreach (var (j, name) in Parameters.Names.Index())
        {
            parameters[name] = values[j];
        }

        return spec.Problem with
        {
            Parameters = parameters,
            Data = run.Data ?? spec.Problem.Data,
        };
    }

    private string DataPath(int experiment) =>
        runs[experiment].Data is null ? "problem.data" : $"experiments[{experiment}].data";

    private void CheckRuns()
    {
        if (runs.Count == 0)
        {
            faults.Add("experiments", "count", $"The list is empty. Add an experiment, or leave the field out.");
        }

        foreach (var (e, run) in runs.Index())
        {
            if (run.Data is null && spec.Problem.Data is null)
            {
                string path = spec.Experiments is null ? "problem.data" : $"experiments[{e}].data";
                faults.Add(
                    path,
                    "missing",
                    $"A fit needs data: a table with the points and what was measured at them."
                );
            }

            foreach (string name in run.Parameters?.Keys.Where(name => fitted.Contains(KeyOf(name))) ?? [])
            {
                faults.Add(
                    $"experiments[{e}].{FittedParameters.PathOf(name)}",
                    "repeated",
                    $"'{Names.Shorten(name)}' is fitted, so an experiment cannot fix it. Remove one of the two."
                );
            }
        }
    }

    private void ReadSigma()
    {
        foreach (var (name, noise) in spec.Sigma?.AsEnumerable() ?? [])
        {
            sigma[KeyOf(name)] = noise;
            if (noise.Value is { } value && !(value > 0 && double.IsFinite(value)))
            {
                faults.Add(
                    $"sigma.{Names.Shorten(name)}",
                    "value",
                    $"It is {value}. Give a positive number, or the name of a column."
                );
            }
        }
    }

    /// <summary>Bounds may reach past what the conditions allow, so some of a set of starts may be unsound.</summary>
    private CommonFields[] ReadAtFirstSoundStart()
    {
        InvalidRequestException? first = null;
        foreach (double[] start in Parameters.Starts)
        {
            try
            {
                return ReadAll(start);
            }
            catch (InvalidRequestException invalid)
            {
                first ??= invalid;
                if (!invalid.Faults.All(fault => fault.Code is "value" or "count"))
                {
                    break;
                }
            }
        }

        throw first!;
    }

    /// <summary>It stops at the first experiment that there is no memory for.</summary>
    private CommonFields[] ReadAll(double[] values)
    {
        var fields = new CommonFields[runs.Count];

        double rows = 0;
        for (int e = 0; e < fields.Length; e++)
        {
            fields[e] = Read(e, values);
            var sheet = fields[e].Table!.Sheet;
            int mostObserved = Math.Clamp(sheet.Columns.Length - 1, 1, fields[e].Quantities.Length);
            rows += mostObserved * ((double)sheet.Rows + RowsPerExperiment);
            budget.ForOne().Require(rows * (DoublesPerRow + DoublesPerSlope * values.Length), "The slopes of the fit");
        }

        return fields;
    }

    private CommonFields Read(int experiment, double[] values)
    {
        try
        {
            return model.Read(RequestAt(experiment, values), sheet: null, budget.ForOne());
        }
        catch (InvalidRequestException invalid)
        {
            throw new InvalidRequestException([
                .. invalid.Faults.Select(fault => fault with { Path = PathInFit(fault.Path, experiment) }),
            ]);
        }
    }

    /// <summary>Where a field of an experiment's request was written.</summary>
    private string PathInFit(string path, int experiment)
    {
        bool IsOneOf(IEnumerable<string>? names) => names?.Any(name => path == FittedParameters.PathOf(name)) ?? false;
        if (IsOneOf(Parameters.Names))
        {
            return path;
        }

        var run = runs[experiment];
        bool isOwn =
            IsOneOf(run.Parameters?.Keys)
            || (run.Data is not null && path.StartsWith("data", StringComparison.Ordinal));
        return isOwn ? $"experiments[{experiment}].{path}" : $"problem.{path}".TrimEnd('.');
    }

    private void CheckUse(CommonFields[] fields)
    {
        var used = UnusedParameters.NamesIn(fields.SelectMany(each => each.Declared.Sources));
        foreach (string name in Parameters.Names.Where(name => !used.Contains(KeyOf(name))))
        {
            faults.Add(
                FittedParameters.PathOf(name),
                "value",
                $"Nothing in the problem uses '{name}', so it cannot be fitted. Use it, or remove it."
            );
        }
    }

    private void CheckObservations(Observed[] observed)
    {
        string[] names = [.. observed.Select(each => each.Name).Distinct()];
        foreach (string name in sigma.Keys.Except(names.Select(KeyOf)))
        {
            faults.Add(
                $"sigma.{Names.Shorten(name)}",
                "unknown-name",
                $"'{Names.Shorten(name)}' is not observed. Use one of {Names.Shorten(string.Join(", ", names))}."
            );
        }

        // Without sigma, one more is needed to estimate the noise.
        int count = observed.Sum(each => each.X.Length);
        int needed = Parameters.Names.Length + (sigma.Count > 0 ? 0 : 1);
        if (count < needed)
        {
            faults.Add(
                DataPath(0),
                "count",
                $"The data hold {count} observations, and {Parameters.Names.Length} parameters need at least {needed}. "
                    + $"Add rows, or fit fewer parameters."
            );
        }
    }
}
