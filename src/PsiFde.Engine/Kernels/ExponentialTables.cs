using PsiFde.Engine.Jacobi;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// Finds the <see cref="ExponentialTable"/> for each element of one march, and keeps the recent ones.
/// </summary>
/// <param name="cache">Holds the tables that recur.</param>
/// <param name="grid">The points of an element.</param>
/// <param name="momentCount">The terms in a series of φ, plus the highest power of t in a kernel.</param>
/// <param name="horizon">The length of the domain.</param>
internal sealed class ExponentialTables(OperatorCache cache, Grid grid, int momentCount, double horizon)
{
    /// <summary>Mantissas that are multiples of 1/16 recur in every solve, since step control rounds to them.</summary>
    private const int CachedMantissas = 16;

    private static readonly int RuleKinds = Enum.GetValues<RuleKind>().Length;

    /// <summary>Enough for the sizes that recur between the breakpoints of a periodic input.</summary>
    private const int MostRecent = 256;

    /// <summary>Room for the tables of all the cached mantissas.</summary>
    private const long OwnCacheBytes = 1 << 21;

    private readonly Dictionary<double, ExponentialTable> recent = [];
    private readonly Dictionary<Spectrum, ExponentialTables> others = [];
    private ExponentialTable? latest;
    private double latestSize;
    private double[] scratch = [];

    /// <summary>The points of an element, as fractions of it.</summary>
    public double[] Fractions => grid.Fractions;

    public int MomentCount => momentCount;

    /// <summary>Room for a number at each point. The histories of a march take turns with it.</summary>
    public double[] Sums { get; } = new double[grid.Fractions.Length];

    /// <summary>The lattice index of mode 1.</summary>
    public int LowestIndex { get; } = Modes.LowestIndex(horizon);

    /// <summary>The rates, if they are not those of the lattice. Each size then has a table of its own.</summary>
    public Spectrum? Spectrum { get; private init; }

    /// <summary>Tables of its own for a history that is only carried across the elements.</summary>
    public static ExponentialTables AtEnds(int momentCount, double horizon)
    {
        var own = new OperatorCache(OwnCacheBytes);
        return new(own, new(own, RuleKind.Radau, JacobiFamily.Legendre, 1), momentCount, horizon);
    }

    /// <summary>The tables on the same grid for another spectrum.</summary>
    public ExponentialTables On(Spectrum spectrum)
    {
        if (!others.TryGetValue(spectrum, out var tables))
        {
            tables = others[spectrum] = new(cache, grid, momentCount, horizon) { Spectrum = spectrum };
        }

        return tables;
    }

    /// <summary>Room for a number for each mode, shared in the same way.</summary>
    public Span<double> Scratch(int modes)
    {
        if (scratch.Length < modes)
        {
            scratch = new double[2 * modes];
        }

        return scratch.AsSpan(0, modes);
    }

    public double Rate(int mode) => Spectrum?.Rate(mode) ?? (mode == 0 ? 0 : Modes.Rate(LowestIndex + mode - 1));

    /// <summary>The number of modes that still hold something at a distance.</summary>
    public int CountAt(double distance) => Spectrum?.CountAt(distance) ?? Modes.CountAt(distance, LowestIndex);

    public ExponentialTable For(double size)
    {
        if (latest is null || size != latestSize)
        {
            latest = recent.TryGetValue(size, out var known) ? known : Remember(size, Find(size));
            latestSize = size;
        }

        return latest;
    }

    /// <summary>The lattice index at which mode 1 stands in the table for this size.</summary>
    public int IndexOfModeOne(double size) => LowestIndex + Modes.PerOctave * Math.ILogB(size);

    private ExponentialTable Remember(double size, ExponentialTable table)
    {
        if (recent.Count == MostRecent)
        {
            recent.Clear();
        }

        return recent[size] = table;
    }

    private ExponentialTable Find(double size)
    {
        if (Spectrum is not null)
        {
            return new(Spectrum, size, Fractions, momentCount);
        }

        double mantissa = Math.ScaleB(size, -Math.ILogB(size));
        if (!double.IsInteger(CachedMantissas * mantissa))
        {
            // Such a size comes from a breakpoint or the end, and its table serves this element alone.
            return new(mantissa, Fractions, momentCount, Math.Max(ExponentialTable.LowestIndex, IndexOfModeOne(size)));
        }

        int variant = RuleKinds * momentCount + (int)grid.Kind;
        return cache.Get(
            new(nameof(ExponentialTable), Fractions.Length, Order: mantissa, Variant: variant),
            key => new ExponentialTable(key.Order, Fractions, momentCount, ExponentialTable.LowestIndex),
            table => table.Bytes
        );
    }
}
