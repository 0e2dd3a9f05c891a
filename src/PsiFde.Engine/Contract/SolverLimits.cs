using System.ComponentModel.DataAnnotations;

namespace PsiFde.Engine;

/// <summary>What a <see cref="Solver"/> accepts. A request past a limit is refused before the work starts.</summary>
public class SolverLimits
{
    /// <summary>The highest polynomial degree.</summary>
    [Range(8, 4096)]
    public int Degree { get; set; } = 1024;

    /// <summary>The most unknowns, counting each member of a family, and the most derived outputs.</summary>
    [Range(1, 1_000_000)]
    public int Unknowns { get; set; } = 4096;

    /// <summary>The most values in one reply: unknowns and outputs, times points, times points in space.</summary>
    [Range(101, 1_000_000_000)]
    public int Values { get; set; } = 10_000_000;

    /// <summary>The most output points.</summary>
    [Range(101, 10_000_000)]
    public int Points { get; set; } = 100_000;

    /// <summary>The most rows in a table. Its own points do not count toward <see cref="Points"/>.</summary>
    [Range(2, 100_000_000)]
    public int Rows { get; set; } = 1_000_000;

    /// <summary>The most events, impulses and breakpoints in one solve, a table's rows aside.</summary>
    [Range(1, 10_000_000)]
    public int Events { get; set; } = 100_000;

    /// <summary>The time for one solve.</summary>
    [Range(0.001, 86_400)]
    public double Seconds { get; set; } = 30;

    /// <summary>The most parameters in one fit.</summary>
    [Range(1, 1024)]
    public int FitParameters { get; set; } = 64;

    /// <summary>The time for one fit.</summary>
    [Range(0.001, 86_400)]
    public double FitSeconds { get; set; } = 120;

    /// <summary>The memory for one solve.</summary>
    [Range(8, 65_536)]
    public int SolveMegabytes { get; set; } = 512;

    /// <summary>The most characters in one expression.</summary>
    [Range(16, 1_000_000)]
    public int ExpressionLength { get; set; } = 10_000;

    /// <summary>The deepest nesting of brackets, unary operators or definitions.</summary>
    [Range(4, 400)]
    public int Nesting { get; set; } = 100;

    /// <summary>The most terms in a sum, with nested sums multiplied.</summary>
    [Range(1, 10_000_000)]
    public int SumTerms { get; set; } = 100_000;

    /// <summary>The memory for cached quadrature rules and matrices.</summary>
    [Range(0, 65_536)]
    public int CacheMegabytes { get; set; } = 256;
}
