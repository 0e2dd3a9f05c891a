using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Cors.Infrastructure;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Hosting;

/// <summary>
/// Who may call: browsers from this origin or a listed one, and, if keys are set, only those with a key.
/// </summary>
internal static class AccessControl
{
    public const string KeyHeader = "X-Api-Key";

    private const string BearerPrefix = "Bearer ";

    public static void AddAccessControl(this WebApplicationBuilder builder)
    {
        builder.Services.AddCors();
        builder.Services.AddOptions<CorsOptions>().Configure<Settings>(AllowListedOrigins);
    }

    public static void UseAccessControl(this WebApplication app)
    {
        var settings = app.Services.GetRequiredService<Settings>();
        byte[][] keyHashes = Array.ConvertAll(settings.ApiKeys, Hash);

        // Any page can make a browser send a plain POST without asking first, so CORS alone would not stop the work.
        app.Use((context, next) => CheckOriginAsync(context, next, settings.AllowedOrigins));
        app.UseCors();
        app.Use((context, next) => CheckKeyAsync(context, next, keyHashes));
    }

    public static bool IsLoopback(string url)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var uri))
        {
            return false;
        }

        bool isLoopbackAddress = IPAddress.TryParse(uri.Host, out var address) && IPAddress.IsLoopback(address);
        bool isUnixSocket = uri.Host == "unix";
        return uri.IsLoopback || isLoopbackAddress || isUnixSocket;
    }

    private static void AllowListedOrigins(CorsOptions cors, Settings settings) =>
        cors.AddDefaultPolicy(policy =>
            policy
                .WithOrigins(settings.AllowedOrigins)
                .AllowAnyHeader()
                .AllowAnyMethod()
                .WithExposedHeaders("Retry-After", Reply.ConvergedHeader)
        );

    private static Task CheckOriginAsync(HttpContext context, RequestDelegate next, string[] allowedOrigins)
    {
        if (!IsForeign(context.Request, allowedOrigins))
        {
            return next(context);
        }

        const string Detail = "Calls from this origin are refused. Add it to the setting PsiFde:AllowedOrigins.";
        return ErrorBody.Of(403, "foreign-origin", Detail).WriteAsync(context);
    }

    private static Task CheckKeyAsync(HttpContext context, RequestDelegate next, byte[][] keyHashes)
    {
        bool needsKey = keyHashes.Length > 0 && context.Request.Path.StartsWithSegments("/v1");
        if (!needsKey || HasKey(context.Request, keyHashes))
        {
            return next(context);
        }

        const string Detail =
            $"This service needs a valid API key. Send it in the header {KeyHeader}, or as a bearer token.";
        context.Response.Headers.WWWAuthenticate = "Bearer";
        return ErrorBody.Of(401, "unauthorized", Detail).WriteAsync(context);
    }

    /// <summary>The scheme is left out of the comparison, since a proxy may have ended TLS.</summary>
    private static bool IsForeign(HttpRequest request, string[] allowedOrigins)
    {
        string? origin = request.Headers.Origin;
        if (origin is null || allowedOrigins.Contains(origin, StringComparer.OrdinalIgnoreCase))
        {
            return false;
        }

        var forwarded = request.Headers["X-Forwarded-Host"];
        string? host = forwarded.Count == 1 ? forwarded[0] : request.Host.Value;
        return !origin.EndsWith("://" + host, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Hashes have one length, and all are compared, so the time tells nothing of a key.</summary>
    private static bool HasKey(HttpRequest request, byte[][] keyHashes)
    {
        byte[] headerHash = Hash(request.Headers[KeyHeader].ToString());
        byte[] bearerHash = Hash(BearerToken(request));
        bool found = false;
        foreach (byte[] keyHash in keyHashes)
        {
            found |= CryptographicOperations.FixedTimeEquals(headerHash, keyHash);
            found |= CryptographicOperations.FixedTimeEquals(bearerHash, keyHash);
        }

        return found;
    }

    private static string BearerToken(HttpRequest request)
    {
        string authorization = request.Headers.Authorization.ToString();
        bool isBearer = authorization.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase);
        return isBearer ? authorization[BearerPrefix.Length..].Trim() : "";
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}
