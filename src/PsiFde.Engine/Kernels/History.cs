using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// All that the accepted elements of one φ contribute to its integrals, kept as the states
/// Yₘⱼ = ∫₀ᵗ (t − r)^m e^(−sⱼ(t−r)) φ(r) dr at the current t. For a kernel t^M Σ wⱼ e^(−sⱼt), the past adds
/// Σₘ C(M, m) d^(M−m) Σⱼ wⱼ e^(−sⱼd) Yₘⱼ at a distance d further on. An element costs the same however many came
/// before.
/// </summary>
internal sealed partial class History
{
    /// <summary>Room for modes beyond those in use, so that a shrinking element seldom resizes the arrays.</summary>
    private const int SpareModes = 24;

    /// <summary>Fast modes are recalled so many at a time, which bounds the stack that their moments take.</summary>
    private const int RecalledAtOnce = 32;

    /// <summary>The series of (t − r)^m φ loses digits like z^m under a mode that decays by z across it.</summary>
    private const double MostDecayUnderPower = 2;

    private readonly ExponentialTables tables;

    /// <summary>False if every kernel is a polynomial, so that mode 0 is all that is kept.</summary>
    private readonly bool hasDecayingModes;

    /// <summary>Y: for each power m, a state for each mode j.</summary>
    private readonly double[][] states;

    /// <summary>For each power m, the Legendre series of size · (t − r)^m φ(r) on the last element.</summary>
    private readonly Matrix lastSeries;

    private readonly double[] sums;

    /// <summary>The modes that the states have room for.</summary>
    private int room;

    private double lastSize;

    /// <summary>The mass that φ has at the current t, and whether it has had anything at all.</summary>
    private double lastMass;

    private bool isEmpty = true;

    /// <summary>The modes whose states are up to date. Faster ones are made when they are needed.</summary>
    private int currentModes = 1;

    /// <summary>For the integrals with these kernels, which have one spectrum.</summary>
    public History(ExponentialSum[] kernels, ExponentialTables tables)
    {
        this.tables = kernels is [{ Spectrum: { } spectrum }, ..] ? tables.On(spectrum) : tables;
        hasDecayingModes = Array.Exists(kernels, kernel => !kernel.IsPolynomial);
        int powers = kernels.Length == 0 ? 0 : kernels.Max(kernel => kernel.Power) + 1;
        states = new double[powers][];
        for (int m = 0; m < powers; m++)
        {
            states[m] = new double[1];
        }

        lastSeries = new(powers, tables.MomentCount);
        sums = tables.Sums;
    }

    /// <summary>
    /// Adds the integral of the past, under one kernel, at the points of a next element of this size.
    /// </summary>
    public void AddTo(Span<double> values, ExponentialSum kernel, double size)
    {
        if (isEmpty)
        {
            return;
        }

        var window = kernel.IsPolynomial ? ModeWindow.ModeZero : OpenWindow(size);
        var weights = kernel.Weights(window.Count);
        double[] fractions = tables.Fractions;
        double binomial = 1;
        for (int m = kernel.Power; m >= 0; m--)
        {
            SumOverModes(weights, states[m], window, size);
            int exponent = kernel.Power - m;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] += exponent == 0 ? sums[i] : binomial * Math.Pow(size * fractions[i], exponent) * sums[i];
            }

            binomial *= m / (exponent + 1.0);
        }
    }

    /// <summary>Moves t past an element on which φ has this Legendre series, times <paramref name="factor"/>.</summary>
    public void Append(double size, ReadOnlySpan<double> phi, double factor)
    {
        if (states.Length == 0)
        {
            return;
        }

        // What the first half loses decays across the second, so halving toward the end keeps the digits.
        while (states.Length > 1 && !phi.IsEmpty && tables.Rate(0) * size > MostDecayUnderPower)
        {
            size /= 2;
            AppendWhole(size, LegendreRestriction.Of(phi, centre: -0.5, radius: 0.5), factor);
            phi = LegendreRestriction.Of(phi, centre: 0.5, radius: 0.5);
        }

        AppendWhole(size, phi, factor);
    }

    private void AppendWhole(double size, ReadOnlySpan<double> phi, double factor)
    {
        var window = hasDecayingModes ? OpenWindow(size) : ModeWindow.ModeZero;
        KeepSeries(size, phi, factor);

        // From the highest power down, since each needs the old states of those below it.
        for (int m = states.Length - 1; m >= 0; m--)
        {
            var state = states[m].AsSpan(0, window.Count);
            ShiftPowers(m, size, state);
            TensorPrimitives.Add(state[..window.Slow], lastSeries[m, 0], state);
            if (window.HasDecay)
            {
                var table = tables.For(size);
                var decaying = state[window.Slow..];
                var series = lastSeries.Row(m)[..(phi.IsEmpty ? 0 : phi.Length + m)];
                table.DecayAcross(window.FirstRow, decaying);
                Vectors.AddRows(1, series, table.Moments.Data.AsSpan(window.FirstRow), table.Count, decaying);
            }
        }

        currentModes = window.Count;
        lastSize = size;
        lastMass = 0;
        isEmpty = false;
    }

    /// <summary>Adds mass · δ(r − t) to φ. No mode has had the time to forget any of it.</summary>
    public void AddMass(double mass)
    {
        if (states.Length > 0)
        {
            TensorPrimitives.Add(states[0].AsSpan(0, currentModes), mass, states[0]);
            lastMass += mass;
            isEmpty = false;
        }
    }

    /// <summary>
    /// Times the distance to the element's end, size · (1 − s)/2, by (2k + 1) s Pₖ = (k + 1) Pₖ₊₁ + k Pₖ₋₁.
    /// </summary>
    private static void MultiplyByDistance(ReadOnlySpan<double> series, double size, Span<double> product)
    {
        for (int k = 0; k < series.Length; k++)
        {
            double fromBelow = k == 0 ? 0 : series[k - 1] * k / (2 * k - 1);
            double fromAbove = k + 1 == series.Length ? 0 : series[k + 1] * (k + 1) / (2 * k + 3);
            product[k] = size * (series[k] - fromBelow - fromAbove) / 2;
        }
    }

    /// <summary>sumsᵢ = Σⱼ wⱼ e^(−sⱼdᵢ) Yⱼ at the distances dᵢ of the element's points.</summary>
    private void SumOverModes(ReadOnlySpan<double> weights, double[] state, ModeWindow window, double size)
    {
        sums.AsSpan().Fill(Vectors.Dot(weights[..window.Slow], state));
        if (window.HasDecay)
        {
            var weighted = tables.Scratch(window.Count - window.Slow);
            var decay = tables.For(size).Decay.Data.AsSpan(window.FirstRow * sums.Length);
            TensorPrimitives.Multiply(weights[window.Slow..], state.AsSpan(window.Slow..window.Count), weighted);
            Vectors.AddRows(1, weighted, decay, sums.Length, sums);
        }
    }

    private void KeepSeries(double size, ReadOnlySpan<double> phi, double factor)
    {
        lastSeries.Row(0).Clear();
        Vectors.AddScaled(factor * size, phi, lastSeries.Row(0));
        for (int m = 1; m < states.Length; m++)
        {
            MultiplyByDistance(lastSeries.Row(m - 1), size, lastSeries.Row(m));
        }
    }

    /// <summary>(t + size − r)^m = Σ C(m, l) size^(m−l) (t − r)^l.</summary>
    private void ShiftPowers(int m, double size, Span<double> state)
    {
        double factor = 1;
        for (int lower = m - 1; lower >= 0; lower--)
        {
            factor *= size * (lower + 1) / (m - lower);
            Vectors.AddScaled(factor, states[lower].AsSpan(0, state.Length), state);
        }
    }

    /// <summary>The modes that matter on an element of this size, brought up to date.</summary>
    private ModeWindow OpenWindow(double size)
    {
        var table = tables.For(size);
        bool isOnLattice = tables.Spectrum is null;
        int rowOfModeOne = isOnLattice ? tables.IndexOfModeOne(size) - table.FirstIndex : 1 - table.FirstIndex;
        int count = table.Count - rowOfModeOne + 1;
        MakeRoom(count);
        RecallFastModes(count);
        return isOnLattice
            ? new(Slow: 1 + Math.Max(0, -rowOfModeOne), count, FirstRow: Math.Max(0, rowOfModeOne))
            : new(Slow: table.FirstIndex, count, FirstRow: 0);
    }

    private void MakeRoom(int modes)
    {
        if (room >= modes)
        {
            return;
        }

        room = modes + SpareModes;
        for (int m = 0; m < states.Length; m++)
        {
            Array.Resize(ref states[m], room);
        }
    }

    /// <summary>
    /// Modes that were too fast for the last element remember nothing but that element, and a mass since.
    /// </summary>
    private void RecallFastModes(int count)
    {
        while (currentModes < count && !isEmpty)
        {
            int modes = Math.Min(RecalledAtOnce, count - currentModes);
            foreach (double[] state in states)
            {
                state.AsSpan(currentModes, modes).Clear();
            }

            if (lastSize > 0)
            {
                RecallLastElement(modes);
            }

            var plain = states[0].AsSpan(currentModes, modes);
            TensorPrimitives.Add(plain, lastMass, plain);
            currentModes += modes;
        }
    }

    private void RecallLastElement(int modes)
    {
        Span<double> z = stackalloc double[modes];
        for (int j = 0; j < modes; j++)
        {
            z[j] = lastSize * tables.Rate(currentModes + j);
        }

        Span<double> moments = stackalloc double[modes * lastSeries.Columns];
        ExponentialMoments.Fill(z, lastSeries.Columns, moments);
        for (int m = 0; m < states.Length; m++)
        {
            Vectors.AddRows(1, lastSeries.Row(m), moments, modes, states[m].AsSpan(currentModes, modes));
        }
    }

    /// <summary>The modes that matter on one element.</summary>
    /// <param name="Slow">The first so many do not decay on it, to rounding.</param>
    /// <param name="Count">All of them. Faster ones have forgotten the past by its first point.</param>
    /// <param name="FirstRow">The row in the element's table of the first mode that decays.</param>
    private readonly record struct ModeWindow(int Slow, int Count, int FirstRow)
    {
        public static ModeWindow ModeZero => new(1, 1, 0);

        public bool HasDecay => Count > Slow;
    }
}
