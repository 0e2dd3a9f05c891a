using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// The mapped Jacobi functions up to a degree, for operators of either side. No polynomial holds a start term t^p whose p
/// is not whole. Where a condition gives such a term's coefficient, the term joins the basis. Whether it joins or is
/// absent, the polynomial must not imitate it: its derivative of order ⌈p⌉ vanishes at that end.
/// </summary>
internal sealed class PolynomialBasis(
    Frame frame,
    JacobiFamily family,
    int degree,
    double[] powers,
    IEnumerable<(Side End, double Power)> fixedTerms
) : Basis(frame, powers)
{
    private readonly Dictionary<Operator, PolynomialOperator> operators = [];

    public override int Count => Powers.Length + degree + 1;

    public override int SmoothCount => Count;

    public override IEnumerable<Matrix> Constraints =>
        fixedTerms.Select(term =>
        {
            var row = new Matrix(1, Count);
            On(Operator.Whole((int)Math.Ceiling(term.Power)))
                .Values(term.End == Frame.Origin ? -1 : 1, row.Row(0)[Powers.Length..]);
            return row;
        });

    public override void Row(Operator op, Place place, Span<double> row)
    {
        StartRow(op, Frame.Distance(place), row);
        var series = row[Powers.Length..];
        On(op).Values(2 * place.Offset / Frame.Length - 1, series);
        TensorPrimitives.Multiply(series, Scale(op), series);
    }

    public override double Apply(Operator op, Place place, double[] coefficients)
    {
        // At its own end a Riemann–Liouville derivative is infinite, unless the polynomial vanishes there to that order.
        for (int k = 0; k < op.Conditions && On(op).IsUnboundedAt(2 * place.Offset / Frame.Length - 1); k++)
        {
            double derivative =
                base.Apply(Operator.Whole(k), place, coefficients) * Operator.Whole(k).SignFrom(op.Side);
            if (
                Math.Abs(derivative)
                > 1e-9 * Vectors.MaxAbs(coefficients) * Math.Pow(degree * degree / Frame.Length, k)
            )
            {
                return derivative * Gamma.Reciprocal(k + 1 - op.Order) * double.PositiveInfinity;
            }
        }

        return base.Apply(op, place, coefficients);
    }

    public override (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid)
    {
        // The grid's cache key has its own family in it. The key for any other family of polynomials names that too.
        string what =
            family == grid.Rule.Family && degree + 1 == grid.Rule.Count
                ? nameof(PolynomialOperator)
                : FormattableString.Invariant($"{family.Alpha:R} {family.Beta:R} {degree}");
        var series = grid.Cached(what, op.Order, (op.IsCaputo ? 1 : 0) + (IsFromFarEnd(op) ? 2 : 0), () =>
            On(op).At(grid.Points)
        );
        if (Powers.Length == 0)
        {
            return (Scale(op), series);
        }

        var matrix = new Matrix(series.Rows, Count);
        for (int i = 0; i < matrix.Rows; i++)
        {
            BoundedStartRow(op, grid.Fractions[i] * Frame.Length, matrix.Row(i));
            Vectors.AddScaled(Scale(op), series.Row(i), matrix.Row(i)[Powers.Length..]);
        }

        return (1, matrix);
    }

    public override bool IsBounded(Operator op, Side end) =>
        (op.Side != end || op.IsCaputo || op.Order <= 0) && (end != Frame.Origin || StartIsBounded(op));

    public override void Scales(Span<double> scales)
    {
        scales.Fill(1);
        StartScales(scales);
    }

    public override Expansion Expand(double[] coefficients) =>
        new(
            Frame,
            [new(0, 0, Frame.Length)],
            [new(0, new(family, degree + 1), new(coefficients, Powers.Length, degree + 1))],
            StartTerms(coefficients)
        );

    private bool IsFromFarEnd(Operator op) => op.Side != Side.None && op.Side != Frame.Origin;

    /// <summary>κ^μ.</summary>
    private double Scale(Operator op) => op.SignFrom(Frame.Origin) * Math.Pow(2 / Frame.Length, op.Order);

    private PolynomialOperator On(Operator op)
    {
        // A variable order would otherwise keep a table for every point.
        if (operators.Count > 16)
        {
            operators.Clear();
        }

        return operators.TryGetValue(op, out var known)
            ? known
            : operators[op] = new(family, degree + 1, op.Order, op.IsCaputo, IsFromFarEnd(op));
    }
}
