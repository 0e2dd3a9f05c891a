using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>How long Newton's method tries before it reports a stall.</summary>
/// <param name="MostIterations">The most steps.</param>
/// <param name="LeastDamping">The smallest share of a step that is tried.</param>
internal readonly record struct NewtonLimits(int MostIterations, double LeastDamping)
{
    /// <summary>On the whole domain a failure has no cheap cure, so a poor start gets every chance.</summary>
    public static NewtonLimits WholeDomain => new(60, 1e-6);

    /// <summary>On one element, a smaller element is a better cure than a short step.</summary>
    public static NewtonLimits Element => new(25, 0.02);

    /// <summary>In a continuation, a smaller change of the weight is a better cure still.</summary>
    public static NewtonLimits Continuation => new(12, 0.1);
}

/// <summary>
/// x ← x + λΔx with Δx = −J⁻¹F(x), under the natural monotonicity test: a step is taken when the next correction under
/// the same factors is at most (1 − λ/4)‖Δx‖ (Deuflhard, Newton Methods for Nonlinear Problems, 2004).
/// The factors are kept while convergence is fast.
/// </summary>
internal sealed class DampedNewton(NonlinearSystem system, NewtonLimits limits, IterationCounter counter, Budget budget)
{
    /// <summary>Below this a step is in the range of quadratic convergence, where damping cannot help.</summary>
    private const double SmallStep = 1e-6;

    /// <summary>A step that fails, and is within this many tolerances, counts as converged.</summary>
    private const double NearTolerance = 100;

    /// <summary>So does one within a few hundred roundings of the solution.</summary>
    private const double NearRounding = 1e-13;

    /// <summary>With a contraction θ below this, the error after one more correction is about θ²‖Δx‖.</summary>
    private const double ReliableContraction = 0.25;

    /// <summary>From this size on, factors cost much more than a step, and are kept longer.</summary>
    private const int LargeSystem = 200;

    /// <summary>The slowest contraction at which the factors are kept.</summary>
    private const double SlowestWhenSmall = 0.03;

    private const double SlowestWhenLarge = 0.2;

    /// <summary>The rounding of a row is sampled once, so a residual may be many times the sample.</summary>
    private const double RoundingMargin = 64;

    /// <summary>A step that is found by iteration may be so far off, since the next one corrects it.</summary>
    private const double StepAccuracy = 1e-3;

    private readonly double[] step = new double[system.Size];
    private readonly double[] nextStep = new double[system.Size];
    private readonly double[] trial = new double[system.Size];

    private double SlowestContraction => system.Size > LargeSystem ? SlowestWhenLarge : SlowestWhenSmall;

    /// <summary>
    /// Solves the problem linearised at the values that the blocks hold, into <paramref name="x"/>. Those values need
    /// not come from any coefficients, so a guess or a solution on another mesh needs no fitting. Converged means here
    /// that the linear solve gave finite numbers. For a linear problem they are the solution, to the tolerance.
    /// </summary>
    public NewtonOutcome Predict(double[] x, double tolerance = 0)
    {
        counter.Count();
        if (!system.Evaluate(step))
        {
            return NewtonOutcome.NotFinite;
        }

        system.ExtrapolateToZero(step);
        if (!system.Factor())
        {
            return NewtonOutcome.Singular;
        }

        system.Step(step, system.IsLinear ? tolerance : StepAccuracy);
        step.CopyTo(x, 0);
        system.Update(x);
        return Vectors.AllFinite(x) ? NewtonOutcome.Converged : NewtonOutcome.NotFinite;
    }

    /// <summary>Improves <paramref name="x"/> in place. When it converges, the blocks hold the values of x.</summary>
    /// <param name="x">The coefficients.</param>
    /// <param name="tolerance">The relative change in the monitored terms at which to stop.</param>
    /// <param name="reuseFactors">Whether to try the factors at hand first.</param>
    public NewtonOutcome Iterate(double[] x, double tolerance, bool reuseFactors)
    {
        if (!Residual(x, step))
        {
            return NewtonOutcome.NotFinite;
        }

        bool freshFactors = !reuseFactors;
        if (freshFactors && !system.Factor())
        {
            return NewtonOutcome.Singular;
        }

        system.Step(step, StepAccuracy);
        for (int iteration = 0; iteration < limits.MostIterations; iteration++)
        {
            budget.Check();
            counter.Count();
            double size = system.Norm(step);
            if (size <= tolerance)
            {
                return Finish(x, step);
            }

            // Old factors get the full step or none, and so does a step that may be mere rounding.
            double leastDamping = freshFactors && size > SmallStep ? limits.LeastDamping : 1;
            var (damping, contraction) = Search(x, leastDamping);
            if (damping == 0 && freshFactors)
            {
                // One row's rounding can hide what a step does for the others. A start that never moved would make
                // a fine pass agree with the coarse one that it came from.
                bool isSmall = size < Math.Max(NearTolerance * tolerance, NearRounding);
                bool hasNotMoved = iteration == 0;
                return isSmall || IsAtRounding(x)
                    ? Finish(x, isSmall && hasNotMoved ? step : [])
                    : NewtonOutcome.Stalled;
            }

            if (damping > 0)
            {
                trial.CopyTo(x, 0);
            }

            if (damping == 1 && NextStepSuffices(size, contraction, tolerance))
            {
                return Finish(x, nextStep);
            }

            freshFactors = damping < 1 || contraction > SlowestContraction;
            if (!freshFactors)
            {
                nextStep.CopyTo(step, 0);
                continue;
            }

            Residual(x, step);
            if (!system.Factor())
            {
                return NewtonOutcome.Singular;
            }

            system.Step(step, StepAccuracy);
        }

        return IsAtRounding(x) ? Finish(x, []) : NewtonOutcome.Stalled;
    }

    private bool NextStepSuffices(double size, double contraction, double tolerance)
    {
        double nextSize = size * contraction;
        double errorAfterIt = nextSize * Math.Max(contraction, system.HasExactSteps ? 0 : StepAccuracy);
        return contraction < ReliableContraction && nextSize < SmallStep && errorAfterIt <= tolerance / 4;
    }

    /// <summary>Halves the step until the next correction is smaller. A damping of 0 means that none was.</summary>
    private (double Damping, double Contraction) Search(double[] x, double leastDamping)
    {
        for (double damping = 1; damping >= leastDamping; damping /= 2)
        {
            budget.Check();
            x.CopyTo(trial, 0);
            Vectors.AddScaled(damping, step, trial);
            if (Residual(trial, nextStep))
            {
                system.Step(nextStep, StepAccuracy);
                double contraction = system.Norm(nextStep) / system.Norm(step);
                if (contraction <= 1 - damping / 4)
                {
                    return (damping, contraction);
                }
            }

            if (damping == 1 && leastDamping < 1 && IsAtRounding(x))
            {
                break;
            }
        }

        return (0, 1);
    }

    /// <summary>Whether the residual is no more than rounding leaves.</summary>
    private bool IsAtRounding(double[] x)
    {
        Residual(x, nextStep);
        double[] rounding = system.Rounding(x);
        return Enumerable
            .Range(0, rounding.Length)
            .All(row => Math.Abs(nextStep[row]) <= RoundingMargin * rounding[row]);
    }

    private bool Residual(double[] x, Span<double> residual)
    {
        system.Update(x);
        return system.Evaluate(residual);
    }

    private NewtonOutcome Finish(double[] x, ReadOnlySpan<double> lastStep)
    {
        Vectors.AddScaled(1, lastStep, x);
        system.Update(x);
        return NewtonOutcome.Converged;
    }
}
