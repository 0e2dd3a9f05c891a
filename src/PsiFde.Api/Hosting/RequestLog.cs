using System.Diagnostics;
using PsiFde.Api.Formats;
using Serilog;
using Serilog.Events;

namespace PsiFde.Api.Hosting;

/// <summary>One line a request, with its trace id and none of its content.</summary>
internal static partial class RequestLog
{
    public static void AddRequestLog(this WebApplicationBuilder builder) =>
        builder.Services.AddSerilog(
            (services, log) =>
            {
                // The framework's own lines would repeat each request, and print a stack trace for a port that is taken.
                log.MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
                    .MinimumLevel.Override("System", LogEventLevel.Warning)
                    .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
                    .ReadFrom.Services(services);
                if (builder.Configuration.GetSection("Serilog").Exists())
                {
                    log.ReadFrom.Configuration(builder.Configuration);
                }

                log.WriteTo.Sink(new BatchedConsole(), new() { BufferingTimeLimit = TimeSpan.FromMilliseconds(100) });
            },
            preserveStaticLogger: true
        );

    public static void UseRequestLog(this WebApplication app)
    {
        var logger = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger("PsiFde");
        app.Lifetime.ApplicationStarted.Register(() => Announce(app, logger));
        app.Use(
            async (context, next) =>
            {
                long started = Stopwatch.GetTimestamp();
                context.TraceIdentifier = (Activity.Current?.TraceId ?? ActivityTraceId.CreateRandom()).ToHexString();
                context.Response.Headers.XContentTypeOptions = "nosniff";
                await next(context);

                // The path is written escaped, so that no request can forge a line.
                var (outcome, defect) = context.Features.Get<Noted>() ?? new("ok", null);
                var (path, milliseconds) = (
                    context.Request.Path.ToUriComponent(),
                    Math.Round(Stopwatch.GetElapsedTime(started).TotalMilliseconds, 2)
                );
                Served(
                    logger,
                    defect is null ? LogLevel.Information : LogLevel.Error,
                    defect,
                    context.Request.Method,
                    path,
                    context.Response.StatusCode,
                    outcome,
                    milliseconds,
                    context.TraceIdentifier
                );
            }
        );
    }

    private static void Announce(WebApplication app, Microsoft.Extensions.Logging.ILogger logger)
    {
        var (limits, keys, _, _) = app.Services.GetRequiredService<Settings>();
        foreach (string url in app.Urls)
        {
            Listening(logger, CommandLine.Version, url, limits.Solves, limits.SolveMegabytes);
            if (keys.Length == 0 && !AccessControl.IsLoopback(url))
            {
                Exposed(logger, url);
            }
        }
    }

    [LoggerMessage(Message = "{Method:l} {Path:l} {Status} {Outcome:l} in {Milliseconds} ms, trace {TraceId:l}")]
    private static partial void Served(
        Microsoft.Extensions.Logging.ILogger logger,
        LogLevel level,
        Exception? defect,
        string method,
        string path,
        int status,
        string outcome,
        double milliseconds,
        string traceId
    );

    [LoggerMessage(
        LogLevel.Information,
        "PsiFde {Version:l} is listening on {Url:l} ({Solves} solves at once, {SolveMegabytes} MB each)"
    )]
    private static partial void Listening(
        Microsoft.Extensions.Logging.ILogger logger,
        string version,
        string url,
        int solves,
        int solveMegabytes
    );

    [LoggerMessage(
        LogLevel.Warning,
        "{Url:l} is open beyond loopback with no API key, so anyone who reaches it can use it. Set PsiFde:ApiKeys"
    )]
    private static partial void Exposed(Microsoft.Extensions.Logging.ILogger logger, string url);
}
