using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Solutions;

/// <summary>A function as one series on each element, plus start terms on the first. Every answer is one.</summary>
/// <param name="frame">The frame that the elements lie in.</param>
/// <param name="elements">The mesh.</param>
/// <param name="series">One for each element.</param>
/// <param name="startTerms">Monomials that are added on the first element.</param>
/// <param name="atOrigin">The limit at the origin, if the method knows it better than the series do.</param>
internal sealed class Expansion(
    Frame frame,
    Element[] elements,
    Series[] series,
    Series[] startTerms,
    double? atOrigin = null
)
{
    /// <summary>The samples for a range, shared among the elements. Only its rough size matters.</summary>
    private const int RangeSamples = 32;

    /// <summary>
    /// Elements below this share of the domain crowd at singularities, whose values would swamp a range.
    /// </summary>
    private const double TinyElement = 1e-6;

    public Frame Frame => frame;

    public Element[] Elements => elements;

    /// <summary>The distance from the origin at which it ends: the whole length, unless an event stopped it.</summary>
    public double End { get; init; } = frame.Length;

    /// <summary>The limit at the origin, which may be infinite.</summary>
    public double AtOrigin => atOrigin ?? LimitOfTerms();

    public double At(Place place)
    {
        if (place == default)
        {
            return AtOrigin;
        }

        int index = Element.Find(elements, place);
        return OnElement(index, elements[index].DistanceTo(place));
    }

    public double[] At(Place[] places) => Array.ConvertAll(places, At);

    /// <summary>
    /// The least and greatest value, from the ends and a sample that avoids the tiny elements next to a singularity.
    /// </summary>
    public (double Least, double Greatest) Range()
    {
        double least = AtOrigin;
        double greatest = least;
        int samples = Math.Max(1, RangeSamples / elements.Length);
        for (int i = 0; i < elements.Length; i++)
        {
            double size = elements[i].Size;
            if (size > TinyElement * frame.Length)
            {
                for (int k = 1; k <= samples; k++)
                {
                    double value = OnElement(i, size * k / samples);
                    least = Math.Min(least, value);
                    greatest = Math.Max(greatest, value);
                }
            }
        }

        return (least, greatest);
    }

    /// <summary>The same function, ended at a place.</summary>
    public Expansion Until(Place end) =>
        new(frame, elements, series, startTerms, atOrigin) { End = frame.Distance(end) };

    /// <summary>The public form. Elements too small to be told from a breakpoint in τ are left out.</summary>
    public List<ExpansionTerm> Terms()
    {
        List<ExpansionTerm> terms = [];
        double from = 0;
        for (int i = 0; i < elements.Length; i++)
        {
            bool isLast = i + 1 == elements.Length;
            double to = isLast ? End : frame.Distance(elements[i + 1].Origin);
            if (to <= from)
            {
                continue;
            }

            if (i == 0)
            {
                foreach (var startTerm in startTerms)
                {
                    terms.Add(PublicTerm(startTerm, from, to));
                }
            }

            var (power, coefficient) = series[i].Apart;
            if (coefficient != 0)
            {
                terms.Add(PublicTerm(Series.Monomial(power, coefficient), from, to));
            }

            terms.Add(PublicTerm(series[i], from, to));
            from = to;
        }

        return terms;
    }

    private ExpansionTerm PublicTerm(Series term, double from, double to) =>
        new()
        {
            From = from,
            To = to,
            Power = term.Power,
            Alpha = Floating.WithoutNegativeZero(term.Polynomials.Family.Alpha),
            Beta = Floating.WithoutNegativeZero(term.Polynomials.Family.Beta),
            Coefficients = term.Coefficients.ToArray(),
            Origin = frame.Origin == Side.Right ? "b" : null,
        };

    /// <summary>If any start term is unbounded, the one with the lowest power decides.</summary>
    private double LimitOfTerms()
    {
        var unbounded = Array.FindAll(startTerms, term => term.Power < 0 && term.Coefficients[0] != 0);
        if (unbounded.Length == 0)
        {
            return OnElement(0, 0);
        }

        var leading = unbounded.MinBy(term => term.Power);
        return leading.Coefficients[0] * double.PositiveInfinity;
    }

    private double OnElement(int index, double distance)
    {
        double size = elements[index].Size;
        double sum = series[index].At(distance, size);
        if (index == 0)
        {
            foreach (var startTerm in startTerms)
            {
                sum += startTerm.At(distance, size);
            }
        }

        return sum;
    }
}
