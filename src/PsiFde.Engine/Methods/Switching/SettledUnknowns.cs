using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>
/// The unknowns whose φ is fixed by equations that hold none of some switches. In caputo(u², μ) = (u &lt; 1), u is its
/// own φ, but it follows from the hidden v = u² whatever the mode is.
/// </summary>
internal static class SettledUnknowns
{
    /// <summary>Equations that share a φ form a group, which fixes its φ if it has an equation for each.</summary>
    public static HashSet<int> Of(Problem problem, HashSet<Node> switches, Predicate<Node> isPhi)
    {
        List<(HashSet<int> Unknowns, int Equations)> groups = [];
        foreach (var equation in problem.Equations)
        {
            problem.Budget.Check();
            var parts = problem.Graph.Below([equation.Node], node => !node.HasUnknown);
            if (parts.Exists(switches.Contains))
            {
                continue;
            }

            HashSet<int> own = [.. parts.FindAll(isPhi).Select(node => node.Term.Unknown)];
            var joined = groups.FindAll(group => group.Unknowns.Overlaps(own));
            groups.RemoveAll(joined.Contains);
            own.UnionWith(joined.SelectMany(group => group.Unknowns));
            groups.Add((own, 1 + joined.Sum(group => group.Equations)));
        }

        return [.. groups.Where(group => group.Equations == group.Unknowns.Count).SelectMany(group => group.Unknowns)];
    }
}
