using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace PsiFde.Api.Hosting;

/// <summary>OpenTelemetry export. Nothing is loaded or sent unless the standard settings ask for it.</summary>
internal static class Telemetry
{
    public static void AddTelemetry(this WebApplicationBuilder builder)
    {
        builder.Services.AddSingleton<MeteredSolver>();
        bool metrics = IsAsked(builder.Configuration, "METRICS");
        bool traces = IsAsked(builder.Configuration, "TRACES");
        if (metrics || traces)
        {
            Export(builder, metrics, traces);
        }
    }

    private static bool IsAsked(ConfigurationManager configuration, string signal)
    {
        if (string.Equals(configuration["OTEL_SDK_DISABLED"], "true", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        string? exporter = configuration[$"OTEL_{signal}_EXPORTER"];
        if (!string.IsNullOrEmpty(exporter))
        {
            return exporter.Contains("otlp", StringComparison.OrdinalIgnoreCase);
        }

        return !string.IsNullOrEmpty(configuration["OTEL_EXPORTER_OTLP_ENDPOINT"])
            || !string.IsNullOrEmpty(configuration[$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"]);
    }

    private static void Export(WebApplicationBuilder builder, bool metrics, bool traces)
    {
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource.AddService("psifde", serviceVersion: CommandLine.Version).AddEnvironmentVariableDetector()
            );
        if (metrics)
        {
            telemetry.WithMetrics(meters =>
                meters.AddMeter(MeteredSolver.Name).AddAspNetCoreInstrumentation().AddOtlpExporter()
            );
        }

        if (traces)
        {
            telemetry.WithTracing(tracer =>
                tracer.AddSource(MeteredSolver.Name).AddAspNetCoreInstrumentation().AddOtlpExporter()
            );
        }
    }
}
