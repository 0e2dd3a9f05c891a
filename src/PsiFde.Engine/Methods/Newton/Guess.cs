using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>The user's guess, as values of the terms.</summary>
internal static class Guess
{
    public static bool IsGiven(Problem problem) => Array.Exists(problem.Unknowns, unknown => unknown.Guess is not null);

    /// <summary>A term at some positions, or at its own point. An unknown with no guess is taken to be 0.</summary>
    public static double[] Values(Problem problem, Term term, Frame frame, Position[] positions)
    {
        var graph = problem.Graph;
        var guess = problem.Unknowns[term.Unknown].Guess ?? graph.Zero;
        var sampler = new Sampler(graph, [graph.OnKnown(term.Operator, guess)], problem.KnownOperators.Coarse);
        return sampler.Sample(term.At is { } x ? frame.Positions([x]) : positions).Data;
    }
}
