using PsiFde.Engine.Fitting.LeastSquares;
using PsiFde.Engine.Fitting.Models;

namespace PsiFde.Engine.Fitting;

/// <summary>Where a search ended.</summary>
internal sealed record Minimum(double[] Values, double SumOfSquares);

/// <summary>
/// The course of a fit: a search on sketches from each of the best starts, and then a last descent on full solves from
/// the lowest point, which usually only confirms it.
/// </summary>
internal sealed class Fitter
{
    /// <summary>Of a set of starts, so many of the best are searched from.</summary>
    private const int MostSearches = 8;

    /// <summary>
    /// A search that takes longer is crawling along a valley. If it is the lowest, the last descent goes on.
    /// </summary>
    private const int MostIterationsAmongSeveral = 60;

    /// <summary>Solves whose errors are too large for the data are made again at this tolerance.</summary>
    private const double TightTolerance = 1e-10;

    private readonly FittedParameters parameters;
    private readonly Misfit misfit;
    private readonly FitBudget budget;
    private readonly IEnumerator<Descent> course;

    /// <summary>Where searches ended at a minimum. The many ends of a flat valley or a bound are not counted.</summary>
    private readonly List<Minimum> minima = [];

    /// <summary>The descent that holds the best point so far.</summary>
    private Descent? leader;

    private int iterations;

    public Fitter(FitSpec spec, IModel model, SolverLimits limits, FitBudget budget)
    {
        var reader = new FitReader(spec, model, limits, budget);
        parameters = reader.Parameters;
        misfit = reader.Misfit;
        this.budget = budget;
        course = Course().GetEnumerator();
    }

    /// <summary>Makes one iteration and gives the progress, or else gives the result.</summary>
    public (FitProgress? Progress, FitResult? Result) Advance()
    {
        try
        {
            if (!course.MoveNext())
            {
                return (null, Write(isOutOfTime: false));
            }
        }
        catch (NoAnswerException failure)
            when (failure.Code == NoAnswerException.TimeLimit && budget.IsSpent && leader is not null)
        {
            return (null, Write(isOutOfTime: true));
        }

        var best = leader!.Point;
        return (
            new()
            {
                Iteration = ++iterations,
                SumOfSquares = best.SumOfSquares,
                Parameters = parameters.ByName(best.Values),
            },
            null
        );
    }

    private FitResult Write(bool isOutOfTime)
    {
        budget.EndSearch();
        return new FitWriter(parameters, misfit, leader!).Write(minima, isOutOfTime, iterations);
    }

    /// <summary>Yields after each iteration.</summary>
    private IEnumerable<Descent> Course() => Searches().Concat(LastDescents());

    private IEnumerable<Descent> Searches()
    {
        foreach (double[] values in BestStarts())
        {
            var given = Require(misfit, values, "At the start");

            // If time runs out in the rescaling, the start is the best so far.
            leader ??= new(misfit, parameters.Bounds, given, Care.Search);
            var start = Amplitudes.Rescaled(misfit, parameters.Bounds, given);
            var search = new Descent(misfit, parameters.Bounds, start, Care.Search);
            int most = parameters.Starts.Length > 1 ? MostIterationsAmongSeveral : int.MaxValue;
            for (int i = 0; i < most && search.Standing == Standing.Moving; i++)
            {
                search.Iterate();
                leader = search.Point.SumOfSquares <= leader.Point.SumOfSquares ? search : leader;
                yield return search;
            }

            if (parameters.Starts.Length > 1 && search.IsAtIsolatedMinimum)
            {
                minima.Add(new(search.Point.Values, search.Point.SumOfSquares));
            }
        }
    }

    private IEnumerable<Descent> LastDescents()
    {
        foreach (double loosest in new[] { double.PositiveInfinity, TightTolerance })
        {
            var full = misfit with { LoosestTolerance = loosest };
            var start = (leader!.IsAtMinimum ? full.At(leader.NextValues()) : null)
                ?? Require(full, leader.Point.Values, "At the best values");
            leader = new(full, parameters.Bounds, start, Care.Final, leader.Curvature);
            while (leader.Standing == Standing.Moving)
            {
                leader.Iterate();
                yield return leader;
            }

            if (!FitWarnings.SolvesAreTooRough(misfit, leader))
            {
                yield break;
            }
        }
    }

    /// <summary>If none has a solution, the first is left to say why.</summary>
    private double[][] BestStarts()
    {
        double[][] starts = parameters.Starts;
        if (starts.Length == 1)
        {
            return starts;
        }

        double?[] sums = new double?[starts.Length];
        for (int i = 0; i < starts.Length; i++)
        {
            var trial = misfit.At(starts[i]);
            sums[i] = trial?.SumOfSquares;
            if (trial is not null && !(leader?.Point.SumOfSquares <= trial.SumOfSquares))
            {
                leader = new(misfit, parameters.Bounds, trial, Care.Search);
            }
        }

        var solved = Enumerable.Range(0, starts.Length).Where(i => sums[i] is not null).OrderBy(i => sums[i]);
        double[][] best = [.. solved.Take(MostSearches).Select(i => starts[i])];

        return best.Length > 0 ? best : [starts.FirstOrDefault(misfit.Allows) ?? starts[0]];
    }

    /// <summary>A trial that the fit cannot do without.</summary>
    private Misfit.Trial Require(Misfit model, double[] values, string where)
    {
        Misfit.Trial? trial;
        try
        {
            trial = model.Solve(values);
        }
        catch (NoAnswerException failure)
        {
            budget.Check();
            throw new NoAnswerException(
                failure.Code,
                $"{where}, {parameters.Describe(values)}: {failure.Message}",
                failure.At
            );
        }

        if (trial is { IsFinite: true })
        {
            return trial;
        }

        int bad = trial is null
            ? -1
            : Array.FindIndex(trial.Residuals, residual => !double.IsFinite(residual * residual));
        var (row, at) = bad < 0 ? ("a residual", default(double?)) : Describe(bad);
        throw new NoAnswerException(
            NoAnswerException.NotFinite,
            $"{where}, {parameters.Describe(values)}: {row} is not finite. The model must reach every observation "
                + $"and be finite there, and for log residuals have its sign and not be 0. "
                + $"Try another start, or leave that row out.",
            at
        );
    }

    /// <summary>A residual in words that find its row, and its point.</summary>
    private (string Words, double? At) Describe(int residual)
    {
        var (experiment, name, x, value) = misfit
            .Experiments.SelectMany(
                (run, e) => run.Observed.SelectMany(seen => seen.X.Select((x, i) => (e, seen.Name, x, seen.Values[i])))
            )
            .ElementAt(residual);
        string run = misfit.Experiments.Length > 1 ? FormattableString.Invariant($" of experiments[{experiment}]") : "";
        return (FormattableString.Invariant($"the residual of the row{run} at {x}, where {name} is {value},"), x);
    }
}
