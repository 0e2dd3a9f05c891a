using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>
/// The start coefficients of a large system, without the dense solve whose cost is the cube of their number. It serves
/// linear conditions that each give one coefficient, alone or from others that are given so.
/// </summary>
internal static class DirectStart
{
    /// <summary>Fewer conditions cost next to nothing in a dense solve.</summary>
    private const int FewestConditions = 16;

    /// <summary>
    /// A weight below this share of its row may make the conditions singular, which the dense solve tells.
    /// </summary>
    private const double LeastPivot = 1e-10;

    /// <summary>The coefficients of each unknown, or null if the conditions are not of that kind.</summary>
    public static double[][]? Solve(Problem problem, CompiledRelations relations, Basis[] bases)
    {
        int[] counts = Array.ConvertAll(bases, basis => basis.Count);
        int size = counts.Sum();
        if (size < FewestConditions || size != problem.Conditions.Length || !relations.Conditions.IsLinear)
        {
            return null;
        }

        int[] columns = Sums.Before(counts);
        var rows = RowsOf(relations.Conditions, bases, columns, problem.KnownOperators.Fine);
        Dictionary<int, double> known = new(size);
        foreach (var row in rows.OrderBy(row => row.Weights.Count))
        {
            var open = row.Weights.FindAll(entry => !known.ContainsKey(entry.Column));
            double largest = row.Weights.Select(entry => Math.Abs(entry.Weight)).DefaultIfEmpty().Max();
            if (open is not [var (column, pivot)] || !(Math.Abs(pivot) > LeastPivot * largest))
            {
                return null;
            }

            double rest = row.Constant + row.Weights.Sum(entry => entry.Weight * known.GetValueOrDefault(entry.Column));
            known[column] = Floating.WithoutNegativeZero(-rest / pivot);
        }

        double[] CoefficientsOf(int k) => [.. Enumerable.Range(columns[k], counts[k]).Select(column => known[column])];
        return known.Values.All(double.IsFinite) ? [.. Enumerable.Range(0, bases.Length).Select(CoefficientsOf)] : null;
    }

    private static Row[] RowsOf(Residuals conditions, Basis[] bases, int[] columns, KnownTermValues knownTerms)
    {
        conditions.Load([default], knownTerms);
        double[][] termRows = new double[conditions.Terms.Length][];
        foreach (var (t, term) in conditions.Terms.Index())
        {
            termRows[t] = new double[bases[term.Unknown].Count];
            bases[term.Unknown].Row(term.Operator, place: default, termRows[t]);
            conditions.Input(t).Clear();
        }

        conditions.Run();
        Row[] rows = [.. conditions.Relations.Select((_, relation) => new Row(conditions.Value(relation)[0], []))];
        foreach (var (k, (relation, term)) in conditions.Slopes.Index())
        {
            int first = columns[conditions.Terms[term].Unknown];
            for (int j = 0; j < termRows[term].Length; j++)
            {
                if (termRows[term][j] != 0)
                {
                    rows[relation].Weights.Add((first + j, conditions.Slope(k)[0] * termRows[term][j]));
                }
            }
        }

        return rows;
    }

    /// <summary>constant + Σ weight × coefficient = 0.</summary>
    private sealed record Row(double Constant, List<(int Column, double Weight)> Weights);
}
