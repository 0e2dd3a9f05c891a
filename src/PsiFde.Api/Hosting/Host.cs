using Microsoft.AspNetCore.Server.Kestrel.Core;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>The state of the service.</summary>
/// <param name="Status">Always "ok".</param>
/// <param name="Version">The version of the service, which is also that of the library and the Python client.</param>
public sealed record Health(string Status, string Version);

/// <summary>The server, the settings and the one solver.</summary>
internal static class Host
{
    private const string DefaultUrl = "http://localhost:5080";

    /// <summary>Time for the last replies to be written, after the last solve has ended.</summary>
    private const double ShutdownMarginSeconds = 10;

    /// <summary>The settings by which ASP.NET Core can be told where to listen.</summary>
    private static readonly string[] AddressSettings = ["urls", "http_ports", "https_ports", "Kestrel:Endpoints"];

    public static void AddHosting(this WebApplicationBuilder builder)
    {
        var services = builder.Services;
        services.AddSingleton(provider =>
            Settings.Read(provider.GetRequiredService<IConfiguration>(), GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        );
        services.AddSingleton(provider => provider.GetRequiredService<Settings>().Limits);
        services.AddSingleton(provider => new Solver(provider.GetRequiredService<Limits>()));
        services.AddSingleton<Admission>();
        services.AddSingleton(provider => new WaitingBudget(
            provider.GetRequiredService<Limits>(),
            TimeProvider.System
        ));
        services.ConfigureHttpJsonOptions(json => JsonFormat.Configure(json.SerializerOptions));

        services.AddOptions<HostOptions>().Configure<Limits>(AllowSolvesToFinish);
        services.Configure<KestrelServerOptions>(kestrel =>
        {
            kestrel.AddServerHeader = false;

            // The request reader enforces the limit on a body, so that the refusal can name it.
            kestrel.Limits.MaxRequestBodySize = null;
        });
        builder.WebHost.UseKestrelHttpsConfiguration();

        bool hasAddress = AddressSettings.Any(key => builder.Configuration.GetSection(key).Exists());
        if (!hasAddress)
        {
            builder.WebHost.UseUrls(DefaultUrl);
        }
    }

    /// <summary>
    /// For a proxy that passes its prefix on. One that strips it needs nothing, since every link of the service is
    /// relative.
    /// </summary>
    public static void UsePathPrefix(this WebApplication app)
    {
        string prefix = app.Services.GetRequiredService<Settings>().PathBase;
        if (prefix.Length > 0)
        {
            app.UsePathBase(prefix);
        }
    }

    public static void MapHealth(this WebApplication app)
    {
        var health = new Health("ok", CommandLine.Version);
        app.MapMethods("/health", ["HEAD"], _ => Task.CompletedTask).ExcludeFromDescription();
        app.MapGet("/health", () => TypedResults.Ok(health))
            .WithName("health")
            .WithTags("PsiFde")
            .WithSummary("Whether the service can take work")
            .WithDescription("It is never queued and needs no key.");
    }

    /// <summary>On SIGTERM a solve may take its whole time limit, after waiting as long for another.</summary>
    private static void AllowSolvesToFinish(HostOptions host, Limits limits) =>
        host.ShutdownTimeout = TimeSpan.FromSeconds(2 * limits.Seconds + ShutdownMarginSeconds);
}
