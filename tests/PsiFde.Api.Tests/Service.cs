using System.Collections.Concurrent;
using System.Reflection;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.Extensions.DependencyInjection;
using Serilog.Core;
using Serilog.Events;

namespace PsiFde.Api.Tests;

internal sealed record Response(int Status, HttpResponseMessage Message, string Text)
{
    public JsonNode Json => field ??= JsonNode.Parse(Text)!;

    public string? MediaType => Message.Content.Headers.ContentType?.MediaType;

    public JsonNode[] Lines =>
        [.. Text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!)];

    /// <summary>A solution without its timing.</summary>
    public string Numbers =>
        Status == 200
            ? Text[..Text.LastIndexOf("\"stats\"", StringComparison.Ordinal)]
            : throw new InvalidOperationException(Text);
}

/// <summary>The service in this process, with settings written as "Limits:Queue=1".</summary>
internal sealed class Service(params string[] settings) : WebApplicationFactory<Program>, ILogEventSink
{
    public const string Relaxation =
        """{"domain": [0, 2], "equations": ["caputo(u, 0.5) = -u"], "conditions": ["u(0) = 1"], "points": 5}""";

    /// <summary>It would run for minutes.</summary>
    public const string Endless =
        """{"domain": [0, 1], "equations": "u' = sum(k, 1, 20000, ml(0.5, -k*x))", "conditions": "u(0) = 0"}""";

    private static readonly Lazy<Service> Default = new(() =>
    {
        var service = new Service();
        service.StartServer();
        return service;
    });

    public static Service Shared => Default.Value;

    public static string Repository { get; } =
        typeof(Service)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(entry => entry.Key == "Repository")
            .Value!;

    public ConcurrentQueue<LogEvent> Log { get; } = [];

    public HttpClient Client => field ??= new(Server.CreateHandler()) { BaseAddress = Server.BaseAddress };

    /// <summary>The relaxation problem with some fields replaced or added.</summary>
    public static string With(string fields)
    {
        var request = JsonNode.Parse(Relaxation)!.AsObject();
        foreach (var (name, value) in JsonNode.Parse($"{{{fields}}}")!.AsObject())
        {
            request[name] = value?.DeepClone();
        }

        return request.ToJsonString();
    }

    public Task<Response> PostAsync(string body, string route = "/v1/solve", params string[] headers) =>
        SendAsync(HttpMethod.Post, route, new StringContent(body, Encoding.UTF8, "application/json"), headers);

    public async Task<Response> SendAsync(
        HttpMethod method,
        string route,
        HttpContent? content = null,
        params string[] headers
    )
    {
        using var request = new HttpRequestMessage(method, route) { Content = content };
        foreach (string header in headers)
        {
            string[] parts = header.Split(": ");
            request.Headers.TryAddWithoutValidation(parts[0], parts[1]);
        }

        var message = await Client.SendAsync(request);
        var response = new Response((int)message.StatusCode, message, await message.Content.ReadAsStringAsync());
        Assert.DoesNotContain("a defect in PsiFde", response.Text, StringComparison.Ordinal);
        return response;
    }

    /// <summary>Waits for something that must happen soon. The deadline only keeps a failure from hanging.</summary>
    public static async Task UntilAsync(Func<bool> condition)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromSeconds(20));
        while (!condition())
        {
            await Task.Delay(5, deadline.Token);
        }
    }

    public void Emit(LogEvent logEvent) => Log.Enqueue(logEvent);

    protected override void ConfigureWebHost(IWebHostBuilder builder)
    {
        builder
            .UseContentRoot(AppContext.BaseDirectory)
            .ConfigureServices(services => services.AddSingleton<ILogEventSink>(this));
        foreach (string setting in settings)
        {
            string[] parts = setting.Split('=');
            builder.UseSetting("PsiFde:" + parts[0], parts[1]);
        }
    }
}
