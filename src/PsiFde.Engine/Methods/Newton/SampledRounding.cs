using PsiFde.Engine.Estimates;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>The rounding level of a solved system, from a sample of what rounding does to its coefficients.</summary>
internal sealed class SampledRounding(NonlinearSystem system, double[] coefficients) : IRoundingLevel
{
    private readonly double[] noise = system.Noise(coefficients);

    /// <summary>Only the upper half of the series is looked at, since that is what a tail is compared with.</summary>
    public double InPhi(in ElementSolution solution, int unknown)
    {
        var series = solution.Phi(unknown, noise);
        return Vectors.MaxAbs(series[(series.Length / 2)..]);
    }

    public double InTerm(in ElementSolution solution, int index, MonitoredTerm term)
    {
        double ofSum = system.Monitored[index].Rounding(coefficients, solution.FirstPoint);
        double ofPhi = InPhi(solution, term.Unknown) * Math.Pow(solution.Element.Size, term.IntegralOrder);
        return ofSum + ofPhi;
    }
}
