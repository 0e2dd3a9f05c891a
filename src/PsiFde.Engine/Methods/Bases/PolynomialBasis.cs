using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// The mapped Jacobi functions up to a degree, for operators of either side. No polynomial holds a start term t^p whose
/// p is not whole. Where a condition gives such a term's coefficient, the term joins the basis. Whether it joins or is
/// absent, the polynomial must not imitate it: its derivative of order ⌈p⌉ vanishes at that end.
/// </summary>
internal sealed class PolynomialBasis : Basis
{
    /// <summary>A derivative at an end below this share of its possible size is rounding, and counts as 0.</summary>
    private const double NegligibleDerivative = 1e-9;

    private readonly JacobiFamily family;
    private readonly int degree;
    private readonly IEnumerable<(Side End, double Power)> fixedTerms;
    private readonly OperatorTable<PolynomialOperator> onPolynomials;

    public PolynomialBasis(
        Frame frame,
        JacobiFamily family,
        int degree,
        double[] powers,
        IEnumerable<(Side End, double Power)> fixedTerms
    )
        : base(frame, powers)
    {
        this.family = family;
        this.degree = degree;
        this.fixedTerms = fixedTerms;
        onPolynomials = new(op => new(family, degree + 1, op.Order, op.IsCaputo, IsFromFarEnd(op)));
    }

    public override int Count => Powers.Length + degree + 1;

    public override int SmoothCount => Count;

    public override IEnumerable<Matrix> Constraints => fixedTerms.Select(term => Constraint(term.End, term.Power));

    public override void Row(Operator op, Place place, Span<double> row)
    {
        OnStartTerms(op).Values(Frame.Distance(place), row);
        var seriesRow = row[Powers.Length..];
        onPolynomials.For(op).Values(ReferencePoint(place), seriesRow);
        TensorPrimitives.Multiply(seriesRow, Scale(op), seriesRow);
    }

    /// <summary>
    /// At its own end a Riemann–Liouville derivative is infinite, unless the polynomial vanishes there to that order.
    /// The first derivative u⁽ᵏ⁾ that does not vanish gives the sign, as that of u⁽ᵏ⁾/Γ(k + 1 − μ).
    /// </summary>
    public override double Apply(Operator op, Place place, double[] coefficients)
    {
        bool mayBeInfinite = op.Conditions > 0 && onPolynomials.For(op).IsUnboundedAt(ReferencePoint(place));
        if (!mayBeInfinite)
        {
            return base.Apply(op, place, coefficients);
        }

        // By Markov's inequality, each derivative can enlarge a polynomial by about this factor.
        double growth = degree * degree / Frame.Length;
        for (int k = 0; k < op.Conditions; k++)
        {
            var whole = Operator.Whole(k);
            double derivative = base.Apply(whole, place, coefficients) * whole.SignFrom(op.Side);
            double negligible = NegligibleDerivative * Vectors.MaxAbs(coefficients) * Math.Pow(growth, k);
            if (Math.Abs(derivative) > negligible)
            {
                return derivative * Gamma.Reciprocal(k + 1 - op.Order) * double.PositiveInfinity;
            }
        }

        return base.Apply(op, place, coefficients);
    }

    public override (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid)
    {
        int variant = PolynomialOperator.CacheVariant(op.IsCaputo, IsFromFarEnd(op));
        var series = grid.Cached(CacheName(grid), op.Order, variant, () => onPolynomials.For(op).At(grid.Points));
        double scale = Scale(op);
        if (Powers.Length == 0)
        {
            return (scale, series);
        }

        var start = OnStartTerms(op);
        var matrix = new Matrix(series.Rows, Count);
        for (int i = 0; i < matrix.Rows; i++)
        {
            var row = matrix.Row(i);
            start.BoundedValues(grid.Fractions[i] * Frame.Length, row);
            Vectors.AddScaled(scale, series.Row(i), row[Powers.Length..]);
        }

        return (1, matrix);
    }

    public override bool IsBounded(Operator op, Side end)
    {
        bool polynomialsAreBounded = op.Side != end || op.IsCaputo || op.Order <= 0;
        return polynomialsAreBounded && StartIsBounded(op, end);
    }

    public override void Scales(Span<double> scales)
    {
        scales.Fill(1);
        StartScales(scales);
    }

    public override Expansion Expand(double[] coefficients)
    {
        var wholeDomain = new Element(0, 0, Frame.Length);
        var polynomials = new JacobiPolynomials(family, degree + 1);
        var series = new Series(0, polynomials, new ArraySegment<double>(coefficients, Powers.Length, degree + 1));
        return new(Frame, [wholeDomain], [series], StartTerms(coefficients));
    }

    /// <summary>The derivative of order ⌈p⌉ of each polynomial at an end.</summary>
    private Matrix Constraint(Side end, double power)
    {
        var derivative = onPolynomials.For(Operator.Whole((int)Math.Ceiling(power)));
        double s = end == Frame.Origin ? -1 : 1;
        var row = new Matrix(1, Count);
        derivative.Values(s, row.Row(0)[Powers.Length..]);
        return row;
    }

    /// <summary>
    /// The grid's cache key holds its own family and count. The key for other polynomials names them too.
    /// </summary>
    private string CacheName(Grid grid)
    {
        if (family == grid.Rule.Family && degree + 1 == grid.Rule.Count)
        {
            return nameof(PolynomialOperator);
        }

        return FormattableString.Invariant($"{family.Alpha:R} {family.Beta:R} {degree}");
    }

    /// <summary>The s in [−1, 1] of a place.</summary>
    private double ReferencePoint(Place place) => 2 * place.Offset / Frame.Length - 1;

    private bool IsFromFarEnd(Operator op) => op.Side != Side.None && op.Side != Frame.Origin;

    /// <summary>±κ^μ, which takes an operator in s to one in ψ.</summary>
    private double Scale(Operator op) => op.SignFrom(Frame.Origin) * Math.Pow(2 / Frame.Length, op.Order);
}
