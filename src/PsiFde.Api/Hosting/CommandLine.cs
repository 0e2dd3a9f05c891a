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

    public static string Version { get; } = typeof(CommandLine).Assembly.GetName().Version!.ToString(3);

    /// <summary>Handles the options that do not start the service. Returns null if there is none.</summary>
    public static async Task<int?> AnswerAsync(string[] args)
    {
        switch (args)
        {
            case ["--help" or "-h" or "--version"]:
                Console.WriteLine(args[0] == "--version" ? Version : Usage);
                return 0;
            case ["--health", var url]:
                try
                {
                    using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
                    {
                        Timeout = TimeSpan.FromSeconds(3),
                    };
                    return (await client.GetAsync(url.TrimEnd('/') + "/health")).IsSuccessStatusCode ? 0 : 1;
                }
                catch (Exception error)
                    when (error
                            is HttpRequestException
                                or TaskCanceledException
                                or InvalidOperationException
                                or UriFormatException
                    )
                {
                    await Console.Error.WriteLineAsync(error.Message);
                    return 1;
                }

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
            return 0;
        }
        catch (Exception error) when (error is OptionsValidationException or IOException)
        {
            await Console.Error.WriteLineAsync(
                $"PsiFde cannot start. {error.Message}{(error is IOException ? " Choose another address with --urls." : "")}"
            );
            return 2;
        }
    }
}
