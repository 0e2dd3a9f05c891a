using Microsoft.OpenApi;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Documentation;

/// <summary>The OpenAPI document and Swagger UI. Fields are described by the doc comments of their types.</summary>
internal static class ApiDocument
{
    private const string KeyScheme = "ApiKey";
    private const string BearerScheme = "Bearer";

    private const string Introduction =
        "Solves ψ-fractional differential equations to ten digits, with an error estimate. "
        + "Open a route, choose an example and press **Execute**. Set **format** to `svg` for a plot.\n\n"
        + "Operators: `caputo(u, μ)`, `rl(u, μ)`, `integral(u, μ)`, `hilfer(u, μ, ν)`, their `_right` forms, "
        + "`delta(u)` and `u'`. Values at a point: `u(0)`, `u'(b)`, `integral(u, 0.4)(a)`.";

    public static void AddDocumentation(this WebApplicationBuilder builder) =>
        builder.Services.AddOpenApi(options =>
        {
            options.AddSchemaTransformer(Schemas.CorrectAsync);
            options.AddDocumentTransformer((document, _, _) => CompleteAsync(document));
        });

    public static void UseDocumentation(this WebApplication app)
    {
        app.UseSwaggerUI(ui =>
        {
            ui.DocumentTitle = "PsiFde";
            ui.SwaggerEndpoint("../openapi/v1.json", "PsiFde");
            ui.EnableTryItOutByDefault();
            ui.DisplayRequestDuration();
            ui.InjectJavascript("plots.js");
            ui.ConfigObject.Plugins = ["PlotsPlugin"];
        });
        app.MapOpenApi();
        app.MapGet("/", RedirectToSwaggerAsync).ExcludeFromDescription();
        app.MapGet("/swagger/plots.js", WritePlotsPluginAsync).ExcludeFromDescription();
    }

    private static Task CompleteAsync(OpenApiDocument document)
    {
        document.Info = new()
        {
            Title = "PsiFde",
            Version = CommandLine.Version,
            Description = Introduction,
        };

        // Relative to the document, so that it holds behind any proxy and prefix.
        document.Servers = [new() { Url = "..", Description = "This service" }];
        AddSecurity(document);
        ChoiceSchemas.Correct(document);
        foreach (var schema in document.Components?.Schemas?.Values ?? [])
        {
            Schemas.UnwrapDescriptions(schema);
        }

        return Task.CompletedTask;
    }

    private static void AddSecurity(OpenApiDocument document)
    {
        var key = new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.ApiKey,
            In = ParameterLocation.Header,
            Name = AccessControl.KeyHeader,
            Description = "Needed only if the service has keys set.",
        };
        var bearer = new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = "bearer",
            Description = "The same key, as a bearer token.",
        };
        document.AddComponent(KeyScheme, key);
        document.AddComponent(BearerScheme, bearer);

        // These are alternatives, and the empty one makes a key optional.
        document.Security =
        [
            [],
            new() { [new(KeyScheme, document)] = [] },
            new() { [new(BearerScheme, document)] = [] },
        ];
    }

    /// <summary>After a prefix with no final slash, a relative link would lose the prefix's last segment.</summary>
    private static Task RedirectToSwaggerAsync(HttpContext context)
    {
        var request = context.Request;
        string target = request.Path.HasValue ? "swagger/index.html" : request.PathBase + "/swagger/index.html";
        return Results.Redirect(target).ExecuteAsync(context);
    }

    private static Task WritePlotsPluginAsync(HttpContext context) =>
        Results.Text(Gallery.Resource("plots.js"), "text/javascript").ExecuteAsync(context);
}
