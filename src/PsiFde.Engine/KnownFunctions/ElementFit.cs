using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Known functions on one element, each as Σ cₖ Pₖ through its values at the Gauss points. A mesh moves one of these
/// from element to element, which spares new arrays for each.
/// </summary>
internal sealed class ElementFit(Sampler sampler, Frame frame, GaussGrid grid)
{
    /// <summary>Symmetry can make every other coefficient vanish, so the last alone says too little.</summary>
    private const int TailLength = 3;

    /// <summary>A tail below this share of the function's size is the rounding of the transform.</summary>
    private const double DecayedTail = 1.5e-14;

    /// <summary>Values near underflow have no relative precision, so a tail this small always passes.</summary>
    private const double NegligibleTail = 1e-290;

    /// <summary>One disturbed evaluation only samples the rounding in a formula, and may understate it.</summary>
    private const double NoiseMargin = 4;

    /// <summary>t^q is integrable for q &gt; −1. The margin keeps a fitted exponent of 1/t from passing.</summary>
    private const double LeastIntegrableExponent = -0.999;

    private readonly Position[] positions = new Position[grid.Count];
    private readonly Matrix values = new(sampler.Count, grid.Count);
    private readonly Matrix noise = new(sampler.Count, grid.Count);
    private readonly Matrix coefficients = new(sampler.Count, grid.Count);

    public ReadOnlySpan<double> Series(int function) => coefficients.Row(function);

    public double Mean(int function) => coefficients[function, 0];

    public void MoveTo(Element element)
    {
        frame.Locate(element.Origin, element.Size, grid.Fractions, positions, sampler.NeedsX);
        sampler.Sample(positions, values);
        for (int f = 0; f < sampler.Count; f++)
        {
            grid.Transform.Apply(values.Row(f), coefficients.Row(f));
        }
    }

    /// <summary>
    /// Whether every series has decayed to rounding. An operator sees only the past, so a tail is judged against the
    /// mean size so far, mass/reach, as well as against the values here and the rounding in the formula.
    /// </summary>
    public bool IsResolved(ReadOnlySpan<double> absoluteMasses, double reach)
    {
        bool hasNoise = false;
        for (int f = 0; f < sampler.Count; f++)
        {
            double tail = Vectors.MaxAbs(coefficients.Row(f)[^TailLength..]);
            double size = Math.Max(Vectors.MaxAbs(values.Row(f)), absoluteMasses[f] / reach);
            bool isLarge = tail > DecayedTail * size + NegligibleTail;
            if (!isLarge)
            {
                continue;
            }

            if (!hasNoise)
            {
                MeasureNoise();
                hasNoise = true;
            }

            bool isNoise = tail <= NoiseMargin * Vectors.MaxAbs(noise.Row(f));
            if (!isNoise)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// On the deepest first element each function is a power c·t^q. One that is unbounded takes its true mean,
    /// c/(q + 1). If the first function is not integrable then no operator on it has a value, and its mean is NaN.
    /// </summary>
    public void FitPowers()
    {
        for (int f = 0; f < sampler.Count; f++)
        {
            double exponent = Exponent(f);
            if (exponent is > LeastIntegrableExponent and < 0)
            {
                coefficients[f, 0] = values[f, 0] * Math.Pow(grid.Fractions[0], -exponent) / (exponent + 1);
            }
        }

        if (IsDivergentPower(0))
        {
            coefficients[0, 0] = double.NaN;
        }
    }

    /// <summary>Whether a function, taken as a power on a first element, is not integrable.</summary>
    public bool IsDivergentPower(int function) => Exponent(function) <= LeastIntegrableExponent;

    /// <summary>The q of the power c·t^q through the first and last values.</summary>
    private double Exponent(int function)
    {
        double growth = values[function, grid.Count - 1] / values[function, 0];
        return Math.Log(growth) / Math.Log(grid.Fractions[^1] / grid.Fractions[0]);
    }

    /// <summary>How far the values move when every operation is disturbed in its last place.</summary>
    private void MeasureNoise()
    {
        sampler.Sample(positions, noise, jitter: 1);
        Vectors.AddScaled(-1, values.Data, noise.Data);
    }
}
