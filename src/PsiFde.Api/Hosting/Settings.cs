using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Options;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>The solver's limits, and those of the service around it.</summary>
internal sealed class Limits : SolverLimits
{
    [Range(256, 1 << 30)]
    public int BodyBytes { get; set; } = 1 << 20;

    [Range(1, 10_000_000)]
    public int SweepSize { get; set; } = 10_000;

    [Range(0, 1_000_000)]
    public int Queue { get; set; } = 256;

    /// <summary>How many solves run at once. The processor count honours a container's CPU limit.</summary>
    [Range(1, 4096)]
    public int Solves { get; set; } = Environment.ProcessorCount;
}

/// <summary>The configuration section PsiFde.</summary>
internal sealed record Settings(Limits Limits, string[] ApiKeys, string[] AllowedOrigins, string PathBase)
{
    private const string Section = "PsiFde";

    /// <summary><paramref name="memory"/> is what the heap may grow to, which honours a container's memory limit.</summary>
    public static Settings Read(IConfiguration configuration, long memory)
    {
        var section = configuration.GetSection(Section);
        string[] names = [nameof(Limits), nameof(ApiKeys), nameof(AllowedOrigins), nameof(PathBase)];
        List<string> faults =
        [
            .. section
                .GetChildren()
                .Where(child => !names.Contains(child.Key, StringComparer.OrdinalIgnoreCase))
                .Select(child => $"{child.Path} is not a setting. The settings are {string.Join(", ", names)}."),
        ];

        var limits = ReadLimits(section.GetSection(nameof(Limits)), (int)Math.Min(int.MaxValue, memory >> 20), faults);
        string[] origins = [.. ReadList(section, nameof(AllowedOrigins)).Select(origin => origin.TrimEnd('/'))];
        faults.AddRange(
            origins
                .Where(origin =>
                    !Uri.TryCreate(origin, UriKind.Absolute, out var uri)
                    || uri.PathAndQuery != "/"
                    || uri.Host.Length == 0
                )
                .Select(origin =>
                    $"{Section}:{nameof(AllowedOrigins)} holds '{origin}', which is not an origin. Write it like https://lab.example.org:8888."
                )
        );
        string prefix = section[nameof(PathBase)]?.Trim('/') ?? "";
        return faults.Count > 0
            ? throw new OptionsValidationException(Section, typeof(Settings), faults)
            : new(limits, ReadList(section, nameof(ApiKeys)), origins, prefix.Length == 0 ? "" : "/" + prefix);
    }

    private static Limits ReadLimits(IConfigurationSection section, int megabytes, List<string> faults)
    {
        Limits limits = new();
        try
        {
            section.Bind(limits, binder => binder.ErrorOnUnknownConfiguration = true);
        }
        catch (InvalidOperationException error)
        {
            faults.Add(
                $"{section.Path}: {error.GetBaseException().Message} {(error.InnerException is null ? "" : error.Message)}"
            );
        }

        List<ValidationResult> results = [];
        if (!Validator.TryValidateObject(limits, new(limits), results, validateAllProperties: true))
        {
            faults.AddRange(
                results.Select(result => $"{section.Path}:{result.MemberNames.First()}: {result.ErrorMessage}")
            );
            return limits;
        }

        // The defaults shrink to fit a small container. A value that was set is kept.
        if (section[nameof(limits.CacheMegabytes)] is null)
        {
            limits.CacheMegabytes = Math.Min(limits.CacheMegabytes, megabytes / 6);
        }

        if (section[nameof(limits.SolveMegabytes)] is null)
        {
            limits.SolveMegabytes = Math.Clamp((int)(megabytes * 2L / 3 / limits.Solves), 8, limits.SolveMegabytes);
        }

        return limits;
    }

    /// <summary>A list, or one value with commas. Ignoring a key that was given as a plain value would leave the service open.</summary>
    private static string[] ReadList(IConfigurationSection section, string name) =>
        [
            .. section
                .GetSection(name)
                .GetChildren()
                .Select(child => child.Value?.Trim())
                .Concat(section[name]?.Split(',', StringSplitOptions.TrimEntries) ?? [])
                .OfType<string>()
                .Where(value => value.Length > 0),
        ];
}
