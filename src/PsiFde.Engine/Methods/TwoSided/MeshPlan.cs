using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>
/// Lays out meshes that shrink geometrically toward every anchor. An error at the distance t from an anchor reaches a
/// point at the distance d as about (t/d)^(1/depth), so cells nearer than any point that is read need fewer and fewer
/// digits, and the grading ends where they need none.
/// </summary>
internal sealed class MeshPlan
{
    /// <summary>With the ratio 4, the series of a power gains a factor 3 with each term.</summary>
    private const double PointsPerDigit = 2;

    /// <summary>The digits that come before that rate sets in.</summary>
    private const double FreeDigits = 2;

    private const int FewestPoints = 4;

    /// <summary>Each resolution has so many more digits than the one before.</summary>
    private const double DigitsPerResolution = 1.5;

    /// <summary>Cuts whose distances differ by less than this share are one.</summary>
    private const double SameCut = 1e-6;

    private readonly Frame frame;

    /// <summary>For each half, the distance from its anchor to the nearest point that is read, but for 0.</summary>
    private readonly double[] nearestRead;

    /// <summary>For each half, the cuts beside the geometric ones.</summary>
    private readonly List<double>[] cuts;

    /// <summary>Under bounded data the influence falls like t/d, which is the depth 1. This leaves a margin.</summary>
    private double depthAtEnds = 1.1;

    /// <summary>At a kink in the data it falls like the square.</summary>
    private double depthAtBreakpoints = 0.55;

    public MeshPlan(Problem problem, Frame frame)
    {
        this.frame = frame;
        nearestRead = [.. Enumerable.Range(0, 2 * frame.Segments.Length).Select(LengthOf)];
        cuts = Array.ConvertAll(nearestRead, _ => new List<double>());

        Term[] terms = [.. problem.EquationTerms, .. problem.ConditionTerms, .. problem.OutputTerms];
        double[] read =
        [
            .. problem.Points,
            .. terms.Select(term => term.At).OfType<double>(),
            .. problem.Landmarks.Stops,
        ];
        foreach (var position in frame.Positions(read))
        {
            var (half, distance) = GradedMesh.HalfOf(frame, position);
            nearestRead[half] = distance > 0 ? Math.Min(nearestRead[half], distance) : nearestRead[half];
        }

        foreach (var element in problem.Landmarks.FirstMesh(frame).Where(element => !element.IsFirst))
        {
            var (half, distance) = GradedMesh.HalfOf(frame, element.Origin);
            cuts[half].Add(distance);
        }
    }

    /// <summary>The digits that the middle resolution aims at.</summary>
    public double Digits { get; set; }

    /// <summary>The mesh of a resolution: −1, 0 or 1.</summary>
    public GradedMesh Mesh(int resolution)
    {
        var halves = Enumerable.Range(0, cuts.Length);
        return new(frame, [.. halves.SelectMany(half => CellsOf(half, resolution))]);
    }

    public void Halve(Cell cell) => cuts[cell.Half].Add(cell.Near + cell.Size / 2);

    /// <summary>Grades twice as deep, for a singularity that is stronger than was assumed.</summary>
    public void Deepen()
    {
        bool breakpointsLag = frame.Segments.Length > 1 && depthAtBreakpoints < depthAtEnds;
        depthAtEnds *= breakpointsLag ? 1 : 2;
        depthAtBreakpoints *= 2;
    }

    private double LengthOf(int half) => frame.Segments[half / 2].Length / 2;

    private double Influence(int half, double distance)
    {
        bool isAtEnd = half == 0 || half == cuts.Length - 1;
        double depth = isAtEnd ? depthAtEnds : depthAtBreakpoints;
        return Math.Pow(Math.Min(1, distance / nearestRead[half]), 1 / depth);
    }

    private List<Cell> CellsOf(int half, int resolution)
    {
        double digits = Digits + DigitsPerResolution * resolution;
        double DigitsAt(double distance) => digits + Math.Log10(Influence(half, distance));

        List<double> edges = [LengthOf(half)];
        while (DigitsAt(edges[^1]) > 0)
        {
            edges.Add(edges[^1] / Grading.Ratio);
        }

        List<Cell> cells = [];
        double far = edges[0];
        foreach (double near in edges.Concat(cuts[half]).Select(edge => Exact(half, edge)).OrderDescending().Append(0))
        {
            if (near < far * (1 - SameCut))
            {
                int points = (int)Math.Ceiling(PointsPerDigit * (DigitsAt(far) - FreeDigits));
                cells.Add(new(half, near, far, Math.Max(points, FewestPoints + resolution), Influence(half, far)));
                far = near;
            }
        }

        if (half % 2 == 0)
        {
            cells.Reverse();
        }

        return cells;
    }

    /// <summary>Moves a cut to where its offset from the segment's start is a double too, if there is room.</summary>
    private double Exact(int half, double distance)
    {
        double length = frame.Segments[half / 2].Length;
        bool hasRoom = half % 2 == 1 && distance > PiecewiseBasis.FinestOffset * length;
        return hasRoom ? length - (length - distance) : distance;
    }
}
