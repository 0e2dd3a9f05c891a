using Microsoft.Extensions.Options;

namespace PsiFde.Api.Hosting;

/// <summary>The psifde command: its few options, and a plain message when the service cannot start.</summary>
internal static class CommandLine
{
    private const string Usage = """
        psifde starts the PsiFde service, on http://localhost:5080 unless told otherwise.

          --urls URL                 where to listen
          --PsiFde:Limits:Seconds 60 any setting; also as the variable PsiFde__Limits__Seconds
          --health URL               exit with 0 if the service at URL is healthy
          --version                  print the version
        """;

    private const int Success = 0;
    private const int Unhealthy = 1;
    private const int CannotStart = 2;

    /// <summary>Shorter than the time that the image's health check allows, so that the reason is printed.</summary>
    private static readonly TimeSpan HealthTimeout = TimeSpan.FromSeconds(3);

    public static string Version { get; } = typeof(CommandLine).Assembly.GetName().Version!.ToString(3);

    /// <summary>Handles the options that do not start the service. Returns null if there is none.</summary>
    public static async Task<int?> AnswerAsync(string[] args)
    {
        switch (args)
        {
            case ["--help" or "-h"]:
                Console.WriteLine(Usage);
                return Success;
            case ["--version"]:
                Console.WriteLine(Version);
                return Success;
            case ["--health", var url]:
                return await IsHealthyAsync(url) ? Success : Unhealthy;
            default:
                return null;
        }
    }

    public static async Task<int> ServeAsync(WebApplicationBuilder builder, Action<WebApplication> compose)
    {
        try
        {
            var app = builder.Build();
            compose(app);
            await app.RunAsync();
            return Success;
        }
        catch (Exception error) when (error is OptionsValidationException or IOException)
        {
            string cure = error is IOException ? " Choose another address with --urls." : "";
            await Console.Error.WriteLineAsync($"PsiFde cannot start. {error.Message}{cure}");
            return CannotStart;
        }
    }

    private static async Task<bool> IsHealthyAsync(string url)
    {
        try
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { Timeout = HealthTimeout };
            using var response = await client.GetAsync(url.TrimEnd('/') + "/health");
            return response.IsSuccessStatusCode;
        }
        catch (Exception error) when (IsUnreachable(error))
        {
            await Console.Error.WriteLineAsync(error.Message);
            return false;
        }
    }

    private static bool IsUnreachable(Exception error) =>
        error is HttpRequestException or TaskCanceledException or InvalidOperationException or UriFormatException;
}
