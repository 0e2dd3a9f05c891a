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
    /// <summary>Room for the mesh of a small solve.</summary>
    private const int UsualElements = 32;

    /// <summary>
    /// The memory of an element is about this many copies of its series, with lists, bases and the reply.
    /// </summary>
    private const double CopiesOfSeries = 8;

    /// <summary>What a series costs beyond its coefficients, in doubles.</summary>
    private const int SeriesOverhead = 8;

    private readonly Problem problem;
    private readonly ErrorTargets targets;
    private readonly ElementGrid grid;
    private readonly ErrorTally tally;
    private readonly int[] ownTerms;
    private readonly List<Element> elements = [];
    private readonly List<double> errorRatios = [];
    private readonly List<Jump> jumps = [];
    private readonly List<double[]> scalesAtSegments = [];

    /// <summary>For each unknown, the coefficients of its start terms and then φ's on each element.</summary>
    private readonly List<double>[] coefficients;

    /// <summary>For each unknown, its own series on each element.</summary>
    private readonly List<Series>[] series;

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
        series = Array.ConvertAll(startCoefficients, _ => new List<Series>(UsualElements));
        coefficients = Array.ConvertAll(startCoefficients, start => new List<double>(
            start.Length + UsualElements * grid.Count
        ));
        for (int k = 0; k < coefficients.Length; k++)
        {
            coefficients[k].AddRange(startCoefficients[k]);
        }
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
        foreach (var (t, monitored) in targets.Terms.Index())
        {
            double step = jump.StepIn(monitored.Term, targets.Frame.Origin);
            LastEdges[t] = LastEdges[t] with { Value = LastEdges[t].Value + step };
        }
    }

    /// <summary>Keeps an element. One that is not resolved is above its limit, and could not be refined.</summary>
    public void Append(in ElementSolution solution, Neighbours neighbours, double errorRatio, bool isResolved)
    {
        double doublesPerElement = CopiesOfSeries * (grid.Count + SeriesOverhead) * series.Length;
        problem.Budget.Require(elements.Count * doublesPerElement, "The mesh");
        if (solution.Element.IsFirst)
        {
            scalesAtSegments.Add(Scales.Snapshot());
        }

        tally.Add(solution, neighbours, errorRatio, isResolved);
        Scales.Include(solution);
        elements.Add(solution.Element);
        errorRatios.Add(errorRatio);
        for (int k = 0; k < series.Length; k++)
        {
            coefficients[k].AddRange(solution.Phi(k));
            series[k].Add(SeriesOf(k, solution));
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
        double[][] all = Array.ConvertAll(coefficients, list => list.ToArray());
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

        var expansions = bases.Select((basis, k) => basis.Expand(all[k], [.. series[k]], JumpsAtOrigin(k)));
        var jumpsOf = jumps.ToLookup(jump => jump.Unknown);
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

    private IEnumerable<Series> JumpsAtOrigin(int unknown) =>
        jumps
            .Where(jump => jump.Unknown == unknown && jump is { Segment: 0, Offset: 0 })
            .Select(jump => Series.Monomial(jump.Power, jump.Coefficient * Gamma.Reciprocal(jump.Power + 1)));

    private Series SeriesOf(int unknown, in ElementSolution solution)
    {
        double order = problem.Unknowns[unknown].Order;
        if (order == 0)
        {
            return new(0, grid.Legendre, solution.Phi(unknown).ToArray());
        }

        // An unknown with a derivative is monitored, even if it is hidden.
        int term = ownTerms[unknown];

        double[] own = new double[grid.Width + 1];
        double coefficient = OwnSeries.Of(solution, term, order, LastEdges[term], own);
        return new(0, grid.Legendre, own) { Apart = (order, coefficient) };
    }
}
