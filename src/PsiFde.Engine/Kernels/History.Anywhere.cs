using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>Reading a history at any distance, and going back to an earlier one.</summary>
internal sealed partial class History
{
    /// <summary>sⱼ for each mode that has been read so far.</summary>
    private double[] rates = [];

    /// <summary>The last two distances that were read. Even steps differ by rounding, and so take two values.</summary>
    private Decays latest = new();

    private Decays earlier = new();

    /// <summary>The integral of the past under one kernel, at a distance above 0 further on.</summary>
    public double At(ExponentialSum kernel, double distance)
    {
        if (isEmpty)
        {
            return 0;
        }

        int count = kernel.IsPolynomial ? 1 : ModesAt(distance);
        var weights = WeightsAt(kernel, distance, count);
        double sum = 0;
        double factor = 1;
        for (int m = kernel.Power; m >= 0; m--)
        {
            sum += factor * Vectors.Dot(weights, states[m]);
            factor *= distance * m / (kernel.Power - m + 1);
        }

        return sum;
    }

    public Checkpoint Save()
    {
        double[][] current = Array.ConvertAll(states, state => state[..currentModes]);
        return new(current, [.. lastSeries.Data], lastSize, lastMass, isEmpty);
    }

    public void Restore(Checkpoint checkpoint)
    {
        currentModes = checkpoint.States[0].Length;
        for (int m = 0; m < states.Length; m++)
        {
            checkpoint.States[m].CopyTo(states[m], 0);
            states[m].AsSpan(currentModes).Clear();
        }

        checkpoint.LastSeries.CopyTo(lastSeries.Data, 0);
        lastSize = checkpoint.LastSize;
        lastMass = checkpoint.LastMass;
        isEmpty = checkpoint.IsEmpty;
    }

    /// <summary>The number of modes that still hold something at this distance, brought up to date.</summary>
    private int ModesAt(double distance)
    {
        // An empty last element adds to the distance of all that there is.
        bool lastIsEmpty = lastMass == 0 && !lastSeries.Row(0).ContainsAnyExcept(0.0);
        double nearest = lastIsEmpty ? distance + lastSize : distance;
        int count = tables.CountAt(nearest);
        MakeRoom(count);
        RecallFastModes(count);
        return count;
    }

    /// <summary>wⱼ e^(−sⱼd) for so many modes.</summary>
    private ReadOnlySpan<double> WeightsAt(ExponentialSum kernel, double distance, int count)
    {
        if (latest.Key != (kernel, distance, count))
        {
            (latest, earlier) = (earlier, latest);
        }

        if (latest.Key != (kernel, distance, count))
        {
            latest.Fill(kernel, distance, RatesOf(count));
        }

        return latest.Weights.AsSpan(0, count);
    }

    private ReadOnlySpan<double> RatesOf(int count)
    {
        if (rates.Length < count)
        {
            rates = [.. Enumerable.Range(0, count + SpareModes).Select(tables.Rate)];
        }

        return rates.AsSpan(0, count);
    }

    /// <summary>A history as it was at some t.</summary>
    internal sealed record Checkpoint(
        double[][] States,
        double[] LastSeries,
        double LastSize,
        double LastMass,
        bool IsEmpty
    );

    /// <summary>A kernel's weights, decayed over one distance.</summary>
    private sealed class Decays
    {
        public (ExponentialSum? Kernel, double Distance, int Count) Key { get; private set; }

        public double[] Weights { get; private set; } = [];

        public void Fill(ExponentialSum kernel, double distance, ReadOnlySpan<double> rates)
        {
            Key = (kernel, distance, rates.Length);
            if (Weights.Length < rates.Length)
            {
                Weights = new double[rates.Length + SpareModes];
            }

            var weights = Weights.AsSpan(0, rates.Length);
            TensorPrimitives.Multiply(rates, -distance, weights);
            TensorPrimitives.Exp(weights, weights);
            TensorPrimitives.Multiply(weights, kernel.Weights(rates.Length), weights);
        }
    }
}
