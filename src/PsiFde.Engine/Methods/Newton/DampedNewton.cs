using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

internal enum NewtonOutcome
{
    Converged,
    NotFinite,
    Singular,
    Stalled,
}

/// <summary>
/// Damped Newton with the natural monotonicity test (Deuflhard, Newton Methods for Nonlinear Problems, 2004): a step
/// is taken when the next correction under the same factors is smaller. The factors are kept while convergence is fast.
/// </summary>
internal sealed class DampedNewton(NonlinearSystem system, Run run)
{
    private readonly double[] step = new double[system.Size],
        next = new double[system.Size],
        trial = new double[system.Size];

    /// <summary>The coefficients. After a solve the blocks hold the values that go with them.</summary>
    public double[] X { get; } = new double[system.Size];

    public int MostIterations { get; init; } = 60;

    public double LeastDamping { get; init; } = 1e-6;

    /// <summary>
    /// Solves the problem linearised at the values that the blocks hold. These need not come from any coefficients,
    /// so a guess or a solution on another mesh needs no fitting.
    /// </summary>
    public NewtonOutcome Predict()
    {
        run.NewtonIterations++;
        if (!system.Evaluate(step))
        {
            return NewtonOutcome.NotFinite;
        }

        if (!system.Factor(step))
        {
            return NewtonOutcome.Singular;
        }

        system.Step(step);
        step.CopyTo(X, 0);
        system.Update(X);
        return Vectors.AllFinite(X) ? NewtonOutcome.Converged : NewtonOutcome.NotFinite;
    }

    /// <summary>Iterates from <see cref="X"/>. With <paramref name="factored"/>, the factors at hand are tried first.</summary>
    public NewtonOutcome Iterate(double tolerance, bool factored)
    {
        if (!Residual(X, step))
        {
            return NewtonOutcome.NotFinite;
        }

        bool fresh = !factored;
        if (fresh && !system.Factor())
        {
            return NewtonOutcome.Singular;
        }

        system.Step(step);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            run.Budget.Check();
            run.NewtonIterations++;
            double size = system.Norm(step);
            if (size <= tolerance)
            {
                return Finish(step);
            }

            // Old factors get the full step or none, and so does a step that may be mere rounding.
            var (damping, contraction) = Search(fresh && size > 1e-6 ? LeastDamping : 1);
            if (damping == 0 && fresh)
            {
                return size < Math.Max(100 * tolerance, 1e-13) || IsRounding() ? Finish([]) : NewtonOutcome.Stalled;
            }

            if (damping > 0)
            {
                trial.CopyTo(X, 0);
            }

            if (
                damping == 1
                && contraction < 0.25
                && size * contraction * contraction <= tolerance / 4
                && size * contraction < 1e-6
            )
            {
                return Finish(next);
            }

            fresh = damping < 1 || contraction > (system.Size > 200 ? 0.2 : 0.03);
            if (!fresh)
            {
                next.CopyTo(step, 0);
                continue;
            }

            Residual(X, step);
            if (!system.Factor())
            {
                return NewtonOutcome.Singular;
            }

            system.Step(step);
        }

        return IsRounding() ? Finish([]) : NewtonOutcome.Stalled;
    }

    /// <summary>Halves the step until the next correction is smaller. A damping of 0 means that none was.</summary>
    private (double Damping, double Contraction) Search(double least)
    {
        for (double damping = 1; damping >= least; damping /= 2)
        {
            run.Budget.Check();
            X.CopyTo(trial, 0);
            Vectors.AddScaled(damping, step, trial);
            if (Residual(trial, next))
            {
                system.Step(next);
                double contraction = system.Norm(next) / system.Norm(step);
                if (contraction <= 1 - damping / 4)
                {
                    return (damping, contraction);
                }
            }

            if (damping == 1 && least < 1 && IsRounding())
            {
                break;
            }
        }

        return (0, 1);
    }

    /// <summary>Whether the residual at <see cref="X"/> is no more than rounding leaves.</summary>
    private bool IsRounding()
    {
        Residual(X, next);
        return system
            .Rounding(X)
            .Zip(next, (rounding, residual) => Math.Abs(residual) <= 64 * rounding)
            .All(small => small);
    }

    private bool Residual(double[] coefficients, Span<double> residual)
    {
        system.Update(coefficients);
        return system.Evaluate(residual);
    }

    private NewtonOutcome Finish(ReadOnlySpan<double> last)
    {
        Vectors.AddScaled(1, last, X);
        system.Update(X);
        return NewtonOutcome.Converged;
    }
}
