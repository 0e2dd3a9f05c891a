using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Tells a blow-up from a mere singularity of φ. If φ grows as d^(−q) at a distance d before the point where the march
/// breaks down, then u = I^μ φ is unbounded just when q ≥ μ. q is read from φ at two distances.
/// </summary>
internal sealed class Runaway(Unknown[] unknowns, Term[] nonlinearTerms)
{
    /// <summary>The steps have collapsed when an element is smaller than this share of its offset.</summary>
    private const double CollapsedSize = 1e-7;

    /// <summary>On an element below this share of its offset, rounding blurs the distance d.</summary>
    private const double BlurredSize = 1e-13;

    /// <summary>So near the largest double that the next step may overflow.</summary>
    private const double NearOverflow = 1e290;

    /// <summary>In a blow-up φ grows by more than this between the two distances.</summary>
    private const double LeastGrowth = 2;

    /// <summary>q must reach this share of μ, which allows for the error in reading it.</summary>
    private const double LeastShareOfOrder = 0.99;

    /// <summary>An unknown that drives itself can blow up more slowly than a logarithm, as in u' = exp(u²).</summary>
    private const double LeastShareIfNonlinear = 0.93;

    private readonly HashSet<int> nonlinearUnknowns = [.. nonlinearTerms.Select(term => term.Unknown)];
    private readonly Reading calm = new(unknowns.Length);
    private readonly Reading near = new(unknowns.Length);
    private readonly double[] lastMeans = new double[unknowns.Length];

    public static bool HasCollapsed(Element element) => element.Size <= CollapsedSize * element.Start;

    /// <summary>After an element is kept.</summary>
    public void Note(in ElementSolution solution)
    {
        var element = solution.Element;
        for (int k = 0; k < unknowns.Length; k++)
        {
            lastMeans[k] = Math.Abs(solution.Phi(k)[0]);
        }

        if (!HasCollapsed(element))
        {
            calm.Take(solution);
            near.CopyFrom(calm);
        }
        else if (element.Size > BlurredSize * element.Start)
        {
            near.Take(solution);
        }
    }

    /// <summary>The unknown that blows up, if any does, where the march cannot pass this element.</summary>
    public Unknown? UnknownBefore(Element failed)
    {
        if (failed.IsFirst)
        {
            return null;
        }

        double approach = (failed.Start - calm.Offset) / (failed.Start - near.Offset);
        for (int k = 0; k < unknowns.Length; k++)
        {
            double growth = near.Phi[k] / calm.Phi[k];
            bool runsAway =
                growth is > LeastGrowth and < double.PositiveInfinity && growth > Math.Pow(approach, LeastExponent(k));
            if (lastMeans[k] > NearOverflow || runsAway)
            {
                return unknowns[k];
            }
        }

        return null;
    }

    private double LeastExponent(int unknown)
    {
        bool isNonlinear = nonlinearUnknowns.Contains(unknown);
        return unknowns[unknown].Order * (isNonlinear ? LeastShareIfNonlinear : LeastShareOfOrder);
    }

    /// <summary>Each |φ| at the first point of an element. Its last point may lie on the singularity itself.</summary>
    private sealed class Reading(int count)
    {
        public double[] Phi { get; } = new double[count];

        public double Offset { get; private set; }

        public void Take(in ElementSolution solution)
        {
            var grid = solution.Grid;
            Offset = solution.Element.Start + grid.Fractions[0] * solution.Element.Size;
            for (int k = 0; k < Phi.Length; k++)
            {
                Phi[k] = Math.Abs(grid.Legendre.Sum(solution.Phi(k), grid.Grid.Points[0]));
            }
        }

        public void CopyFrom(Reading other)
        {
            Offset = other.Offset;
            other.Phi.CopyTo(Phi, 0);
        }
    }
}
