using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Cors.Infrastructure;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Hosting;

/// <summary>Who may call: browsers from this origin or a listed one, and, if keys are set, only those with a key.</summary>
internal static class AccessControl
{
    public const string KeyHeader = "X-Api-Key";

    public static void AddAccessControl(this WebApplicationBuilder builder) =>
        builder
            .Services.AddCors()
            .AddOptions<CorsOptions>()
            .Configure<Settings>(
                (cors, settings) =>
                    cors.AddDefaultPolicy(policy =>
                        policy
                            .WithOrigins(settings.AllowedOrigins)
                            .AllowAnyHeader()
                            .AllowAnyMethod()
                            .WithExposedHeaders("Retry-After", Reply.ConvergedHeader)
                    )
            );

    public static void UseAccessControl(this WebApplication app)
    {
        var settings = app.Services.GetRequiredService<Settings>();
        byte[][] keys = Array.ConvertAll(settings.ApiKeys, Hash);

        // Any page can make a browser send a plain POST without asking first, so CORS headers alone would not stop the work.
        app.Use(
            (context, next) =>
                IsForeign(context.Request, settings)
                    ? ErrorBody
                        .Of(
                            403,
                            "foreign-origin",
                            "Calls from this origin are refused. Add it to the setting PsiFde:AllowedOrigins."
                        )
                        .WriteAsync(context)
                    : next(context)
        );
        app.UseCors();
        app.Use(
            (context, next) =>
            {
                if (
                    keys.Length == 0
                    || !context.Request.Path.StartsWithSegments("/v1")
                    || HasKey(context.Request, keys)
                )
                {
                    return next(context);
                }

                context.Response.Headers.WWWAuthenticate = "Bearer";
                return ErrorBody
                    .Of(
                        401,
                        "unauthorized",
                        $"This service needs a valid API key. Send it in the header {KeyHeader}, or as a bearer token."
                    )
                    .WriteAsync(context);
            }
        );
    }

    public static bool IsLoopback(string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var uri)
        && (
            uri.IsLoopback
            || (IPAddress.TryParse(uri.Host, out var address) && IPAddress.IsLoopback(address))
            || uri.Host == "unix"
        );

    /// <summary>The scheme is left out of the comparison, since a proxy may have ended TLS.</summary>
    private static bool IsForeign(HttpRequest request, Settings settings)
    {
        string? origin = request.Headers.Origin;
        return origin is not null
            && !settings.AllowedOrigins.Contains(origin, StringComparer.OrdinalIgnoreCase)
            && !origin.EndsWith(
                "://" + (request.Headers["X-Forwarded-Host"] is [var forwarded] ? forwarded : request.Host.Value),
                StringComparison.OrdinalIgnoreCase
            );
    }

    /// <summary>Hashes have one length, and all are compared, so the time tells nothing of a key.</summary>
    private static bool HasKey(HttpRequest request, byte[][] keys)
    {
        string bearer = request.Headers.Authorization.ToString();
        bool found = false;
        foreach (
            string offered in (string[])
                [
                    request.Headers[KeyHeader].ToString(),
                    bearer.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) ? bearer[7..].Trim() : "",
                ]
        )
        {
            byte[] hash = Hash(offered);
            foreach (byte[] key in keys)
            {
                found |= CryptographicOperations.FixedTimeEquals(hash, key);
            }
        }

        return found;
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}
