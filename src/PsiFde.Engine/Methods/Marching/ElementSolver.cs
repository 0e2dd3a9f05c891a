using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Solves the equations on the next element of an initial value problem. Each term is its start terms, plus the
/// history of the finished elements, plus size^ν times a fixed matrix on the element's own φ.
/// </summary>
internal sealed class ElementSolver
{
    private readonly Run run;
    private readonly Layout layout;
    private readonly ElementGrid grid;
    private readonly Resolution resolution;
    private readonly DampedNewton newton;
    private readonly RelationRows rows;
    private readonly ElementTerm[] parts;
    private readonly History?[] histories;
    private readonly double[] fractions,
        predicted;
    private readonly int[] columns;
    private readonly int tableMoments;
    private readonly bool needsTables;
    private (double Size, ExponentialTable? Table) table;
    private int advanced;
    private double drift;

    public ElementSolver(Layout layout, ElementGrid grid, Resolution resolution, double[][] start)
    {
        (run, this.layout, this.grid, this.resolution, fractions) = (
            layout.Run,
            layout,
            grid,
            resolution,
            grid.Grid.Fractions
        );
        var (problem, equations, count) = (run.Problem, run.Equations, grid.Count);
        columns = [.. problem.Unknowns.Select((_, k) => k * count)];
        run.Budget.Require(Math.Pow(columns.Length * count, 2), "The matrix of one element");
        parts =
        [
            .. equations
                .Terms.Union(layout.Watches.Select(watch => watch.Term))
                .Select(term => new ElementTerm(term, layout, grid, start[term.Unknown])),
        ];
        TermBlock BlockOf(Term term) => Array.Find(parts, part => part.Block.Term == term)!.Block;

        int[] all = [.. Enumerable.Range(0, count)];
        rows = new(
            equations,
            Array.ConvertAll(equations.Terms, BlockOf),
            Array.ConvertAll(columns, _ => all),
            new Position[count],
            resolution.Known(problem)
        );
        System = new([rows], [], Array.ConvertAll(layout.Watches, watch => BlockOf(watch.Term)), run.Budget);
        newton = new(System, run) { MostIterations = 25, LeastDamping = 0.02 };
        predicted = new double[System.Size];

        int[] powers =
        [
            .. columns.Select(
                (_, k) => parts.Max(part => part.Block.Term.Unknown == k ? part.Kernel?.Power ?? -1 : -1)
            ),
        ];
        histories = Array.ConvertAll(powers, power =>
            power < 0 ? null : new History(power, fractions, layout.Frame.Length)
        );
        (tableMoments, needsTables) = (
            count + powers.Max(),
            Array.Exists(parts, part => part.Kernel is { IsPolynomial: false })
        );
    }

    public NonlinearSystem System { get; }

    /// <summary>The last element that was tried.</summary>
    public ElementView View { get; private set; }

    /// <summary>After a failure: whether the element holds a finite first prediction.</summary>
    public bool HasPrediction { get; private set; }

    /// <summary>After a failure, the equation that was not finite.</summary>
    public Source? Culprit { get; private set; }

    /// <summary>Starts from the same element of the coarse pass if there is one, else from the terms held at their last values.</summary>
    public NewtonOutcome Solve(Element element, Gauge gauge, int coarseIndex = -1)
    {
        Prepare(element, gauge);
        (HasPrediction, Culprit) = (false, null);
        double tolerance = Math.Max(resolution.Goal * (resolution.Coarse is null ? 1e-3 : 1e-5), 2e-16);
        if (coarseIndex >= 0 && !System.IsLinear)
        {
            Array.Clear(newton.X);
            for (int k = 0; k < columns.Length; k++)
            {
                resolution.Coarse!.Phi(k, coarseIndex).CopyTo(newton.X.AsSpan(columns[k]));
            }

            if (newton.Iterate(tolerance, factored: false) == NewtonOutcome.Converged)
            {
                return NewtonOutcome.Converged;
            }
        }

        var outcome = Attempt(element, tolerance, null);
        for (
            int k = 0;
            k < 2
                && outcome != NewtonOutcome.Converged
                && !System.IsLinear
                && (element.IsFirst ? !HasPrediction : outcome == NewtonOutcome.Singular);
            k++
        )
        {
            outcome =
                Attempt(element, tolerance, 1 - 2 * k) == NewtonOutcome.Converged ? NewtonOutcome.Converged : outcome;
        }

        if (outcome != NewtonOutcome.Converged && HasPrediction)
        {
            predicted.CopyTo(newton.X, 0);
            System.Update(predicted);
        }

        return outcome;
    }

    /// <summary>Adds the last element to the history.</summary>
    public void Advance()
    {
        // Once the solution has moved, each element leaves a rounding in the history, and it stays there.
        if (advanced > 0 || Vectors.MaxAbs(newton.X) > 0)
        {
            drift += Math.CopySign(0.5, Floating.Scatter(++advanced));
        }

        for (int k = 0; k < histories.Length; k++)
        {
            histories[k]?.Append(View.Element.Size, View.Series(k), resolution.Bias, table.Table);
        }

        foreach (var part in parts)
        {
            part.Last = part.Block.Values[^1];
        }
    }

    /// <summary>With a <paramref name="nudge"/>, terms that are all φ start from that value, since 0 may be a singular point of the equation.</summary>
    private NewtonOutcome Attempt(Element element, double tolerance, double? nudge)
    {
        bool origin = element is { Segment: 0, IsFirst: true };
        foreach (var part in parts)
        {
            var block = part.Block;
            if (part.Kernel is null && nudge is { } value)
            {
                Array.Fill(block.Values, value);
            }
            else if (
                origin
                && part.Kernel is null
                && !System.IsLinear
                && run.Problem.Unknowns[block.Term.Unknown].Guess is not null
            )
            {
                Guess.Values(run.Problem, block.Term, layout.Frame, rows.Positions).CopyTo(block.Values, 0);
            }
            else if (origin || System.IsLinear)
            {
                block.Offset.CopyTo(block.Values, 0);
            }
            else
            {
                Array.Fill(block.Values, part.Last);
            }
        }

        var outcome = newton.Predict();
        if (outcome == NewtonOutcome.Converged && !System.IsLinear)
        {
            newton.X.CopyTo(predicted, 0);
            HasPrediction = true;
            outcome = newton.Iterate(tolerance, factored: true);
        }

        Culprit ??= outcome == NewtonOutcome.NotFinite ? rows.FirstNotFinite()?.Source : null;
        return outcome;
    }

    private void Prepare(Element element, Gauge gauge)
    {
        run.Budget.Check();
        View = new(element, newton.X, columns, System.Watched, 0, grid);
        if (run.Equations.HasData || element.IsFirst)
        {
            layout.Frame.Locate(
                element.Origin,
                element.Size,
                fractions,
                rows.Positions,
                run.Equations.NeedsX || Array.Exists(run.Problem.Unknowns, unknown => unknown.Guess is not null)
            );
        }

        rows.Load();
        table = element.Size == table.Size || !needsTables ? table : (element.Size, TableFor(element.Size));
        foreach (var part in parts)
        {
            part.Prepare(
                layout.Frame.Distance(element.Origin),
                element.Size,
                fractions,
                histories[part.Block.Term.Unknown],
                table.Table
            );
            if (part.Kernel is not null && resolution.Coarse is null)
            {
                part.Disturb(resolution.Bias, drift);
            }
        }

        for (int w = 0; w < System.Watched.Length; w++)
        {
            System.Watched[w].Typical = gauge.Size(w);
        }

        for (int k = 0; k < columns.Length && columns.Length > 1; k++)
        {
            double size = run.Problem.Unknowns[k].Hidden ? Vectors.MaxAbs(View.Series(k)) : gauge.Size(k);
            double scale =
                size * Math.Pow(Math.Max(element.Size, 1e-8 * layout.Frame.Length), -run.Problem.Unknowns[k].Order);
            System.ColumnScales.AsSpan(columns[k], fractions.Length).Fill(scale is > 1e-100 and < 1e100 ? scale : 1);
        }
    }

    /// <summary>Sizes with a short mantissa recur in every solve. Others come from a breakpoint or the end, and get a table of their own.</summary>
    private ExponentialTable TableFor(double size)
    {
        double mantissa = Math.ScaleB(size, -Math.ILogB(size));
        return double.IsInteger(16 * mantissa)
            ? run.Cache.Get(
                new(
                    nameof(ExponentialTable),
                    fractions.Length,
                    Order: mantissa,
                    Variant: 4 * tableMoments + (int)grid.Grid.Kind
                ),
                key => new ExponentialTable(key.Order, fractions, tableMoments, ExponentialTable.Lowest),
                built => built.Bytes
            )
            : new(mantissa, fractions, tableMoments, History.FirstNeeded(size, layout.Frame.Length));
    }
}
