using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Solves a discretisation's equations and conditions together. Newton's method starts from an earlier solution, the
/// user's guess, the simplest function that meets the conditions, and a few constants, in that order. If all fail, the
/// problem is switched on by degrees. Where that fails too, it throws a diagnosis.
/// </summary>
internal sealed class WholeDomainSolver(Problem problem, CompiledRelations relations, IterationCounter counter)
{
    /// <summary>A stall at a switch leaves a Newton step below this share of the solution.</summary>
    private const double LargestStepAtSwitch = 1e-2;

    /// <summary>Its residual lies in no more than one row in so many, and two more.</summary>
    private const int RowsPerSwitch = 32;

    /// <summary>A row counts toward those if it holds this share of the largest residual.</summary>
    private const double NotableResidual = 1e-2;

    /// <summary>Solves from the <paramref name="earlier"/> solution, if there is one.</summary>
    public SolvedSystem Solve(SystemBuilder builder, CollocationPlan plan, Approximation? earlier)
    {
        var newton = new ScaledNewton(builder, counter, problem.Budget);
        var continuation = new Continuation(problem, builder, plan, newton);
        double[]? simplest = earlier is null && !relations.Equations.IsLinear ? continuation.Simplest() : null;

        NonlinearSystem NewSystem()
        {
            var equations = builder.EquationRows(relations.Equations, plan.Points);
            return builder.SystemOf([equations, builder.ConditionRows()], plan.Monitored, plan.FirstTypicalPoint);
        }

        var system = NewSystem();
        try
        {
            var starts = Starts(builder, system, earlier, simplest);
            return FirstThatConverges(
                builder,
                system,
                starts,
                checkConditions: !problem.IsInitialValue && !plan.IsAdaptive,
                allowSwitches: plan.IsAdaptive
            );
        }
        catch (NoAnswerException failure) when (!system.IsLinear && IsNewtonFailure(failure))
        {
            if (continuation.Follow() is not { } x)
            {
                throw;
            }

            system = NewSystem();
            system.Update(x);
            if (newton.Solve(system, NewtonLimits.WholeDomain, x) != NewtonOutcome.Converged)
            {
                throw;
            }

            return new(system, x);
        }
    }

    /// <summary>The coefficients of bases that hold start terms only, from the conditions alone.</summary>
    public double[] SolveConditions(SystemBuilder builder)
    {
        var system = builder.SystemOf([builder.ConditionRows()], relations.Conditions.Terms, 0);
        var starts = Starts(builder, system, earlier: null, simplest: null);
        return FirstThatConverges(builder, system, starts, checkConditions: true, allowSwitches: false).Coefficients;
    }

    private static bool IsNewtonFailure(NoAnswerException failure) =>
        failure.Code is NoAnswerException.NoConvergence or NoAnswerException.NotFinite;

    /// <summary>
    /// A point next to a jump in the equations may lie on the wrong side of it whichever side is assumed, so that the
    /// discrete problem has no solution. The residual then sits in such points alone, and a finer mesh shrinks its
    /// effect.
    /// </summary>
    private static bool HasStalledAtSwitch(NonlinearSystem system, double[] x)
    {
        double[] residual = new double[system.Size];
        system.Update(x);
        if (!system.Evaluate(residual))
        {
            return false;
        }

        double notable = NotableResidual * Vectors.MaxAbs(residual);
        bool isConfined = residual.Count(value => Math.Abs(value) > notable) <= 2 + system.Size / RowsPerSwitch;
        system.Step(residual);
        return isConfined && system.Norm(residual) < LargestStepAtSwitch;
    }

    private IEnumerable<Action<NonlinearSystem>> Starts(
        SystemBuilder builder,
        NonlinearSystem system,
        Approximation? earlier,
        double[]? simplest
    )
    {
        var plain = StartingValues.Plain(builder.Positions.Length);
        if (system.IsLinear)
        {
            return plain.Take(1);
        }

        List<Action<NonlinearSystem>> informed = [];
        if (earlier is not null)
        {
            informed.Add(StartingValues.From(earlier, builder.Positions, problem.Graph));
        }

        if (Guess.IsGiven(problem))
        {
            informed.Add(StartingValues.FromGuess(problem, builder.Frame, builder.Positions));
        }

        if (simplest is not null)
        {
            informed.Add(StartingValues.From(simplest));
        }

        return informed.Concat(plain);
    }

    private SolvedSystem FirstThatConverges(
        SystemBuilder builder,
        NonlinearSystem system,
        IEnumerable<Action<NonlinearSystem>> starts,
        bool checkConditions,
        bool allowSwitches
    )
    {
        var newton = new ScaledNewton(builder, counter, problem.Budget);
        double[] x = new double[system.Size];
        NoAnswerException? failure = null;
        foreach (var start in starts)
        {
            start(system);
            var outcome = newton.Solve(system, NewtonLimits.WholeDomain, x);
            if (outcome == NewtonOutcome.Converged)
            {
                bool singular = system.IsLinear && checkConditions && Singularity.IsNear(builder, system);
                return singular ? throw Diagnosis.Singular(problem.Variable) : new(system, x);
            }

            if (outcome == NewtonOutcome.Stalled && allowSwitches && HasStalledAtSwitch(system, x))
            {
                return new(system, x);
            }

            // A start from which the equations could be evaluated says more than one from which they could not.
            if (failure is null || outcome == NewtonOutcome.Stalled)
            {
                failure = Explain(builder, system, outcome);
            }
        }

        throw failure!;
    }

    private NoAnswerException Explain(SystemBuilder builder, NonlinearSystem system, NewtonOutcome outcome)
    {
        foreach (var part in outcome == NewtonOutcome.NotFinite ? system.Parts : [])
        {
            if (part.FirstNotFinite() is var (source, point))
            {
                bool isCondition = part == system.Parts[^1];
                double? x = isCondition ? null : builder.Frame.X(builder.PlaceOf(point));
                return Diagnosis.NotANumber($"{source}", problem.Variable, x);
            }
        }

        return system.IsLinear ? Diagnosis.Singular(problem.Variable) : Diagnosis.NoConvergence(problem.Variable);
    }
}
