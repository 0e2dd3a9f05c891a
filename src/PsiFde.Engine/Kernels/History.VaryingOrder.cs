using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// Reading a history under a power law whose order changes from point to point. The states do not depend on the order.
/// The weights sⱼ^θ are geometric in j, so each sum over the modes is a polynomial in 2^(θ/3).
/// </summary>
internal sealed partial class History
{
    /// <summary>
    /// Horner's rule runs within blocks of so many octaves, so that the ratio's rounding cannot pile up.
    /// </summary>
    private const int OctavesInBlock = 8;

    /// <summary>A whole order has θ = 0, and is the limit in which the slowest rates carry all the weight.</summary>
    private const double LeastTheta = 1e-100;

    /// <summary>The highest order of a power law that can be read.</summary>
    public int HighestOrder => states.Length;

    /// <summary>Adds I^ν of the past at the points of a next element, with one ν for each point.</summary>
    public void AddPowerLaws(Span<double> values, ReadOnlySpan<double> orders, double size)
    {
        if (isEmpty)
        {
            return;
        }

        // As in PowerLawKernel, t^(ν−1) = t^M ∫ s^θ e^(−st) d(log s)/Γ(θ), with one M for all points.
        int power = Math.Max(0, (int)Math.Ceiling(TensorPrimitives.Max(orders)) - 1);
        Span<double> thetas = stackalloc double[values.Length];
        Span<double> lowestWeights = stackalloc double[values.Length];
        double lowestRate = Modes.Rate(tables.LowestIndex);
        for (int i = 0; i < values.Length; i++)
        {
            thetas[i] = Math.Max(power + 1 - orders[i], LeastTheta);
            double factor = Modes.LogStep * ReciprocalGammas(thetas[i], orders[i], power);
            lowestWeights[i] = factor * Math.Pow(lowestRate, thetas[i]);
        }

        var window = OpenWindow(size);
        double binomial = 1;
        for (int m = power; m >= 0; m--)
        {
            SumGeometric(thetas, states[m], window, size);
            AddSlowRates(thetas, states[m], window, size);
            int exponent = power - m;
            for (int i = 0; i < values.Length; i++)
            {
                double shift = exponent == 0 ? 1 : binomial * Math.Pow(size * tables.Fractions[i], exponent);
                values[i] += shift * (lowestWeights[i] * sums[i]);
            }

            binomial *= m / (exponent + 1.0);
        }
    }

    /// <summary>1/(Γ(θ) Γ(ν)). Where θ + ν is 1 that is Euler's reflection, which is quicker.</summary>
    private static double ReciprocalGammas(double theta, double order, int power) =>
        power == 0
            ? double.SinPi(Math.Min(theta, order)) / Math.PI
            : theta * Gamma.Reciprocal(theta + 1) * Gamma.Reciprocal(order);

    /// <summary>sumsᵢ = Σⱼ (sⱼ/s₁)^θᵢ e^(−sⱼdᵢ) Yⱼ over the modes from 1 on.</summary>
    private void SumGeometric(ReadOnlySpan<double> thetas, double[] state, ModeWindow window, double size)
    {
        const int BlockModes = OctavesInBlock * Modes.PerOctave;
        int points = sums.Length;
        Span<double> ratios = stackalloc double[points];
        Span<double> blockRatios = stackalloc double[points];
        Span<double> block = stackalloc double[points];
        for (int i = 0; i < points; i++)
        {
            ratios[i] = Math.Exp(Modes.LogStep * thetas[i]);
            blockRatios[i] = Math.Pow(2, OctavesInBlock * thetas[i]);
        }

        var decays = tables.For(size).Decay;
        sums.AsSpan().Clear();
        for (int mode = window.Count - 1; mode >= 1; mode--)
        {
            TensorPrimitives.Multiply(block, ratios, block);
            if (mode < window.Slow)
            {
                TensorPrimitives.Add(block, state[mode], block);
            }
            else
            {
                Vectors.AddScaled(state[mode], decays.Row(window.FirstRow + mode - window.Slow), block);
            }

            if ((mode - 1) % BlockModes == 0)
            {
                TensorPrimitives.MultiplyAdd(sums, blockRatios, block, sums);
                block.Clear();
            }
        }
    }

    /// <summary>Adds the rates below s₁ to those sums.</summary>
    private void AddSlowRates(ReadOnlySpan<double> thetas, double[] state, ModeWindow window, double size)
    {
        var decays = tables.For(size).Decay;
        Span<double> weights = stackalloc double[ExponentialSum.ModesWithCarriers];
        for (int i = 0; i < sums.Length; i++)
        {
            weights.Clear();
            ExponentialSum.CarrySlowRates(lowestWeight: 1, thetas[i], weights);
            for (int mode = 0; mode < weights.Length; mode++)
            {
                double decay = mode < window.Slow ? 1 : decays[window.FirstRow + mode - window.Slow, i];
                sums[i] += weights[mode] * decay * state[mode];
            }
        }
    }
}
