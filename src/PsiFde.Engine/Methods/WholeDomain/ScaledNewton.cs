using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// One Newton solve on the whole domain, with each unknown scaled to the size that its prediction shows.
/// </summary>
internal sealed class ScaledNewton(SystemBuilder builder, IterationCounter counter, Budget budget)
{
    /// <summary>A whole-domain solve is iterated to rounding: its steps are cheap beside its factors.</summary>
    private const double Tolerance = 1e-15;

    /// <summary>A solution that tends to 0 is judged against this share of its prediction.</summary>
    private const double LeastShareOfPrediction = 1e-8;

    /// <summary>Unknowns that differ in size by more than this would mislead the pivoting.</summary>
    private const double WidestSpread = 1e3;

    /// <summary>Starts from the values that the system's blocks hold, and solves into <paramref name="x"/>.</summary>
    public NewtonOutcome Solve(NonlinearSystem system, NewtonLimits limits, double[] x)
    {
        var newton = new DampedNewton(system, limits, counter, budget);
        builder.ScaleColumns(system, _ => 1);
        var outcome = newton.Predict(x);
        if (outcome != NewtonOutcome.Converged)
        {
            return outcome;
        }

        bool rescaled = Rescale(system);
        outcome = newton.Iterate(x, Tolerance, reuseFactors: !rescaled);
        if (outcome == NewtonOutcome.Stalled && system.IsLinear)
        {
            // Refinement of a linear solve stalls at its rounding errors, which the error estimate will show.
            system.Update(x);
            return NewtonOutcome.Converged;
        }

        return outcome;
    }

    /// <summary>Takes the sizes of the terms from the prediction. Returns whether the columns got new scales.</summary>
    private bool Rescale(NonlinearSystem system)
    {
        double[] sizes = new double[builder.Columns.Length];
        foreach (var block in system.Monitored)
        {
            double size = block.SizeFrom(system.FirstTypicalPoint);
            block.TypicalSize = LeastShareOfPrediction * size;
            if (block.Term.Operator == Operator.Identity)
            {
                sizes[block.Term.Unknown] = size;
            }
        }

        double largest = sizes.Max();
        double smallest = sizes.Where(double.IsNormal).DefaultIfEmpty(double.MaxValue).Min();
        if (!(largest > WidestSpread * smallest))
        {
            return false;
        }

        builder.ScaleColumns(system, k => double.IsNormal(sizes[k]) ? sizes[k] : largest);
        return true;
    }
}
