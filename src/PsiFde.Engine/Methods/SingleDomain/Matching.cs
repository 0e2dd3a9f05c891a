using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>Which equation belongs to which unknown. Users list them in any order.</summary>
internal static class Matching
{
    private const int NoEquation = -1;

    /// <summary>For each equation, the highest derivative of the unknown that it is matched with.</summary>
    public static Operator[] Leading(Problem problem)
    {
        int[][] candidates = Array.ConvertAll(problem.Equations, equation => Candidates(problem, equation));
        int[] equationOf = Match(candidates);
        var leading = new Operator[equationOf.Length];
        for (int unknown = 0; unknown < equationOf.Length; unknown++)
        {
            leading[equationOf[unknown]] = problem.Unknowns[unknown].HighestDerivative;
        }

        return leading;
    }

    /// <summary>The unknowns whose highest derivative is in an equation, those of higher order first.</summary>
    private static int[] Candidates(Problem problem, Relation equation)
    {
        bool IsHighestDerivative(Term term) =>
            term.At is null && Math.Max(0, term.Operator.Order) == problem.Unknowns[term.Unknown].Order;

        var highest = Problem.TermsOf(problem.Graph, [equation]).Where(IsHighestDerivative);
        var byOrder = highest.OrderByDescending(term => term.Operator.Order);
        return [.. byOrder.Select(term => term.Unknown).Distinct()];
    }

    /// <summary>
    /// For each unknown, its equation: a maximum bipartite matching. Equations that are left over take the unknowns
    /// that are left over, in order.
    /// </summary>
    private static int[] Match(int[][] candidates)
    {
        int[] equationOf = new int[candidates.Length];
        Array.Fill(equationOf, NoEquation);

        List<int> leftOver = [];
        for (int equation = 0; equation < candidates.Length; equation++)
        {
            if (!Augment(equation, candidates, equationOf, visited: []))
            {
                leftOver.Add(equation);
            }
        }

        foreach (int equation in leftOver)
        {
            int freeUnknown = Array.IndexOf(equationOf, NoEquation);
            equationOf[freeUnknown] = equation;
        }

        return equationOf;
    }

    /// <summary>
    /// An augmenting path: gives the equation a free unknown, or one whose equation can take another.
    /// </summary>
    private static bool Augment(int equation, int[][] candidates, int[] equationOf, HashSet<int> visited)
    {
        foreach (int unknown in candidates[equation])
        {
            if (!visited.Add(unknown))
            {
                continue;
            }

            int holder = equationOf[unknown];
            if (holder == NoEquation || Augment(holder, candidates, equationOf, visited))
            {
                equationOf[unknown] = equation;
                return true;
            }
        }

        return false;
    }
}
