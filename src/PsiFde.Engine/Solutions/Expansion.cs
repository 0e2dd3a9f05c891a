using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Solutions;

/// <summary>t^power · Σ cₖ Pₖ(s) on an element, where t is the distance from its start.</summary>
internal readonly record struct Series(double Power, JacobiPolynomials Polynomials, ArraySegment<double> Coefficients)
{
    private static readonly JacobiPolynomials Constant = new(JacobiFamily.Legendre, 1);

    public static Series Monomial(double power, double coefficient) => new(power, Constant, new[] { coefficient });

    public double At(double distance, double size)
    {
        double sum = Polynomials.Sum(Coefficients, 2 * distance / size - 1);
        return Power == 0 || sum == 0 ? sum : Math.Pow(distance, Power) * sum;
    }
}

/// <summary>A function as one series on each element, and <paramref name="startTerms"/> on the first besides. Every answer is one.</summary>
internal sealed class Expansion(
    Frame frame,
    Element[] elements,
    Series[] series,
    Series[] startTerms,
    double? atOrigin = null
)
{
    public Frame Frame => frame;

    public Element[] Elements => elements;

    /// <summary>The limit at the origin, which may be infinite.</summary>
    public double AtOrigin =>
        atOrigin
        ?? startTerms
            .Where(term => term.Power < 0 && term.Coefficients[0] != 0)
            .OrderBy(term => term.Power)
            .Select(term => term.Coefficients[0] * double.PositiveInfinity)
            .DefaultIfEmpty(Sum(0, 0))
            .First();

    public double At(Place place)
    {
        int index = Element.Find(elements, place);
        return place == default ? AtOrigin : Sum(index, place.Offset - elements[index].Start);
    }

    public double[] At(Place[] places) => Array.ConvertAll(places, At);

    /// <summary>The least and greatest value, from the ends and a sample that avoids the tiny elements next to a singularity.</summary>
    public (double Least, double Greatest) Range()
    {
        double least = AtOrigin,
            greatest = least;
        int samples = Math.Max(1, 32 / elements.Length);
        for (int i = 0; i < elements.Length; i++)
        {
            for (int k = 1; k <= samples && elements[i].Size > 1e-6 * frame.Length; k++)
            {
                double value = Sum(i, elements[i].Size * k / samples);
                (least, greatest) = (Math.Min(least, value), Math.Max(greatest, value));
            }
        }

        return (least, greatest);
    }

    /// <summary>Elements too small to be told from a breakpoint in τ are left out.</summary>
    public List<ExpansionTerm> Terms()
    {
        List<ExpansionTerm> terms = [];
        double from = 0;
        for (int i = 0; i < elements.Length; i++)
        {
            double to = i + 1 == elements.Length ? frame.Length : frame.Distance(elements[i + 1].Origin);
            foreach (
                var (power, polynomials, coefficients) in to <= from ? []
                : i == 0 ? [.. startTerms, series[0]]
                : new[] { series[i] }
            )
            {
                terms.Add(
                    new()
                    {
                        From = from,
                        To = to,
                        Power = power,
                        Alpha = polynomials.Family.Alpha + 0.0,
                        Beta = polynomials.Family.Beta + 0.0,
                        Coefficients = coefficients.ToArray(),
                        Origin = frame.Origin == Side.Right ? "b" : null,
                    }
                );
            }

            from = Math.Max(from, to);
        }

        return terms;
    }

    private double Sum(int index, double distance)
    {
        double sum = series[index].At(distance, elements[index].Size);
        for (int k = 0; index == 0 && k < startTerms.Length; k++)
        {
            sum += startTerms[k].At(distance, elements[0].Size);
        }

        return sum;
    }
}
