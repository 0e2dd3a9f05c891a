namespace PsiFde.Engine.Kernels;

/// <summary>
/// The exponentials e^(−sⱼt) that a kernel is marched as a sum of. Their rates lie on the lattice 2^(n/3), so kernels
/// share one history and one set of tables. Mode 0 has the rate 0, and mode j the lattice index lowest + j − 1.
/// </summary>
internal static class Modes
{
    /// <summary>
    /// The trapezoid rule in log s errs by about e^(−π²/step). Three rates an octave make that 3e-19.
    /// </summary>
    public const int PerOctave = 3;

    /// <summary>e⁻⁴⁰ is 4e-18. A mode that has decayed so far is left out.</summary>
    public const double Forgotten = 40;

    /// <summary>
    /// Below 2⁻¹¹/horizon, e^(−st) is a polynomial of degree 4 in s to rounding, so five modes carry the rest.
    /// </summary>
    private const int SlowestOctave = -11;

    /// <summary>The distance between neighbouring rates, in log s.</summary>
    public static readonly double LogStep = Math.Log(2) / PerOctave;

    private static readonly double[] WithinOctave = [1, Math.Cbrt(2), Math.Cbrt(4)];

    /// <summary>2^(index/3).</summary>
    public static double Rate(int index)
    {
        int octave = (int)Math.Floor(index / (double)PerOctave);
        return Math.ScaleB(WithinOctave[index - PerOctave * octave], octave);
    }

    /// <summary>The lattice index of mode 1, for distances up to the horizon.</summary>
    public static int LowestIndex(double horizon) => PerOctave * (SlowestOctave - Math.ILogB(horizon));

    /// <summary>The lattice index of the fastest mode that is kept at a distance.</summary>
    public static int FastestIndex(double distance) => (int)Math.Ceiling(PerOctave * Math.Log2(Forgotten / distance));

    /// <summary>The number of modes up to that one, rounded up to a whole octave, which takes no logarithm.</summary>
    public static int CountAt(double distance, int lowestIndex) =>
        PerOctave * (Math.ILogB(Forgotten / distance) + 1) - lowestIndex + 2;
}
