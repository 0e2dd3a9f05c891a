using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>The user's guess, as values of the terms.</summary>
internal static class Guess
{
    public static double[] Values(Problem problem, Term term, Frame frame, Position[] positions)
    {
        var node = problem.Graph.OnKnown(term.Operator, problem.Unknowns[term.Unknown].Guess ?? problem.Graph.Zero);
        return new Sampler(problem.Graph, [node], problem.Landmarks.Known.Coarse)
            .Sample(term.At is { } x ? frame.Positions([x]) : positions)
            .Data;
    }
}
