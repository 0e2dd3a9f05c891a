using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>The solution on one graded mesh, and what can be read from it.</summary>
internal sealed class GradedSolution
{
    /// <summary>Within this share of a segment's end, the rounding of a place can show in a value.</summary>
    private const double NearSegmentEnd = 1e-2;

    /// <summary>
    /// A rough cell spoils the tails of the others, so those far below its own wait until it is mended.
    /// </summary>
    private const double ShareOfWorst = 0.1;

    /// <summary>Each part of a sum holds the roundings of its row and of its coefficient.</summary>
    private const double RoundingsOfPart = 2;

    private readonly PiecewiseBasis[] bases;
    private readonly double[][] coefficients;
    private readonly GradedMesh mesh;
    private readonly Dictionary<(int Unknown, Operator Operator), OperatorRows> rows = [];

    public GradedSolution(Problem problem, PiecewiseBasis[] bases, double[][] coefficients, Spot[] nodes)
    {
        this.bases = bases;
        this.coefficients = coefficients;
        mesh = bases[0].Mesh;
        var method = new MethodUsed
        {
            Name = MethodChoice.MultiDomain,
            Degree = bases.Max(basis => basis.MostTerms) - 1,
            Elements = mesh.Cells.Length,
        };
        var graded = mesh;
        Approximation = new(method, [.. bases.Select((basis, k) => basis.Expand(coefficients[k]))], Apply, () =>
            [.. nodes.Select(spot => graded.PositionOf(spot, needsX: true).X).Distinct()]
        )
        {
            Error = (unknown, op, place) => RoundingOfSum(unknown, op, place) + ErrorOfPlace(unknown, op, place),
        };
        Sampled = Sample(problem);
    }

    public Approximation Approximation { get; }

    public SampledApproximation Sampled { get; }

    /// <summary>The largest tail of an unknown's series, as far as it reaches the output points.</summary>
    public double LargestTail(int unknown) => Enumerable.Range(0, mesh.Cells.Length).Max(cell => Tail(unknown, cell));

    /// <summary>The cells, but for those at an anchor, where a tail is above this share of its unknown.</summary>
    public Cell[] Unresolved(double share)
    {
        var ranges = Approximation.Expansions.Select(expansion => expansion.Range());
        double[] allowed = [.. ranges.Select(range => share * Math.Max(-range.Least, range.Greatest))];
        double ExcessOf(Cell cell, int index) =>
            cell.Near == 0 ? 0 : allowed.Select((most, k) => most > 0 ? Tail(k, index) / most : 0).Max();

        double[] excesses = [.. mesh.Cells.Select(ExcessOf)];
        double threshold = Math.Max(1, ShareOfWorst * excesses.Max());
        return [.. mesh.Cells.Where((_, index) => excesses[index] > threshold)];
    }

    /// <summary>The size of an unknown at the inner edge of the smallest cell at an end.</summary>
    public double NextTo(Side end, int unknown)
    {
        var edge = end == Side.Left ? mesh.SpotAt(0, 1) : mesh.SpotAt(mesh.Cells.Length - 1, -1);
        return Math.Abs(bases[unknown].ValueAt(edge, coefficients[unknown]));
    }

    private double Tail(int unknown, int cell) =>
        mesh.Cells[cell].Influence * bases[unknown].Tail(cell, coefficients[unknown]);

    /// <summary>The unknowns are read again by position, which near b is finer than a place.</summary>
    private SampledApproximation Sample(Problem problem)
    {
        var sampler = new OutputSampler(problem, problem.Points);
        var sampled = sampler.Observe(Approximation, problem.KnownOperators.Fine);
        foreach (var (i, position) in mesh.Frame.Positions(problem.Points).Index())
        {
            problem.Budget.CheckEvery(i);
            var spot = mesh.SpotOf(position);
            for (int k = 0; k < sampler.Unknowns; k++)
            {
                sampled.Values[k][i] = IsPinned(k, spot) ? 0 : bases[k].ValueAt(spot, coefficients[k]);
            }
        }

        return sampled;
    }

    private bool IsPinned(int unknown, Spot spot) =>
        Array.Exists(bases[unknown].Joining.Pinned, end =>
            end == Side.Left ? spot is (0, 0, _) : spot.Cell == mesh.Cells.Length - 1 && spot.ToEnd == 0
        );

    private double Apply(int unknown, Operator op, Place place)
    {
        double[] row = new double[bases[unknown].Count];
        RowsOf(unknown, op).Write(mesh.SpotOf(place), row);
        return Vectors.Dot(row, coefficients[unknown]);
    }

    private OperatorRows RowsOf(int unknown, Operator op) =>
        rows.TryGetValue((unknown, op), out var own) ? own : rows[(unknown, op)] = new(bases[unknown], op);

    /// <summary>The parts of a derivative cancel, and resolutions with the same cells round them alike.</summary>
    private double RoundingOfSum(int unknown, Operator op, Place place) =>
        RoundingsOfPart * Floating.Epsilon * RowsOf(unknown, op).SizeOfParts(mesh.SpotOf(place), coefficients[unknown]);

    /// <summary>How far a value moves with the rounding of its place.</summary>
    private double ErrorOfPlace(int unknown, Operator op, Place place)
    {
        double length = mesh.Frame.Segments[place.Segment].Length;
        double toEnd = length - place.Offset;
        if (toEnd == 0 || toEnd > NearSegmentEnd * length)
        {
            return 0;
        }

        var moved = place with { Offset = place.Offset - 2 * Floating.Ulp(length) };
        return Math.Abs(Apply(unknown, op, moved) - Apply(unknown, op, place));
    }
}
