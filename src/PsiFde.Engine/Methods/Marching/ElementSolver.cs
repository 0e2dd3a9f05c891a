using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.Switching;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Solves F(x, L₁u, L₂u, …) = 0 at the points of the next element, for the Legendre series of each φ there.
/// Each term is an offset from the <see cref="Past"/> plus a matrix on that series.
/// </summary>
internal sealed class ElementSolver
{
    /// <summary>Newton's method cannot be asked for less than a rounding.</summary>
    private const double LeastTolerance = 2e-16;

    /// <summary>An error that is small beside u may be large beside a denominator such as 10⁻⁹ + u.</summary>
    private const double ToleranceWithPoles = 1e-14;

    /// <summary>φ is about u/h^μ. On smaller elements than this share of the domain, that would overstate it.</summary>
    private const double LeastSizeForScale = 1e-8;

    /// <summary>An error of this share on each element leaves the probe's growth right over any march.</summary>
    private const double LinearisedAccuracy = 1e-7;

    /// <summary>A scale further from 1 than this could overflow in the Jacobian.</summary>
    private const double WidestScale = 1e100;

    /// <summary>
    /// Values for φ to start from where 0 is a singular point of the equation, as it is of (u')² = 1.
    /// </summary>
    private static readonly double[] Nudges = [1, -1];

    private readonly Problem problem;
    private readonly double[] modes;
    private readonly KnownTermValues knownTerms;
    private readonly bool hasData;
    private readonly Past past;
    private readonly Frame frame;
    private readonly ElementGrid grid;
    private readonly Position[] positions;
    private readonly RelationRows rows;
    private readonly NonlinearSystem system;
    private readonly DampedNewton newton;
    private readonly double tolerance;
    private readonly bool needsX;
    private readonly int[] columns;
    private readonly int[] ownTerms;
    private readonly double[][] monitoredValues;
    private readonly double[] coefficients;
    private readonly double[] prediction;
    private readonly RecurringFactors? recurring;

    public ElementSolver(
        Problem problem,
        HeldSwitches switches,
        double[] modes,
        Past past,
        ErrorTargets targets,
        ElementGrid grid,
        Resolution resolution,
        IterationCounter counter
    )
    {
        this.problem = problem;
        this.modes = modes;
        this.past = past;
        this.grid = grid;
        frame = targets.Frame;
        tolerance = Math.Max(resolution.Goal * resolution.Kind.NewtonShare, LeastTolerance);
        DividesByUnknowns = !switches.Equations.IsLinear && RoughParts.DividesByUnknowns(problem);
        if (DividesByUnknowns)
        {
            tolerance = Math.Min(tolerance, ToleranceWithPoles);
        }

        knownTerms = resolution.Kind.Quadrature(problem.KnownOperators);
        hasData = switches.Equations.HasData || switches.Arguments.HasData;
        needsX = switches.Equations.NeedsX || switches.Arguments.NeedsX || Guess.IsGiven(problem);
        columns = [.. problem.Unknowns.Select((_, k) => k * grid.Count)];

        ownTerms = MonitoredTerm.OwnIndices(targets.Terms, columns.Length);
        positions = new Position[grid.Count];
        rows = RowsOf(switches.Equations);

        var monitored = Array.ConvertAll(targets.Terms, term => past.BlockOf(term.Term));
        monitoredValues = Array.ConvertAll(monitored, block => block.Values);
        var jacobian = ElementJacobians.For(problem, switches.Equations, rows.Blocks, grid);
        system = new([rows], [], monitored, _ => jacobian, problem.Budget);
        system.Watch(past.VaryingBlocks);
        newton = new(system, NewtonLimits.Element, counter, problem.Budget);
        coefficients = new double[system.Size];
        prediction = new double[system.Size];

        // The factors of a system also depend on the sizes of its unknowns.
        bool recurs = columns.Length == 1 && switches.Equations.HasConstantSlopes && past.DependsOnSizeAlone;
        recurring = recurs ? new(system.Size) : null;
    }

    public bool DividesByUnknowns { get; }

    /// <summary>Solves from a prediction in which each term keeps the value that it last had.</summary>
    public ElementAttempt Solve(Element element, TermScales scales)
    {
        Prepare(element, scales);
        return SolveFromPrediction(element);
    }

    /// <summary>
    /// Solves from element <paramref name="index"/> of an earlier pass, and failing that from a prediction.
    /// </summary>
    public ElementAttempt SolveAgain(Pass earlier, int index, TermScales scales)
    {
        var element = earlier.Elements[index];
        Prepare(element, scales);
        if (system.IsLinear)
        {
            return SolveFromPrediction(element);
        }

        Array.Clear(coefficients);
        for (int k = 0; k < columns.Length; k++)
        {
            earlier.Phi(k, index).CopyTo(coefficients.AsSpan(columns[k]));
        }

        var outcome = newton.Iterate(coefficients, tolerance, reuseFactors: false);
        return outcome == NewtonOutcome.Converged
            ? new(outcome, SolutionOn(element), HasValues: true)
            : SolveFromPrediction(element);
    }

    /// <summary>Relations at the points of whichever element was solved last.</summary>
    public RelationRows RowsOf(Residuals relations)
    {
        int[] everyPoint = [.. Enumerable.Range(0, grid.Count)];
        int[][] points = Array.ConvertAll(relations.Relations, _ => everyPoint);
        return new(relations, Array.ConvertAll(relations.Terms, past.BlockOf), points, positions, knownTerms)
        {
            Modes = modes,
        };
    }

    /// <summary>
    /// The φ that solves the equations as linearised in the last attempt, for terms with these offsets.
    /// </summary>
    public void SolveLinearised(TermBlock[] terms, Span<double> phi)
    {
        rows.ApplySlopes(terms, phi);
        system.Step(phi, LinearisedAccuracy);
    }

    /// <summary>Brings the terms up to date, after a change to the coefficients of the last attempt.</summary>
    public void UpdateTerms() => system.Update(coefficients);

    /// <summary>What rounding does to the solution of the last attempt.</summary>
    public IRoundingLevel SampleRounding() => new SampledRounding(system, coefficients);

    private ElementSolution SolutionOn(Element element) =>
        new(element, grid, coefficients, columns, monitoredValues, 0);

    private void Prepare(Element element, TermScales scales)
    {
        problem.Budget.Check();
        if (hasData || element.IsFirst)
        {
            frame.Locate(element.Origin, element.Size, grid.Fractions, positions, needsX);
        }

        rows.Load();
        past.Prepare(element);
        system.Use(recurring?.For(element.Size));
        for (int t = 0; t < system.Monitored.Length; t++)
        {
            system.Monitored[t].TypicalSize = scales.Of(t);
        }

        if (columns.Length > 1)
        {
            ScaleUnknowns(element, scales);
        }
    }

    /// <summary>Unknowns of very different size would mislead the pivoting.</summary>
    private void ScaleUnknowns(Element element, TermScales scales)
    {
        double size = Math.Max(element.Size, LeastSizeForScale * frame.Length);
        for (int k = 0; k < columns.Length; k++)
        {
            var unknown = problem.Unknowns[k];
            double magnitude =
                ownTerms[k] < 0 ? Vectors.MaxAbs(coefficients.AsSpan(columns[k], grid.Count)) : scales.Of(ownTerms[k]);
            double scale = magnitude * Math.Pow(size, -unknown.Order);
            bool usable = scale is > 1 / WidestScale and < WidestScale;
            system.ColumnScales.AsSpan(columns[k], grid.Count).Fill(usable ? scale : 1);
        }
    }

    private ElementAttempt SolveFromPrediction(Element element)
    {
        HoldTerms(element);
        var attempt = PredictAndCorrect(element);
        foreach (double nudge in Nudges)
        {
            if (!MayHaveStartedAtSingularPoint(attempt))
            {
                break;
            }

            HoldTerms(element);
            HoldPhi(nudge);
            var retry = PredictAndCorrect(element);
            attempt = retry.IsSolved
                ? retry
                : attempt with
                {
                    HasValues = attempt.HasValues || retry.HasValues,
                    NotFinite = attempt.NotFinite ?? retry.NotFinite,
                };
        }

        if (!attempt.IsSolved && attempt.HasValues)
        {
            prediction.CopyTo(coefficients, 0);
            system.Update(coefficients);
        }

        return attempt;
    }

    private bool MayHaveStartedAtSingularPoint(in ElementAttempt attempt)
    {
        if (attempt.IsSolved || system.IsLinear)
        {
            return false;
        }

        return attempt.Solution.Element.IsFirst ? !attempt.HasValues : attempt.Outcome == NewtonOutcome.Singular;
    }

    /// <summary>Gives each term the values that the equations are first linearised at.</summary>
    private void HoldTerms(Element element)
    {
        bool atOrigin = element.IsAtOrigin;
        for (int t = 0; t < past.Terms.Length; t++)
        {
            var block = past.Terms[t].Block;
            bool isGuessed = past.Terms[t].IsPhi && problem.Unknowns[block.Term.Unknown].Guess is not null;
            if (atOrigin && isGuessed && !system.IsLinear)
            {
                Guess.Values(problem, block.Term, frame, positions).CopyTo(block.Values, 0);
            }
            else if (atOrigin || system.IsLinear)
            {
                block.Offset.CopyTo(block.Values, 0);
            }
            else
            {
                Array.Fill(block.Values, past.EndValues[t]);
            }
        }
    }

    private void HoldPhi(double value)
    {
        foreach (var term in past.Terms)
        {
            if (term.IsPhi)
            {
                // A guess that is too small to start from still chooses the side that is tried first.
                bool isGuessedNegative =
                    problem.Unknowns[term.Block.Term.Unknown].Guess is not null && term.Block.Values[^1] < 0;
                Array.Fill(term.Block.Values, isGuessedNegative ? -value : value);
            }
        }
    }

    /// <summary>For a linear equation the prediction is the solution.</summary>
    private ElementAttempt PredictAndCorrect(Element element)
    {
        var outcome = newton.Predict(coefficients, tolerance);
        bool predicted = outcome == NewtonOutcome.Converged;
        if (predicted && !system.IsLinear)
        {
            coefficients.CopyTo(prediction, 0);
            outcome = newton.Iterate(coefficients, tolerance, reuseFactors: true);
        }

        var notFinite = outcome == NewtonOutcome.NotFinite ? rows.FirstNotFinite()?.Source : null;
        return new(outcome, SolutionOn(element), predicted, notFinite);
    }
}
