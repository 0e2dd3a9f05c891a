namespace PsiFde.Engine.Kernels;

/// <summary>
/// The rising rates of a sum of exponentials that does not lie on the lattice of <see cref="Modes"/>. Kernels with
/// equal spectra share a history.
/// </summary>
internal abstract record Spectrum
{
    /// <summary>The rate of a mode, which is positive.</summary>
    public abstract double Rate(int mode);

    /// <summary>The number of modes that count at a distance. The rest have decayed to nothing beside them.</summary>
    public abstract int CountAt(double distance);

    /// <summary>How many of the first modes are slower than a rate, by bisection.</summary>
    public int CountBelow(double rate, int among)
    {
        var (low, high) = (0, among);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Rate(middle) < rate ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

/// <summary>The lattice, or its mode 0 alone, with λ added to every rate.</summary>
internal sealed record ShiftedLattice(double Shift, int LowestIndex, bool IsModeZeroAlone) : Spectrum
{
    public override double Rate(int mode) => mode == 0 ? Shift : Shift + Modes.Rate(LowestIndex + mode - 1);

    public override int CountAt(double distance) => IsModeZeroAlone ? 1 : Modes.CountAt(distance, LowestIndex);
}
