using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>
/// An unknown itself as a Legendre series on each cell. A series has a term for each collocation point, and one for
/// each derivative that is continuous between cells.
/// </summary>
internal sealed class PiecewiseBasis
{
    /// <summary>Offsets from a segment's start cannot tell cells apart within this share of its end.</summary>
    public const double FinestOffset = 16 * Floating.Epsilon;

    private readonly int[] firstColumn;
    private readonly JacobiPolynomials legendre;

    public PiecewiseBasis(GradedMesh mesh, Joining joining)
    {
        Mesh = mesh;
        Joining = joining;
        int[] counts = Array.ConvertAll(mesh.Cells, cell => cell.Points + joining.Continuous);
        firstColumn = Sums.Before(counts);
        Count = counts.Sum();
        MostTerms = counts.Max();
        legendre = new(JacobiFamily.Legendre, MostTerms);
    }

    public GradedMesh Mesh { get; }

    public Joining Joining { get; }

    public int Count { get; }

    public int MostTerms { get; }

    /// <summary>
    /// Turns a linear map's values on each Pₖ into its values on each dPₖ/dτ, by P′ₖ = P′ₖ₋₂ + (2k − 1) Pₖ₋₁.
    /// </summary>
    public static void Differentiate(Span<double> values, double size)
    {
        double scale = 2 / size;
        double before = 0;
        double current = 0;
        for (int k = 0; k < values.Length; k++)
        {
            double next = before + (2 * k + 1) * scale * values[k];
            values[k] = current;
            (before, current) = (current, next);
        }
    }

    /// <summary>The coefficients that belong to a cell.</summary>
    public Range RangeOf(int cell) =>
        firstColumn[cell]..(firstColumn[cell] + Mesh.Cells[cell].Points + Joining.Continuous);

    /// <summary>A whole derivative of each of a cell's terms.</summary>
    public void Derivatives(int order, Spot spot, Span<double> values)
    {
        double size = Mesh.Cells[spot.Cell].Size;
        legendre.Values((spot.FromStart - spot.ToEnd) / size, values);
        for (int k = 0; k < order; k++)
        {
            Differentiate(values, size);
        }
    }

    public double ValueAt(Spot spot, double[] coefficients) =>
        legendre.Sum(
            coefficients.AsSpan(RangeOf(spot.Cell)),
            (spot.FromStart - spot.ToEnd) / Mesh.Cells[spot.Cell].Size
        );

    /// <summary>
    /// Rows that must be 0, each with its first column: the jumps between cells, and the pinned ends.
    /// </summary>
    public IEnumerable<(Matrix Rows, int Column)> Constraints()
    {
        int last = Mesh.Cells.Length - 1;
        for (int cell = 0; cell < last && Joining.Continuous > 0; cell++)
        {
            yield return (JumpsAfter(cell), firstColumn[cell]);
        }

        foreach (var end in Joining.Pinned)
        {
            var spot = end == Side.Left ? Mesh.SpotAt(0, -1) : Mesh.SpotAt(last, 1);
            var row = new Matrix(1, TermsOf(spot.Cell));
            Derivatives(0, spot, row.Data);
            yield return (row, firstColumn[spot.Cell]);
        }
    }

    /// <summary>The size of each coefficient in a function of size 1, which varies little over a small cell.</summary>
    public void Scales(Span<double> scales)
    {
        foreach (var (index, cell) in Mesh.Cells.Index())
        {
            var own = scales[RangeOf(index)];
            for (int k = 0; k < own.Length; k++)
            {
                own[k] = Math.Pow(cell.Size / Mesh.Frame.Length, Math.Min(k, Joining.Smoothness));
            }
        }
    }

    /// <summary>The size of the last two coefficients of a cell.</summary>
    public double Tail(int cell, double[] coefficients) => Vectors.MaxAbs(coefficients.AsSpan(RangeOf(cell))[^2..]);

    /// <summary>
    /// The function with these coefficients. One straight piece stands for the cells past the finest offset.
    /// </summary>
    public Expansion Expand(double[] coefficients)
    {
        List<Element> elements = [];
        List<Series> series = [];
        foreach (var (index, cell) in Mesh.Cells.Index())
        {
            double finest = cell.IsInSecondHalf ? FinestOffset * Mesh.Frame.Segments[cell.Segment].Length : -1;
            if (cell.Far <= finest)
            {
                continue;
            }

            var start = Mesh.SpotAt(index, -1);
            bool standsForRest = cell.Near > 0 && cell.Near <= finest;
            double[] terms = standsForRest ? LineToSegmentEnd(start, coefficients) : coefficients[RangeOf(index)];
            elements.Add(new(cell.Segment, Mesh.PlaceOf(start).Offset, standsForRest ? cell.Far : cell.Size));
            series.Add(new(0, legendre, terms));
        }

        double? atOrigin = Joining.Pinned.Contains(Side.Left) ? 0 : null;
        return new(Mesh.Frame, [.. elements], [.. series], [], atOrigin);
    }

    private int TermsOf(int cell) => RangeOf(cell).GetOffsetAndLength(Count).Length;

    private double[] LineToSegmentEnd(Spot start, double[] coefficients)
    {
        int last = Array.FindIndex(Mesh.Cells, start.Cell, cell => cell.Near == 0);
        double from = ValueAt(start, coefficients);
        double to = ValueAt(Mesh.SpotAt(last, 1), coefficients);
        return [(to + from) / 2, (to - from) / 2];
    }

    private Matrix JumpsAfter(int cell)
    {
        int terms = TermsOf(cell);
        var rows = new Matrix(Joining.Continuous, terms + TermsOf(cell + 1));
        for (int order = 0; order < rows.Rows; order++)
        {
            var before = rows.Row(order)[..terms];
            Derivatives(order, Mesh.SpotAt(cell, 1), before);
            TensorPrimitives.Negate(before, before);
            Derivatives(order, Mesh.SpotAt(cell + 1, -1), rows.Row(order)[terms..]);
        }

        return rows;
    }
}
