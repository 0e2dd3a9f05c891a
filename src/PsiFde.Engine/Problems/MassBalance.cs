using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Σ (∂F/∂φ) mass + weight = 0 at one anchor, in each equation that the impulses there reach.</summary>
internal sealed class MassBalance
{
    private readonly LeadingTerms leading;
    private readonly List<(int Equation, Spike Spike)> spikes;
    private readonly List<int> equations;
    private readonly Budget budget;

    /// <summary>For each unknown that gains a mass, its place in the system. Its equation has the same.</summary>
    private readonly Dictionary<int, int> columns;

    public MassBalance(LeadingTerms leading, List<(int Equation, Spike Spike)> spikes, Budget budget)
    {
        this.leading = leading;
        this.spikes = spikes;
        this.budget = budget;
        equations = leading.Reach(spikes.Select(each => each.Equation));
        columns = equations
            .Index()
            .Where(each => leading.IsMatched(each.Item))
            .ToDictionary(each => leading.UnknownOf(each.Item), each => each.Index);

        var slopes = equations.SelectMany(EntriesOf).Select(entry => entry.Slope);
        Factors = [.. spikes.Select(each => each.Spike.Factor).Concat(slopes).Distinct()];
        Terms = [.. Factors.SelectMany(factor => factor.Terms).Distinct()];
    }

    /// <summary>The equations that it spans.</summary>
    public List<int> Equations => equations;

    /// <summary>All that multiplies an impulse or a mass. The balance has a meaning if these are continuous.</summary>
    public Factor[] Factors { get; }

    /// <summary>The terms in those factors.</summary>
    public Term[] Terms { get; }

    /// <summary>The unknowns that can gain a mass.</summary>
    public IEnumerable<int> Unknowns => columns.Keys;

    private int Anchor => spikes[0].Spike.Anchor;

    /// <summary>The mass for every unknown, from the values of the terms. It is not finite if there is none.</summary>
    public double[] Masses(double[] values)
    {
        double ValueOf(Term term) => values[Array.IndexOf(Terms, term)];

        double[][] readings = [.. Enumerable.Range(0, Approach.Points).Select(reading => Solve(reading, ValueOf))];
        double[] masses = new double[leading.Rows.Length];
        foreach (var (unknown, column) in columns)
        {
            masses[unknown] = Floating.Limit(readings[0][column], readings[1][column], readings[2][column]);
        }

        return masses;
    }

    private IEnumerable<LeadingTerms.Entry> EntriesOf(int equation) =>
        leading.Rows[equation].Where(entry => columns.ContainsKey(entry.Unknown));

    private double[] Solve(int reading, Func<Term, double> valueOf)
    {
        var matrix = new Matrix(equations.Count, equations.Count, budget);
        foreach (var (row, equation) in equations.Index())
        {
            foreach (var (unknown, slope) in EntriesOf(equation))
            {
                matrix[row, columns[unknown]] += slope.At(Anchor, reading, valueOf);
            }
        }

        double[] masses = new double[equations.Count];
        foreach (var (equation, spike) in spikes)
        {
            masses[equations.IndexOf(equation)] -= spike.Size * spike.Factor.At(Anchor, reading, valueOf);
        }

        var factors = new LuFactorization(matrix);
        if (factors.Factor(budget))
        {
            factors.Solve(masses);
        }
        else
        {
            Array.Fill(masses, double.NaN);
        }

        return masses;
    }
}
