namespace PsiFde.Engine.Estimates;

/// <summary>A monitored term at one end of an element.</summary>
/// <param name="Phi">The value of φ there.</param>
/// <param name="PhiError">How far that value can be trusted.</param>
/// <param name="Value">The value of the term at the element's point nearest to it.</param>
internal readonly record struct Edge(double Phi, double PhiError, double Value)
{
    public static Edge AtStart(in ElementSolution solution, int index, MonitoredTerm term) =>
        At(-1, solution.Phi(term.Unknown), solution.Values(index)[0]);

    public static Edge AtEnd(in ElementSolution solution, int index, MonitoredTerm term) =>
        At(1, solution.Phi(term.Unknown), solution.Values(index)[^1]);

    private static Edge At(int s, ReadOnlySpan<double> phi, double value)
    {
        double beforeLast = phi.Length > 2 ? Math.Abs(phi[^2]) : 0;
        return new(Tails.SumAtEnd(phi, s), Math.Max(Math.Abs(phi[^1]), beforeLast), value);
    }
}

/// <summary>The edges that face an element, one for each monitored term.</summary>
/// <param name="Before">Those of the element before. At the origin they are 0.</param>
/// <param name="After">Those of the next element in the segment, or none if that is not solved yet.</param>
internal readonly record struct Neighbours(Edge[] Before, Edge[] After);
