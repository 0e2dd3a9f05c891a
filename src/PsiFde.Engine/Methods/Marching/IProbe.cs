using PsiFde.Engine.Estimates;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Follows what a problem makes of the errors that a march commits.</summary>
internal interface IProbe
{
    /// <summary>For each monitored term, the largest error so far on an element that holds an output point.</summary>
    double[] ErrorsAtOutputs { get; }

    /// <summary>Moves past an element that was just solved and is being kept.</summary>
    void Follow(in ElementAttempt attempt);

    /// <summary>Notes that the jump in φ before the next element may be misplaced by so much.</summary>
    void Misplace(double uncertainty);

    /// <summary>
    /// Notes that errors in these terms delay that jump, each by a multiple of the last element's size.
    /// </summary>
    void Delay((Term Term, double Delay)[] delays, double size);

    /// <summary>A monitored term's error on the last element.</summary>
    double ErrorOf(int term);

    /// <summary>An unknown's error on the last element, over its size there.</summary>
    double RelativeError(in ElementSolution solution, int unknown);
}

/// <summary>For a pass whose errors are judged by another.</summary>
internal sealed class NoProbe : IProbe
{
    public double[] ErrorsAtOutputs => [];

    public void Follow(in ElementAttempt attempt) { }

    public void Misplace(double uncertainty) { }

    public void Delay((Term Term, double Delay)[] delays, double size) { }

    public double ErrorOf(int term) => 0;

    public double RelativeError(in ElementSolution solution, int unknown) => 0;
}
