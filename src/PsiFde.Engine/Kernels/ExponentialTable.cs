using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// What the <see cref="Modes"/> e^(−st) do on an element of size h, as functions of z = s·h. The rates are s = 2^(n/3),
/// so one table serves all sizes with the same binary mantissa, and every kernel.
/// </summary>
internal sealed class ExponentialTable
{
    /// <summary>Below the z of this lattice index, 2⁻⁵⁷, e^(−z) rounds to 1.</summary>
    public const int LowestIndex = -171;

    /// <summary>Exponents are cut off here, so that no product is a subnormal number, which is slow.</summary>
    private const double LargestExponent = 100;

    /// <summary>Where e^(−z) is below 1/e, it has more digits than e^(−z) − 1 leaves it.</summary>
    private const double LargestSlowZ = 1;

    private readonly double[] z;

    /// <summary>
    /// e^(−z) − 1 for the first rows. The rounding of e^(−z) would pile up over many elements of one size.
    /// </summary>
    private readonly double[] changeAcross;

    /// <summary>e^(−z) for the rest.</summary>
    private readonly double[] keptAcross = [];

    private readonly int momentCount;

    /// <summary>For z = mantissa · 2^(n/3), from n = <paramref name="firstIndex"/> on.</summary>
    public ExponentialTable(double mantissa, double[] fractions, int momentCount, int firstIndex)
    {
        this.momentCount = momentCount;
        FirstIndex = firstIndex;
        int lastIndex = Modes.FastestIndex(fractions[0] * mantissa);
        z = new double[lastIndex - firstIndex + 1];
        Decay = new(z.Length, fractions.Length);
        changeAcross = new double[z.Length];
        for (int n = 0; n < z.Length; n++)
        {
            z[n] = mantissa * Modes.Rate(firstIndex + n);
            TensorPrimitives.Multiply(fractions, -z[n], Decay.Row(n));
            changeAcross[n] = z[n] > Modes.Forgotten ? -1 : Floating.ExpM1(-z[n]);
        }

        TensorPrimitives.Max(Decay.Data, -LargestExponent, Decay.Data);
        TensorPrimitives.Exp(Decay.Data, Decay.Data);
    }

    /// <summary>
    /// For the modes of a spectrum, from the first that decays at all. A power of t may multiply them after they have
    /// decayed far, so nothing is cut off.
    /// </summary>
    public ExponentialTable(Spectrum spectrum, double size, double[] fractions, int momentCount)
    {
        this.momentCount = momentCount;
        int count = spectrum.CountAt(fractions[0] * size);
        FirstIndex = spectrum.CountBelow(Modes.Rate(LowestIndex) / size, among: count);
        z = new double[count - FirstIndex];
        Decay = new(z.Length, fractions.Length);
        for (int n = 0; n < z.Length; n++)
        {
            z[n] = size * spectrum.Rate(FirstIndex + n);
            TensorPrimitives.Multiply(fractions, -z[n], Decay.Row(n));
        }

        TensorPrimitives.Exp(Decay.Data, Decay.Data);
        int slow = z.Count(each => each <= LargestSlowZ);
        changeAcross = Array.ConvertAll(z[..slow], each => Floating.ExpM1(-each));
        keptAcross = Array.ConvertAll(z[slow..], each => Math.Exp(-each));
    }

    /// <summary>The lattice index of the first row, or its mode in a spectrum.</summary>
    public int FirstIndex { get; }

    public int Count => z.Length;

    /// <summary>e^(−z·fraction): a row for each z, a column for each point.</summary>
    public Matrix Decay { get; }

    /// <summary>
    /// <see cref="ExponentialMoments"/>: a row for each degree, a column for each z. A last element needs none.
    /// </summary>
    public Matrix Moments => field ??= BuildMoments();

    public long Bytes => Decay.Bytes + sizeof(double) * (momentCount + 2L) * Count;

    /// <summary>Multiplies the states of the rows from <paramref name="firstRow"/> on by e^(−z).</summary>
    public void DecayAcross(int firstRow, Span<double> states)
    {
        int slow = changeAcross.Length - firstRow;
        Vectors.AddOwnShare(changeAcross.AsSpan(firstRow), states[..slow]);
        if (keptAcross.Length > 0)
        {
            TensorPrimitives.Multiply(states[slow..], keptAcross, states[slow..]);
        }
    }

    private Matrix BuildMoments()
    {
        var moments = new Matrix(momentCount, z.Length);
        ExponentialMoments.Fill(z, momentCount, moments.Data);
        return moments;
    }
}
