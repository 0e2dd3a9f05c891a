using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Narrow features in an unknown, such as (1 &lt; u &lt; 1.001) or a pulse in u. A solution can step over one between
/// two points and never feel it. They are found like those in the variable, with the unknown in the variable's place.
/// </summary>
internal static class Levels
{
    /// <summary>
    /// The values between <paramref name="least"/> and <paramref name="greatest"/> that mark such features, in order.
    /// </summary>
    public static double[] Of(Problem problem, int unknown, double least, double greatest)
    {
        var (graph, term) = (problem.Graph, problem.Graph.Of(new Term(unknown, Operator.Identity)));
        Node[] shapes =
        [
            .. graph
                .Below([.. problem.Equations.Select(equation => equation.Node)], node => !node.HasUnknown)
                .Where(node =>
                    node.HasUnknown
                    && Landmarks.MayHideFeature(node)
                    && graph.Below([node]).TrueForAll(part => part.A is not null || part.IsConstant || part == term)
                ),
        ];
        if (shapes.Length == 0 || !(greatest - least > 1e-9 * Math.Abs(greatest) + 1e-100 && greatest - least < 1e100))
        {
            return [];
        }

        var own = new Graph(graph.Budget);
        var found = new Landmarks(
            own,
            new(least, greatest),
            [
                .. shapes.Select(shape =>
                    graph.Substitute(shape, leaf => leaf.IsConstant ? own.Constant(leaf.Value) : own.X, own)
                ),
            ],
            []
        );
        double range = greatest - least,
            margin = 1e-6 * range;
        double[] levels =
        [
            .. found
                .Anchors.Select(anchor => anchor.X)
                .Concat(found.Stops)
                .Where(level => level > least + margin && level < greatest - margin)
                .Order(),
        ];
        levels = [.. levels.Where((level, i) => i == 0 || level - levels[i - 1] > 1e-13 * range)];
        return
        [
            .. levels.Where(
                (level, i) =>
                    (i > 0 && level - levels[i - 1] < range / 20)
                    || (i + 1 < levels.Length && levels[i + 1] - level < range / 20)
            ),
        ];
    }
}
