using PsiFde.Engine.Fitting.LeastSquares;

namespace PsiFde.Engine.Fitting;

/// <summary>Writes the point that a descent has reached as a <see cref="FitResult"/>.</summary>
internal sealed class FitWriter(FittedParameters parameters, Misfit misfit, Descent descent)
{
    /// <summary>The time is given to the microsecond.</summary>
    private const int MillisecondDecimals = 3;

    private readonly Misfit.Trial point = (Misfit.Trial)descent.Point;
    private readonly FitWarnings warningsOf = new(parameters, misfit, descent);

    /// <summary>Null if no slopes were taken at the point.</summary>
    private readonly Uncertainty? uncertainty = descent.Linear is { } linear ? new(linear, misfit.HasKnownNoise) : null;

    /// <summary>What keeps the fit from being converged.</summary>
    private readonly List<Warning> doubts = [];

    private readonly List<Warning> remarks = [];

    public FitResult Write(List<Minimum> minima, bool isOutOfTime, int iterations)
    {
        if ((isOutOfTime ? warningsOf.OutOfTime() : warningsOf.Doubt()) is { } doubt)
        {
            doubts.Add(doubt);
        }

        remarks.AddRange(warningsOf.AtBounds());
        if (uncertainty is not null)
        {
            remarks.AddRange([
                .. warningsOf.Unidentifiable(uncertainty),
                .. warningsOf.SeveralMinima(minima, uncertainty),
            ]);
        }

        var results = Results();
        int count = misfit.Count;
        int[] indices = [.. Enumerable.Range(0, parameters.Names.Length)];
        double fitTerm = misfit.HasKnownNoise ? point.SumOfSquares : count * Math.Log(point.SumOfSquares / count);
        return new()
        {
            Converged = doubts.Count == 0,
            Parameters = indices.ToDictionary(j => parameters.Names[j], Estimate),
            Correlation = Array.ConvertAll(indices, i =>
                Array.ConvertAll(indices, j => uncertainty?.Correlation(i, j) ?? double.NaN)
            ),
            SumOfSquares = point.SumOfSquares,
            DegreesOfFreedom = count - indices.Length,
            Aic = fitTerm + 2 * indices.Length,
            Results = results,
            Warnings = [.. doubts, .. remarks],
            Stats = new()
            {
                Milliseconds = Math.Round(misfit.Budget.Milliseconds, MillisecondDecimals),
                Iterations = iterations,
                Solves = misfit.Budget.Solves,
            },
        };
    }

    private ParameterEstimate Estimate(int parameter) =>
        uncertainty?.Estimate(parameter)
        ?? new()
        {
            Value = point.Values[parameter],
            StandardError = null,
            Interval = null,
        };

    /// <summary>There are none if the time does not allow a solve of each experiment.</summary>
    private IExperimentResult[] Results()
    {
        try
        {
            return [.. misfit.Experiments.Select(Result)];
        }
        catch (NoAnswerException failure) when (failure.Code == NoAnswerException.TimeLimit || point.Answers is null)
        {
            doubts.AddRange(doubts.Count == 0 ? [warningsOf.OutOfTime()] : []);
            return [];
        }
    }

    private IExperimentResult Result(Experiment experiment, int index)
    {
        var answer = point.Answers?[index];
        var reply = experiment.Reply(point.Values, answer, misfit.Budget.ForOne());
        NoteWarnings(index, reply, answer?.Reply ?? reply);

        var residuals = Residuals(index);
        var bands = Bands(index);
        return reply switch
        {
            Solution solution => solution with { Data = experiment.Report, Residuals = residuals, Bands = bands },
            PdeSolution inSpace => inSpace with { Data = experiment.Report, Residuals = residuals, Bands = bands },
            _ => (Evaluation)reply with { Data = experiment.Report, Residuals = residuals, Bands = bands },
        };
    }

    /// <summary>
    /// The reply may be at other points than the solve that gave the residuals. Both must have converged.
    /// </summary>
    private void NoteWarnings(int index, IExperimentResult reply, IExperimentResult atRows)
    {
        var failed = reply.Converged ? atRows : reply;
        if (!failed.Converged)
        {
            var reason = failed.Warnings[0];
            doubts.Add(Warning.Of(reason.Code, $"results[{index}] did not converge. {reason.Message}", reason.At));
        }

        int inDomain = reply.Data?.Observations?.Values.Sum(each => each.X.Count) ?? 0;
        int leftOut = inDomain - misfit.Experiments[index].Count;
        if (leftOut > 0)
        {
            remarks.Add(
                Warning.Of(
                    "suspicious",
                    $"results[{index}]: {leftOut} observations lie in the fitted domain, "
                        + $"but were outside it at the start and are left out. "
                        + $"Start again from these values to use them."
                )
            );
        }
    }

    private Dictionary<string, IReadOnlyList<double>> Residuals(int index)
    {
        Dictionary<string, IReadOnlyList<double>> residuals = [];
        int first = misfit.Experiments.Take(index).Sum(each => each.Count);
        foreach (var observed in misfit.Experiments[index].Observed)
        {
            residuals[observed.Name] = point.Residuals[first..(first + observed.X.Length)];
            first += observed.X.Length;
        }

        return residuals;
    }

    private Dictionary<string, Band>? Bands(int index)
    {
        if (uncertainty is null || point.Drawings.Length == 0)
        {
            return null;
        }

        int first = misfit.Count + point.Drawings.Take(index).Sum(drawing => drawing.Count);
        return point.Drawings[index].Bands(descent.Linear!.Centre, first, uncertainty);
    }
}
