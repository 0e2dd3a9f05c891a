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
    /// <summary>A condition that is amplified this much has fewer than three digits left above its rounding.</summary>
    private const double SingularResponse = 1e13;

    /// <summary>Solves from the <paramref name="earlier"/> solution, if there is one.</summary>
    public SolvedSystem Solve(Discretisation discretisation, CollocationPlan plan, Approximation? earlier)
    {
        var newton = new ScaledNewton(discretisation, counter, problem.Budget);
        var continuation = new Continuation(problem, discretisation, plan, newton);
        double[]? simplest = earlier is null && !relations.Equations.IsLinear ? continuation.Simplest() : null;

        NonlinearSystem NewSystem()
        {
            var equations = discretisation.EquationRows(relations.Equations, plan.Points);
            return discretisation.SystemOf(
                [equations, discretisation.ConditionRows()],
                plan.Monitored,
                plan.FirstTypicalPoint
            );
        }

        var system = NewSystem();
        try
        {
            var starts = Starts(discretisation, system, earlier, simplest);
            return FirstThatConverges(discretisation, system, starts, checkConditions: !problem.IsInitialValue);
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
    public double[] SolveConditions(Discretisation discretisation)
    {
        var system = discretisation.SystemOf([discretisation.ConditionRows()], relations.Conditions.Terms, 0);
        var starts = Starts(discretisation, system, earlier: null, simplest: null);
        return FirstThatConverges(discretisation, system, starts, checkConditions: true).Coefficients;
    }

    private static bool IsNewtonFailure(NoAnswerException failure) =>
        failure.Code is NoAnswerException.NoConvergence or NoAnswerException.NotFinite;

    private IEnumerable<Action<NonlinearSystem>> Starts(
        Discretisation discretisation,
        NonlinearSystem system,
        Approximation? earlier,
        double[]? simplest
    )
    {
        var plain = StartingValues.Plain(discretisation.Positions.Length);
        if (system.IsLinear)
        {
            return plain.Take(1);
        }

        List<Action<NonlinearSystem>> informed = [];
        if (earlier is not null)
        {
            informed.Add(StartingValues.From(earlier, discretisation.Positions, problem.Graph));
        }

        if (Guess.IsGiven(problem))
        {
            informed.Add(StartingValues.FromGuess(problem, discretisation.Frame, discretisation.Positions));
        }

        if (simplest is not null)
        {
            informed.Add(StartingValues.From(simplest));
        }

        return informed.Concat(plain);
    }

    private SolvedSystem FirstThatConverges(
        Discretisation discretisation,
        NonlinearSystem system,
        IEnumerable<Action<NonlinearSystem>> starts,
        bool checkConditions
    )
    {
        var newton = new ScaledNewton(discretisation, counter, problem.Budget);
        double[] x = new double[system.Size];
        NoAnswerException? failure = null;
        foreach (var start in starts)
        {
            start(system);
            var outcome = newton.Solve(system, NewtonLimits.WholeDomain, x);
            if (outcome == NewtonOutcome.Converged)
            {
                bool singular = system.IsLinear && checkConditions && IsNearlySingular(discretisation, system);
                return singular ? throw Diagnosis.Singular(problem.Variable) : new(system, x);
            }

            // A start from which the equations could be evaluated says more than one from which they could not.
            if (failure is null || outcome == NewtonOutcome.Stalled)
            {
                failure = Explain(discretisation, system, outcome);
            }
        }

        throw failure!;
    }

    /// <summary>Whether a change in a condition at the level of rounding would change the solution entirely.</summary>
    private bool IsNearlySingular(Discretisation discretisation, NonlinearSystem system)
    {
        int firstCondition = system.Parts[..^1].Sum(part => part.Count);
        for (int row = firstCondition; row < firstCondition + problem.Conditions.Length; row++)
        {
            double[] response = system.Response(row);
            foreach (var (basis, column) in discretisation.Bases.Zip(discretisation.Columns))
            {
                if (!(Vectors.MaxAbs(response.AsSpan(column, basis.SmoothCount)) < SingularResponse))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private NoAnswerException Explain(Discretisation discretisation, NonlinearSystem system, NewtonOutcome outcome)
    {
        foreach (var part in outcome == NewtonOutcome.NotFinite ? system.Parts : [])
        {
            if (part.FirstNotFinite() is var (source, point))
            {
                bool isCondition = part == system.Parts[^1];
                double? x = isCondition ? null : discretisation.Frame.X(discretisation.PlaceOf(point));
                return Diagnosis.NotANumber($"{source}", problem.Variable, x);
            }
        }

        return system.IsLinear ? Diagnosis.Singular(problem.Variable) : Diagnosis.NoConvergence(problem.Variable);
    }
}
