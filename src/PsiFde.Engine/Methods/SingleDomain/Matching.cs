using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>Which equation belongs to which unknown. Users list them in any order.</summary>
internal static class Matching
{
    /// <summary>For each equation, the highest derivative of the unknown that it is matched with, by augmenting paths.</summary>
    public static Operator[] Leading(Problem problem)
    {
        int count = problem.Unknowns.Length;
        var candidates = Array.ConvertAll(problem.Equations, equation =>
            Problem
                .TermsOf(problem.Graph, [equation])
                .Where(term =>
                    term.At is null && Math.Max(0, term.Operator.Order) == problem.Unknowns[term.Unknown].Order
                )
                .OrderByDescending(term => term.Operator.Order)
                .Select(term => term.Unknown)
                .Distinct()
                .ToArray()
        );
        int[] owners = [.. Enumerable.Repeat(-1, count)];

        bool Match(int equation, HashSet<int> seen) => Array.Exists(candidates[equation], unknown =>
            {
                bool free = seen.Add(unknown) && (owners[unknown] < 0 || Match(owners[unknown], seen));
                owners[unknown] = free ? equation : owners[unknown];
                return free;
            });

        foreach (int unmatched in Enumerable.Range(0, count).Where(equation => !Match(equation, [])).ToArray())
        {
            owners[Array.IndexOf(owners, -1)] = unmatched;
        }

        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(equation => problem.Unknowns[Array.IndexOf(owners, equation)].HighestDerivative),
        ];
    }
}
