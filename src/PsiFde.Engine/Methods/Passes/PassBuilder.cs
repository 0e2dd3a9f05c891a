using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>Gathers the accepted elements of a pass in order, and what the error test needs to know of them.</summary>
internal sealed class PassBuilder
{
    /// <summary>
    /// The copies of an element's series that are held at once: φ and u here, φ again in the pass that is built, and φ
    /// and u in the pass that it is compared with.
    /// </summary>
    private const double CopiesOfSeries = 5;

    /// <summary>What a series costs beyond its coefficients, in doubles.</summary>
    private const int SeriesOverhead = 4;

    private readonly Problem problem;
    private readonly ErrorTargets targets;
    private readonly ElementGrid grid;
    private readonly ErrorTally tally;
    private readonly int[] ownTerms;
    private readonly List<Element> elements = [];
    private readonly List<double> errorRatios = [];
    private readonly List<Jump> jumps = [];
    private readonly List<double[]> scalesAtSegments = [];

    private readonly double[][] startCoefficients;

    /// <summary>For each element, a row for each unknown: the series of φ.</summary>
    private readonly List<Matrix> phis = [];

    /// <summary>The same for each unknown's own series, followed by the coefficient of the power beside it.</summary>
    private readonly List<Matrix> ownSeries = [];

    public PassBuilder(
        Problem problem,
        ErrorTargets targets,
        ElementGrid grid,
        Resolution resolution,
        double[][] startCoefficients
    )
    {
        this.problem = problem;
        this.targets = targets;
        this.grid = grid;
        Scales = new(targets, resolution.Floor);
        LastEdges = new Edge[targets.Terms.Length];
        ownTerms = MonitoredTerm.OwnIndices(targets.Terms, problem.Unknowns.Length);
        tally = new(targets, resolution.Goal, problem.IsInitialValue);
        this.startCoefficients = startCoefficients;
    }

    /// <summary>The size of each monitored term so far.</summary>
    public TermScales Scales { get; }

    /// <summary>Each monitored term at the end of the last element.</summary>
    public Edge[] LastEdges { get; }

    /// <summary>Each element's error over the goal.</summary>
    public IReadOnlyList<double> ErrorRatios => errorRatios;

    /// <summary>Adds a jump, before the first element of its segment.</summary>
    public void Add(Jump jump)
    {
        jumps.Add(jump);
        foreach (int t in targets.TermsOf[jump.Unknown])
        {
            double step = jump.StepIn(targets.Terms[t].Term, targets.Frame.Origin);
            LastEdges[t] = LastEdges[t] with { Value = LastEdges[t].Value + step };
        }
    }

    /// <summary>Keeps an element. One that is not resolved is above its limit, and could not be refined.</summary>
    public void Append(in ElementSolution solution, Neighbours neighbours, double errorRatio, bool isResolved)
    {
        int unknowns = problem.Unknowns.Length;
        double doublesPerElement = CopiesOfSeries * (grid.Count + SeriesOverhead) * unknowns;
        problem.Budget.Require(elements.Count * doublesPerElement, "The mesh");
        if (solution.Element.IsFirst)
        {
            scalesAtSegments.Add(Scales.Snapshot());
        }

        tally.Add(solution, neighbours, errorRatio, isResolved);
        Scales.Include(solution);
        elements.Add(solution.Element);
        errorRatios.Add(errorRatio);
        phis.Add(new(unknowns, grid.Count));
        ownSeries.Add(new(unknowns, grid.Width + 2));
        for (int k = 0; k < unknowns; k++)
        {
            solution.Phi(k).CopyTo(phis[^1].Row(k));

            // An unknown with a derivative is monitored, even if it is hidden.
            if (problem.Unknowns[k].Order is not 0 and var order)
            {
                var own = ownSeries[^1].Row(k);
                own[^1] = OwnSeries.Of(solution, ownTerms[k], order, LastEdges[ownTerms[k]], own[..^1]);
            }
        }

        for (int t = 0; t < LastEdges.Length; t++)
        {
            LastEdges[t] = Edge.AtEnd(solution, t, targets.Terms[t]);
        }
    }

    /// <summary>Throws if some φ is not integrable. The <paramref name="stop"/> is where an event ended it.</summary>
    public Pass Build(Place? stop = null)
    {
        var frame = targets.Frame;
        Element[] mesh = [.. elements];
        double[][] all = [.. Enumerable.Range(0, problem.Unknowns.Length).Select(CoefficientsOf)];
        var bases = Array.ConvertAll(problem.Unknowns, unknown => new IntegratedBasis(
            frame,
            unknown,
            mesh,
            grid.Count,
            problem.Budget
        )
        {
            LayerWidth = problem.Landmarks.Layers.LongestFirst,
        });
        var errors = tally.Total(Scales);
        bool startIsUnresolved = errors.FirstUnresolved is { IsAtOrigin: true };
        foreach (var (k, unknown) in problem.Unknowns.Index())
        {
            double scale = unknown.Hidden ? 0 : Scales.Of(k);
            if (
                !Integrability.Holds(
                    unknown,
                    bases[k],
                    all[k],
                    mesh[0].Size,
                    scale,
                    startIsUnresolved,
                    problem.StartsWithStep
                )
            )
            {
                throw Diagnosis.NotIntegrable(unknown.Name, problem.Variable, frame.OriginX);
            }
        }

        var jumpsOf = jumps.ToLookup(jump => jump.Unknown);
        var orders = problem.Unknowns.Select(unknown => unknown.Order).Distinct();
        var closedForms = orders.ToDictionary(order => order, order => IntegratedBasis.ClosedForm(order, grid.Count));
        var expansions = bases.Select(
            (basis, k) =>
                basis.Expand(all[k], SeriesOf(k, all[k]), AtOrigin(jumpsOf[k]), closedForms[problem.Unknowns[k].Order])
        );
        JumpSums[] jumpSums = [.. bases.Select((_, k) => new JumpSums(jumpsOf[k], frame, problem.Budget))];
        HighDerivatives[] readers =
        [
            .. bases.Select((basis, k) => new HighDerivatives(basis, problem.Unknowns[k].Order, mesh, all[k])),
        ];
        var approximation = new Approximation(
            new()
            {
                Name = MethodChoice.MultiDomain,
                Degree = grid.Count - 1,
                Elements = mesh.Length,
            },
            [.. expansions.Select(expansion => stop is { } end ? expansion.Until(end) : expansion)],
            (k, op, place) => readers[k].Apply(op, place).Value + jumpSums[k].Under(op, place),
            () => EndsOf(mesh, frame, stop is { } end ? frame.X(end) : frame.Segments[^1].To.X)
        )
        {
            Error = (k, op, place) => readers[k].Error(op, place),
        };
        return new(approximation, mesh, all, [.. errorRatios], [.. scalesAtSegments], errors)
        {
            FinalScales = Scales.Snapshot(),
        };
    }

    private static double[] EndsOf(Element[] mesh, Frame frame, double endX)
    {
        double StartOf(Element element) =>
            element.Origin.Offset == 0 ? frame.Segments[element.Segment].From.X : frame.X(element.Origin);

        return [.. mesh.Select(StartOf).Append(endX).Distinct().Order()];
    }

    private static IEnumerable<Series> AtOrigin(IEnumerable<Jump> jumps) =>
        jumps
            .Where(jump => jump is { Segment: 0, Offset: 0 })
            .Select(jump => Series.Monomial(jump.Power, jump.Coefficient * Gamma.Reciprocal(jump.Power + 1)));

    /// <summary>Those of an unknown's start terms, and then φ's on each element.</summary>
    private double[] CoefficientsOf(int unknown)
    {
        problem.Budget.CheckEvery(unknown);
        double[] start = startCoefficients[unknown];
        double[] coefficients = new double[start.Length + phis.Count * grid.Count];
        start.CopyTo(coefficients, 0);
        for (int e = 0; e < phis.Count; e++)
        {
            phis[e].Row(unknown).CopyTo(coefficients.AsSpan(start.Length + e * grid.Count));
        }

        return coefficients;
    }

    /// <summary>An unknown on each element. One with no derivative is its φ.</summary>
    private Series[] SeriesOf(int unknown, double[] coefficients)
    {
        double order = problem.Unknowns[unknown].Order;
        var series = new Series[elements.Count];
        for (int e = 0; e < series.Length; e++)
        {
            var own = ownSeries[e];
            int firstOfPhi = startCoefficients[unknown].Length + e * grid.Count;
            series[e] =
                order == 0
                    ? new(0, grid.Legendre, new(coefficients, firstOfPhi, grid.Count))
                    : new(0, grid.Legendre, new(own.Data, unknown * own.Columns, own.Columns - 1))
                    {
                        Apart = (order, own.Row(unknown)[^1]),
                    };
        }

        return series;
    }
}
