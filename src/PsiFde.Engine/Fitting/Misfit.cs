using System.Numerics.Tensors;
using PsiFde.Engine.Fitting.LeastSquares;
using PsiFde.Engine.Fitting.Models;

namespace PsiFde.Engine.Fitting;

/// <summary>The residuals of all the experiments, from sketches or from full solves.</summary>
internal sealed record Misfit(Experiment[] Experiments, bool HasKnownNoise, FitBudget Budget) : IResiduals
{
    public int Count { get; } = Experiments.Sum(experiment => experiment.Count);

    /// <summary>Data that are all 0 have no size of their own.</summary>
    public double Signal { get; } =
        Experiments.SelectMany(each => each.Observed).Sum(each => each.SquaredSignal) is > 0 and var sum
            ? Math.Sqrt(sum)
            : 1;

    /// <summary>If set, trials are full solves, at this tolerance if the request's is looser.</summary>
    public double? LoosestTolerance { get; init; }

    public IResiduals Rough => this with { LoosestTolerance = null };

    public bool Allows(double[] values) =>
        OrDefault(() => Array.TrueForAll(Experiments, each => each.Allows(values, Budget.ForOne())));

    public ITrial? At(double[] values) => OrDefault(() => Solve(values)) is { IsFinite: true } trial ? trial : null;

    public void ForEach(int count, Action<int> piece) => Budget.ForEach(count, piece);

    /// <summary>
    /// Like <see cref="At"/>, but it throws what a solve throws, and keeps residuals that are not finite.
    /// </summary>
    public Trial? Solve(double[] values)
    {
        if (LoosestTolerance is not { } loosest)
        {
            var sketches = Sketches(values, held: null);
            return sketches is null ? null : new(this, values, ResidualsOf(sketches)) { Sketches = sketches };
        }

        var answers = Array.ConvertAll(Experiments, each =>
            Budget.Solve(budget => each.Answer(values, loosest, budget))
        );
        return new(this, values, [.. Experiments.SelectMany((each, e) => each.Residuals(answers[e]))])
        {
            Answers = answers,
        };
    }

    /// <summary>
    /// A trial with no solution is no failure of the fit, unless it is the fit's own time that ran out.
    /// </summary>
    private T? OrDefault<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (failure is InvalidRequestException or NoAnswerException)
        {
            Budget.Check();
            return default;
        }
    }

    private Sketch[]? Sketches(double[] values, Sketch[]? held)
    {
        var sketches = new Sketch[Experiments.Length];
        foreach (var (e, experiment) in Experiments.Index())
        {
            if (Budget.Solve(budget => experiment.Sketch(values, held?[e], budget)) is not { } sketch)
            {
                return null;
            }

            sketches[e] = sketch;
        }

        return sketches;
    }

    private double[] ResidualsOf(Sketch[] sketches) =>
        Joined(Experiments.Select((each, e) => each.Residuals(sketches[e])));

    private static double[] Joined(IEnumerable<double[]> parts)
    {
        List<double> all = [];
        foreach (double[] part in parts)
        {
            all.AddRange(part);
        }

        return [.. all];
    }

    /// <summary>All the experiments at one set of values. Slopes are always those of sketches.</summary>
    internal sealed class Trial(Misfit misfit, double[] values, double[] residuals) : ITrial
    {
        public double[] Values => values;

        public double[] Residuals => residuals;

        public double SumOfSquares { get; } = TensorPrimitives.SumOfSquares<double>(residuals);

        public bool IsFinite => double.IsFinite(SumOfSquares);

        public Sketch[]? Sketches { get; init; }

        /// <summary>The full solves, if it was made of those.</summary>
        public Answer[]? Answers { get; init; }

        /// <summary>What follows the residuals in its neighbourhood's vectors. Only full solves are drawn.</summary>
        public Drawing[] Drawings { get; private set; } = [];

        /// <summary>A bound on the norm of the residuals' errors, if it is made of full solves.</summary>
        public double Error =>
            Math.Sqrt(Answers?.Select((answer, e) => misfit.Experiments[e].SquaredError(answer)).Sum() ?? 0);

        public Neighbourhood? Surroundings() => misfit.OrDefault(Surround);

        private Neighbourhood? Surround()
        {
            if ((Sketches ?? misfit.Sketches(values, held: null)) is not { } held)
            {
                return null;
            }

            Drawings = Answers is null ? [] : [.. misfit.Experiments.Select((each, e) => new Drawing(each, held[e]))];
            double[]? Near(double[] moved) => misfit.Sketches(moved, held) is { } sketches ? VectorOf(sketches) : null;
            return new(
                Answers is null ? residuals : VectorOf(held),
                moved => misfit.OrDefault(() => Near(moved)),
                held.Max(sketch => sketch.Roughness)
            );
        }

        private double[] VectorOf(Sketch[] sketches) =>
            Joined([misfit.ResidualsOf(sketches), .. Drawings.Select((drawing, e) => drawing.Values(sketches[e]))]);
    }
}
