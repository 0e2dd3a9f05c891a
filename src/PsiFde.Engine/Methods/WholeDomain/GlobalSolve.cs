using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Solves a whole-domain system. Newton's method starts from an earlier solution, the user's guess, the simplest function
/// that meets the conditions, and a few constants, in that order. If all fail, the problem is switched on by degrees.
/// </summary>
internal sealed class GlobalSolve(
    Run run,
    Discretisation discretisation,
    Residuals? equations,
    int[][] points,
    Term[] watched,
    int firstTypical = 0
)
{
    private const double Tolerance = 1e-15;

    private Problem Problem => run.Problem;

    public NonlinearSystem System { get; private set; } = null!;

    /// <summary>Returns the coefficients, with the blocks of <see cref="System"/> holding their values, or throws a diagnosis.</summary>
    public double[] Solve(Approximation? earlier)
    {
        var simplest = earlier is null && equations is { IsLinear: false } ? Continue(0, null) : null;
        System = discretisation.System(equations, points, watched, firstTypical);
        var newton = new DampedNewton(System, run);
        NoAnswerException? failure = null;
        foreach (var start in Starts(earlier, simplest))
        {
            var outcome = Attempt(System, newton, start);
            if (outcome == NewtonOutcome.Converged && !(System.IsLinear && IsNearlySingular()))
            {
                return newton.X;
            }

            failure =
                outcome == NewtonOutcome.Stalled
                    ? Diagnosis.NoConvergence(Problem.Variable)
                    : failure ?? Explain(outcome);
            if (System.IsLinear)
            {
                throw failure;
            }
        }

        if (equations is not null && Homotopy() is { } near)
        {
            System = discretisation.System(equations, points, watched, firstTypical);
            newton = new(System, run);
            if (Attempt(System, newton, () => System.Update(near)) == NewtonOutcome.Converged)
            {
                return newton.X;
            }
        }

        throw failure!;
    }

    private IEnumerable<Action> Starts(Approximation? earlier, double[]? simplest)
    {
        if (earlier is not null && !System.IsLinear)
        {
            yield return () => Hold(term => earlier.Values(term, discretisation.Positions, Problem.Graph));
        }

        if (!System.IsLinear && Array.Exists(Problem.Unknowns, unknown => unknown.Guess is not null))
        {
            yield return () =>
                Hold(term => Guess.Values(Problem, term, discretisation.Frame, discretisation.Positions));
        }

        if (simplest is not null)
        {
            yield return () => System.Update(simplest);
        }

        foreach (double constant in (double[])[0, 1, -1, 0.3])
        {
            yield return () =>
                Hold(term =>
                    [
                        .. Enumerable.Repeat(
                            term.Operator == Operator.Identity || constant == 0.3 ? constant : 0,
                            discretisation.Positions.Length + 1
                        ),
                    ]
                );
        }
    }

    /// <summary>Gives the nonlinear terms the values to linearise at. Those of the others do not matter.</summary>
    private void Hold(Func<Term, double[]> values)
    {
        Array.ForEach(System.Blocks, block => Array.Clear(block.Values));
        foreach (
            var block in System.Parts.SelectMany(part =>
                part.Blocks.Where(block => part.Residuals.NonlinearTerms.Contains(block.Term))
            )
        )
        {
            double[] held = values(block.Term);
            for (int i = 0; i < block.Values.Length && i < held.Length; i++)
            {
                block.Values[i] = double.IsFinite(held[i]) ? held[i] : 0;
            }
        }
    }

    private NewtonOutcome Attempt(NonlinearSystem system, DampedNewton newton, Action start)
    {
        start();
        discretisation.ScaleColumns(system, _ => 1);
        var outcome = newton.Predict();
        if (outcome != NewtonOutcome.Converged)
        {
            return outcome;
        }

        // Unknowns of very different size need their own scales, and a solution that tends to 0 needs a floor under its size.
        double[] sizes = new double[Problem.Unknowns.Length];
        foreach (var block in system.Watched)
        {
            double size = Vectors.MaxAbs(block.Values.AsSpan(Math.Min(firstTypical, block.Values.Length - 1)));
            block.Typical = 1e-8 * size;
            sizes[block.Term.Unknown] = block.Term.Operator == Operator.Identity ? size : sizes[block.Term.Unknown];
        }

        bool rescale = sizes.Max() > 1e3 * sizes.Where(double.IsNormal).DefaultIfEmpty(double.MaxValue).Min();
        if (rescale)
        {
            discretisation.ScaleColumns(system, k => double.IsNormal(sizes[k]) ? sizes[k] : sizes.Max());
        }

        outcome = newton.Iterate(Tolerance, factored: !rescale);
        if (outcome == NewtonOutcome.Stalled && system.IsLinear)
        {
            // Refinement of a linear solve stalls at its rounding errors, which the error estimate will show.
            system.Update(newton.X);
            return NewtonOutcome.Converged;
        }

        return outcome;
    }

    /// <summary>Whether a change in a condition at the level of rounding would change the solution entirely.</summary>
    private bool IsNearlySingular() =>
        !(Problem.IsInitialValue && equations is not null)
        && Enumerable
            .Range(equations is null ? 0 : System.Parts[0].Count, Problem.Conditions.Length)
            .Select(System.Response)
            .Any(response =>
                discretisation
                    .Bases.Where(
                        (basis, k) =>
                            !(Vectors.MaxAbs(response.AsSpan(discretisation.Columns[k], basis.SmoothCount)) < 1e13)
                    )
                    .Any()
            );

    private NoAnswerException Explain(NewtonOutcome outcome)
    {
        foreach (var part in outcome == NewtonOutcome.NotFinite ? System.Parts : [])
        {
            if (part.FirstNotFinite() is var (source, point))
            {
                return Diagnosis.NotANumber(
                    $"{source}",
                    Problem.Variable,
                    part.Residuals == run.Conditions ? null : discretisation.Frame.X(discretisation.PlaceOf(point))
                );
            }
        }

        return System.IsLinear ? Diagnosis.Singular(Problem.Variable) : Diagnosis.NoConvergence(Problem.Variable);
    }

    /// <summary>Follows the solution as the weight of all but the highest derivatives grows from nearly 0 to 1.</summary>
    private double[]? Homotopy()
    {
        double[]? reached = Continue(0, null);
        double weight = 0;
        for (double next = 1e-6, growth = 4, steps = 0; weight < 1 && growth > 1.01 && steps < 80; steps++)
        {
            if (Continue(next, reached) is { } further)
            {
                (reached, weight) = (further, next);
            }
            else
            {
                growth = weight == 0 ? 0 : Math.Sqrt(growth);
            }

            next = Math.Min(1, weight * growth);
        }

        return weight == 1 ? reached : null;
    }

    /// <summary>Solves F − (1 − weight) F₀ = 0, where F₀ is F without its highest derivatives. At weight 0 the rest is dropped altogether.</summary>
    private double[]? Continue(double weight, double[]? from)
    {
        var graph = Problem.Graph;
        bool IsTop(Node leaf) =>
            leaf.Payload is Term { At: null } term && term.Operator.Order == Problem.Unknowns[term.Unknown].Order;
        var partial = new Residuals(
            graph,
            Array.ConvertAll(Problem.Equations, equation =>
                equation with
                {
                    Node =
                        weight == 0
                            ? Problem
                                .TermsOf(graph, [equation])
                                .Select(graph.Of)
                                .Where(IsTop)
                                .OrderByDescending(leaf => leaf.Term.Operator.Order)
                                .FirstOrDefault()
                                ?? equation.Node
                            : graph.Subtract(
                                equation.Node,
                                graph.Multiply(
                                    graph.Substitute(equation.Node, leaf => IsTop(leaf) ? graph.Zero : leaf),
                                    1 - weight
                                )
                            ),
                }
            )
        );
        var system = discretisation.System(partial, points, watched, firstTypical);
        var newton = new DampedNewton(system, run) { MostIterations = 12, LeastDamping = 0.1 };
        return Attempt(system, newton, () => system.Update(from ?? new double[system.Size])) == NewtonOutcome.Converged
            ? newton.X
            : null;
    }
}
