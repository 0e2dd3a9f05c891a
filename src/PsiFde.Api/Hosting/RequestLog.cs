using System.Diagnostics;
using PsiFde.Api.Formats;
using Serilog;
using Serilog.Events;
using ILogger = Microsoft.Extensions.Logging.ILogger;

namespace PsiFde.Api.Hosting;

/// <summary>One line a request, with its trace id and none of its content.</summary>
internal static partial class RequestLog
{
    /// <summary>The longest that a line waits for its batch: too short for someone who watches to notice.</summary>
    private static readonly TimeSpan BatchTime = TimeSpan.FromMilliseconds(100);

    public static void AddRequestLog(this WebApplicationBuilder builder) =>
        builder.Services.AddSerilog(
            (services, log) => Configure(log, services, builder.Configuration),
            preserveStaticLogger: true
        );

    public static void UseRequestLog(this WebApplication app)
    {
        var logger = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger("PsiFde");
        app.Lifetime.ApplicationStarted.Register(() => Announce(app, logger));
        app.Use((context, next) => ServeAsync(context, next, logger));
    }

    private static void Configure(
        LoggerConfiguration log,
        IServiceProvider services,
        ConfigurationManager configuration
    )
    {
        // The framework's own lines would repeat each request, and print a stack trace for a port that is taken.
        log.MinimumLevel.Override("Microsoft", LogEventLevel.Warning);
        log.MinimumLevel.Override("System", LogEventLevel.Warning);
        log.MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal);
        log.ReadFrom.Services(services);
        if (configuration.GetSection("Serilog").Exists())
        {
            log.ReadFrom.Configuration(configuration);
        }

        log.WriteTo.Sink(new BatchedConsole(), new() { BufferingTimeLimit = BatchTime });
    }

    private static async Task ServeAsync(HttpContext context, RequestDelegate next, ILogger logger)
    {
        long started = Stopwatch.GetTimestamp();
        var traceId = Activity.Current?.TraceId ?? ActivityTraceId.CreateRandom();
        context.TraceIdentifier = traceId.ToHexString();
        context.Response.Headers.XContentTypeOptions = "nosniff";
        await next(context);

        var (outcome, defect) = context.Features.Get<Noted>() ?? new("ok", null);
        var level = defect is null ? LogLevel.Information : LogLevel.Error;
        double milliseconds = Math.Round(Stopwatch.GetElapsedTime(started).TotalMilliseconds, 2);

        // The path is written escaped, so that no request can forge a line.
        string path = context.Request.Path.ToUriComponent();
        int status = context.Response.StatusCode;
        Served(
            logger,
            level,
            defect,
            context.Request.Method,
            path,
            status,
            outcome,
            milliseconds,
            context.TraceIdentifier
        );
    }

    private static void Announce(WebApplication app, ILogger logger)
    {
        var settings = app.Services.GetRequiredService<Settings>();
        foreach (string url in app.Urls)
        {
            Listening(logger, CommandLine.Version, url, settings.Limits.Solves, settings.Limits.SolveMegabytes);
            if (settings.ApiKeys.Length == 0 && !AccessControl.IsLoopback(url))
            {
                Exposed(logger, url);
            }
        }
    }

    [LoggerMessage(Message = "{Method:l} {Path:l} {Status} {Outcome:l} in {Milliseconds} ms, trace {TraceId:l}")]
    private static partial void Served(
        ILogger logger,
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
    private static partial void Listening(ILogger logger, string version, string url, int solves, int solveMegabytes);

    [LoggerMessage(
        LogLevel.Warning,
        "{Url:l} is open beyond loopback with no API key, so anyone who reaches it can use it. Set PsiFde:ApiKeys"
    )]
    private static partial void Exposed(ILogger logger, string url);
}
