using System.ComponentModel.DataAnnotations;
using Microsoft.Extensions.Options;

namespace PsiFde.Api.Hosting;

/// <summary>The configuration section PsiFde.</summary>
internal sealed record Settings(Limits Limits, string[] ApiKeys, string[] AllowedOrigins, string PathBase)
{
    private const string Section = "PsiFde";

    // By default the cache gets a sixth of the memory at most, and the solves two thirds between them.
    // That leaves a sixth for the requests and replies that wait.
    private const int CacheSixths = 1;
    private const int SolveSixths = 4;
    private const int WaitingSixths = 1;

    /// <summary>The least that the setting SolveMegabytes may be.</summary>
    private const int LeastSolveMegabytes = 8;

    private static readonly string[] Names =
    [
        nameof(Limits),
        nameof(ApiKeys),
        nameof(AllowedOrigins),
        nameof(PathBase),
    ];

    /// <summary>
    /// <paramref name="memory"/> is the bytes that the heap may grow to, which honours a container's memory limit.
    /// </summary>
    public static Settings Read(IConfiguration configuration, long memory)
    {
        var section = configuration.GetSection(Section);
        List<string> faults = [];
        foreach (var child in section.GetChildren())
        {
            if (!Names.Contains(child.Key, StringComparer.OrdinalIgnoreCase))
            {
                faults.Add($"{child.Path} is not a setting. The settings are {string.Join(", ", Names)}.");
            }
        }

        int megabytes = (int)Math.Min(int.MaxValue, memory >> 20);
        var limits = ReadLimits(section.GetSection(nameof(Limits)), megabytes, faults);
        string[] origins = ReadOrigins(section, faults);
        if (faults.Count > 0)
        {
            throw new OptionsValidationException(Section, typeof(Settings), faults);
        }

        string prefix = section[nameof(PathBase)]?.Trim('/') ?? "";
        string pathBase = prefix.Length == 0 ? "" : "/" + prefix;
        return new(limits, ReadList(section, nameof(ApiKeys)), origins, pathBase);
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
            string context = error.InnerException is null ? "" : error.Message;
            faults.Add($"{section.Path}: {error.GetBaseException().Message} {context}");
        }

        List<ValidationResult> failures = [];
        if (Validator.TryValidateObject(limits, new(limits), failures, validateAllProperties: true))
        {
            FitToMemory(limits, section, megabytes);
        }

        foreach (var failure in failures)
        {
            faults.Add($"{section.Path}:{failure.MemberNames.First()}: {failure.ErrorMessage}");
        }

        return limits;
    }

    /// <summary>The defaults shrink to fit a small container. A value that was set is kept.</summary>
    private static void FitToMemory(Limits limits, IConfigurationSection section, long megabytes)
    {
        if (section[nameof(limits.CacheMegabytes)] is null)
        {
            int share = (int)(megabytes * CacheSixths / 6);
            limits.CacheMegabytes = Math.Min(limits.CacheMegabytes, share);
        }

        if (section[nameof(limits.WaitingMegabytes)] is null)
        {
            int share = (int)(megabytes * WaitingSixths / 6);
            limits.WaitingMegabytes = Math.Clamp(share, 1, limits.WaitingMegabytes);
        }

        if (section[nameof(limits.SolveMegabytes)] is null)
        {
            int share = (int)(megabytes * SolveSixths / 6 / limits.Solves);
            limits.SolveMegabytes = Math.Clamp(share, LeastSolveMegabytes, limits.SolveMegabytes);
        }
    }

    private static string[] ReadOrigins(IConfigurationSection section, List<string> faults)
    {
        string[] origins = [.. ReadList(section, nameof(AllowedOrigins)).Select(origin => origin.TrimEnd('/'))];
        foreach (string origin in origins.Where(origin => !IsOrigin(origin)))
        {
            faults.Add(
                $"{Section}:{nameof(AllowedOrigins)} holds '{origin}', which is not an origin. "
                    + "Write it like https://lab.example.org:8888."
            );
        }

        return origins;
    }

    private static bool IsOrigin(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri) && uri.PathAndQuery == "/" && uri.Host.Length > 0;

    /// <summary>
    /// A list, or one value with commas. Ignoring a key that was given as a plain value would leave the service open.
    /// </summary>
    private static string[] ReadList(IConfigurationSection section, string name)
    {
        var items = section.GetSection(name).GetChildren().Select(child => child.Value?.Trim() ?? "");
        string[] parts = section[name]?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        return [.. items.Concat(parts).Where(value => value.Length > 0)];
    }
}
