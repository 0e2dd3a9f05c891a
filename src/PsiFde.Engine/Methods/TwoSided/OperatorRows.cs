using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>
/// An operator on a <see cref="PiecewiseBasis"/>, as a row for each spot. A derivative of order μ is taken as
/// I^(1−μ) δu plus the effect of u's jumps. On u itself, neighbouring small cells would cancel; on δ²u, the cells at a
/// singular end would.
/// </summary>
internal sealed class OperatorRows
{
    /// <summary>Within this share of a cell from its edge, the parts of the two neighbours cancel too much.</summary>
    private const double EdgeZone = 1e-4;

    /// <summary>
    /// Where cells are not joined, they differ by a rounding, whose derivative grows like distance^−μ.
    /// </summary>
    private const double EdgeZoneOfUnjoined = 2e-3;

    /// <summary>At an anchor, a derivative is read in the middle of the smallest cell.</summary>
    private const double InsideAnchor = 0;

    /// <summary>Within the edge zone, a row is interpolated from those at these multiples of the zone.</summary>
    private static readonly double[] AroundEdge = [-3, -2, -1, 1, 2, 3];

    private readonly PiecewiseBasis basis;
    private readonly Cell[] cells;
    private readonly Operator op;
    private readonly RieszIntegrals? riesz;
    private readonly IElementIntegrals integrals;
    private readonly double[] scratch;
    private readonly double[] atEdge;

    /// <summary>The order ν of the integral that acts on u or on δu.</summary>
    private readonly double nu;

    public OperatorRows(PiecewiseBasis basis, Operator op)
    {
        this.basis = basis;
        this.op = op;
        cells = basis.Mesh.Cells;
        riesz = op.Side == Side.Both ? new(op.Order) : null;
        nu = riesz?.KernelOrder ?? (IsDerivative ? 1 - op.Order : -op.Order);
        integrals = new Operator(Side.Left, -nu, Type: 0).Kernel.OnLegendre(basis.MostTerms);
        scratch = new double[basis.MostTerms];
        atEdge = new double[basis.MostTerms];
    }

    private bool IsDerivative => op.Order > 0;

    /// <summary>Fills a row of zeros, for any spot.</summary>
    public void Write(Spot spot, Span<double> row)
    {
        if (op.Side == Side.None)
        {
            basis.Derivatives(op.Conditions, spot, row[basis.RangeOf(spot.Cell)]);
            return;
        }

        foreach (var (sample, weight) in Samples(spot))
        {
            Add(sample, weight, row);
        }
    }

    /// <summary>The sum of the magnitudes of what a fractional derivative at a spot is added up from.</summary>
    public double SizeOfParts(Spot spot, double[] coefficients)
    {
        double size = 0;
        foreach (var (sample, weight) in IsDerivative && op.Side != Side.None ? Samples(spot) : [])
        {
            double[] row = new double[coefficients.Length];
            Add(sample, weight, row);
            size += row.Zip(coefficients, (entry, coefficient) => Math.Abs(entry * coefficient)).Sum();
        }

        return size;
    }

    private (Spot Spot, double Weight)[] Samples(Spot spot)
    {
        bool isNearStart = spot.FromStart < spot.ToEnd;
        double fromEdge = isNearStart ? spot.FromStart : -spot.ToEnd;
        int after = isNearStart ? spot.Cell : spot.Cell + 1;
        bool edgeIsAnchor = after == 0 || after == cells.Length || cells[after - 1].Segment != cells[after].Segment;
        double share = basis.Joining.Continuous == 0 ? EdgeZoneOfUnjoined : EdgeZone;
        double zone = edgeIsAnchor ? 0 : share * Math.Min(cells[after - 1].Size, cells[after].Size);
        if (!IsDerivative || Math.Abs(fromEdge) > zone)
        {
            return [(spot, 1)];
        }

        return edgeIsAnchor
            ? [(basis.Mesh.SpotAt(spot.Cell, InsideAnchor), 1)]
            : [.. SamplesAroundEdge(after, zone, fromEdge / zone)];
    }

    private IEnumerable<(Spot, double)> SamplesAroundEdge(int after, double zone, double at)
    {
        foreach (double node in AroundEdge)
        {
            double share = AroundEdge
                .Where(other => other != node)
                .Aggregate(1.0, (product, other) => product * (at - other) / (node - other));
            double distance = Math.Abs(node) * zone;
            Spot spot =
                node > 0
                    ? new(after, distance, cells[after].Size - distance)
                    : new(after - 1, cells[after - 1].Size - distance, distance);
            yield return (spot, share);
        }
    }

    private void Add(Spot spot, double weight, Span<double> row)
    {
        if (riesz is null)
        {
            AddSide(op.Side, spot, weight, row);
            return;
        }

        weight *= riesz.Weight;
        var own = row[basis.RangeOf(spot.Cell)];
        var values = scratch.AsSpan(0, own.Length);
        riesz.Inside(spot.FromStart, spot.ToEnd, values);
        PiecewiseBasis.Differentiate(values, cells[spot.Cell].Size);
        Vectors.AddScaled(weight, values, own);
        AddSide(Side.Left, spot, weight, row);
        AddSide(Side.Right, spot, weight, row);
    }

    /// <summary>
    /// Walks from the spot to an end. Distances are sums of sizes, so they keep their precision. The right side is the
    /// left one in a mirror, where Pₖ is (−1)ᵏ Pₖ.
    /// </summary>
    private void AddSide(Side side, Spot spot, double weight, Span<double> row)
    {
        var (step, last) = side == Side.Left ? (-1, 0) : (1, cells.Length - 1);
        double distance = side == Side.Left ? spot.FromStart : spot.ToEnd;
        for (int cell = spot.Cell; cell != last + step; cell += step)
        {
            var entries = row[basis.RangeOf(cell)];
            var values = scratch.AsSpan(0, entries.Length);
            double size = cells[cell].Size;
            double gap = distance;
            if (cell != spot.Cell)
            {
                integrals.Beyond(size, gap, values);
                distance += size;
            }
            else if (riesz is null)
            {
                integrals.Inside(size, distance, values);
            }
            else
            {
                values.Clear();
            }

            if (IsDerivative)
            {
                PiecewiseBasis.Differentiate(values, size);
                if (cell == last)
                {
                    AddStart(side, cell, distance, values);
                }

                if (basis.Joining.Continuous == 0)
                {
                    AddJumps(cell, cell == spot.Cell ? null : gap, cell == last ? null : distance, values);
                }
            }

            for (int k = 0; k < values.Length; k++)
            {
                entries[k] += (side == Side.Right && k % 2 == 1 ? -weight : weight) * values[k];
            }
        }
    }

    /// <summary>
    /// I^ν δu holds the start's slope and not its value. rl has both, and caputo above order 1 neither.
    /// </summary>
    private void AddStart(Side side, int cell, double distance, Span<double> values)
    {
        if (!op.IsCaputo && !basis.Joining.Pinned.Contains(side))
        {
            AddAtEdge(0, basis.Mesh.SpotAt(cell, -1), OnStep(distance), values);
        }

        if (op.IsCaputo && op.Order > 1)
        {
            AddAtEdge(1, basis.Mesh.SpotAt(cell, -1), -OnStep(distance) * distance / nu, values);
        }
    }

    /// <summary>A cell of a discontinuous unknown steps up at its start and down at its end.</summary>
    private void AddJumps(int cell, double? fromEnd, double? fromStart, Span<double> values)
    {
        if (fromStart is { } up)
        {
            AddAtEdge(0, basis.Mesh.SpotAt(cell, -1), OnStep(up), values);
        }

        if (fromEnd is { } down)
        {
            AddAtEdge(0, basis.Mesh.SpotAt(cell, 1), -OnStep(down), values);
        }
    }

    /// <summary>The derivative of a unit step: t^(ν−1)/Γ(ν).</summary>
    private double OnStep(double distance) => nu * Gamma.Reciprocal(nu + 1) * Math.Pow(distance, nu) / distance;

    private void AddAtEdge(int order, Spot edge, double factor, Span<double> values)
    {
        var derivatives = atEdge.AsSpan(0, values.Length);
        basis.Derivatives(order, edge, derivatives);
        Vectors.AddScaled(factor, derivatives, values);
    }
}
