using System.ComponentModel.DataAnnotations;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>The solver's limits, and those of the service around it.</summary>
internal sealed class Limits : SolverLimits
{
    [Range(256, 1 << 30)]
    public int BodyBytes { get; set; } = 32 << 20;

    /// <summary>For all the bodies and finished results that wait.</summary>
    [Range(1, 1_000_000)]
    public int WaitingMegabytes { get; set; } = 512;

    [Range(1, 10_000_000)]
    public int SweepSize { get; set; } = 10_000;

    [Range(0, 1_000_000)]
    public int Queue { get; set; } = 256;

    /// <summary>How many solves run at once. The processor count honours a container's CPU limit.</summary>
    [Range(1, 4096)]
    public int Solves { get; set; } = Environment.ProcessorCount;
}
