using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Documentation;

/// <summary>The OpenAPI document and Swagger UI. Descriptions of fields come from the XML comments of their types.</summary>
internal static class ApiDocument
{
    private const string Json = "application/json",
        AnyType = "*/*",
        KeyScheme = "ApiKey",
        BearerScheme = "Bearer";

    private const string Introduction = """
        Solves ψ-fractional differential equations to ten digits, with an error estimate. Open a route, choose an example and press **Execute**. Set **format** to `svg` for a plot.

        Operators: `caputo(u, μ)`, `rl(u, μ)`, `integral(u, μ)`, `hilfer(u, μ, ν)`, their `_right` forms, `delta(u)` and `u'`. Values at a point: `u(0)`, `u'(b)`, `integral(u, 0.4)(a)`.
        """;

    private static readonly (int Status, string Meaning)[] Errors =
    [
        (400, "The request is wrong. errors lists every fault."),
        (401, "API keys are set, and none was given."),
        (403, "A browser called from an origin that is not listed."),
        (413, "The body is past the limit."),
        (422, "The request is valid and has no answer. code says why."),
        (503, "The queue is full. Retry-After says when to try again."),
    ];

    public static void AddDocumentation(this WebApplicationBuilder builder) =>
        builder.Services.AddOpenApi(options =>
        {
            options.AddSchemaTransformer(Schemas.CorrectAsync);
            options.AddDocumentTransformer(
                (document, _, _) =>
                {
                    document.Info = new()
                    {
                        Title = "PsiFde",
                        Version = CommandLine.Version,
                        Description = Introduction,
                    };

                    // Relative to the document, so that it holds behind any proxy and prefix.
                    document.Servers = [new() { Url = "..", Description = "This service" }];
                    document.AddComponent(
                        KeyScheme,
                        new OpenApiSecurityScheme
                        {
                            Type = SecuritySchemeType.ApiKey,
                            In = ParameterLocation.Header,
                            Name = AccessControl.KeyHeader,
                            Description = "Needed only if the service has keys set.",
                        }
                    );
                    document.AddComponent(
                        BearerScheme,
                        new OpenApiSecurityScheme
                        {
                            Type = SecuritySchemeType.Http,
                            Scheme = "bearer",
                            Description = "The same key, as a bearer token.",
                        }
                    );
                    document.Security =
                    [
                        [],
                        new() { [new(KeyScheme, document)] = [] },
                        new() { [new(BearerScheme, document)] = [] },
                    ];
                    return Task.CompletedTask;
                }
            );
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
        app.MapGet("/", context =>
                Results
                    .Redirect(
                        context.Request.Path.HasValue
                            ? "swagger/index.html"
                            : context.Request.PathBase + "/swagger/index.html"
                    )
                    .ExecuteAsync(context)
            )
            .ExcludeFromDescription();
        app.MapGet("/swagger/plots.js", context =>
                Results.Text(Gallery.Resource("plots.js"), "text/javascript").ExecuteAsync(context)
            )
            .ExcludeFromDescription();
    }

    /// <summary>The route accepts any content type, and the document names the right one.</summary>
    public static void Describe<TRequest, TReply>(
        this RouteHandlerBuilder route,
        string name,
        string summary,
        string description,
        string mediaType = Json,
        bool hasFormats = true
    )
        where TRequest : notnull
    {
        route
            .WithName(name)
            .WithSummary(summary)
            .WithDescription(description)
            .WithTags("PsiFde")
            .Accepts<TRequest>(Json, AnyType)
            .Produces<TReply>(200, mediaType);
        Array.ForEach(Errors, error => route.Produces<ErrorBody>(error.Status, ErrorBody.MediaType));
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                operation.RequestBody!.Content!.Remove(AnyType);
                operation.RequestBody.Content[Json].Examples = Gallery
                    .Examples.Where(example => example.Route == name)
                    .ToDictionary(
                        example => example.Name,
                        IOpenApiExample (example) =>
                            new OpenApiExample
                            {
                                Summary = example.Title,
                                Description = example.Description,
                                Value = JsonNode.Parse(example.Json),
                            }
                    );
                Array.ForEach(Errors, error => operation.Responses![$"{error.Status}"].Description = error.Meaning);
                var success = operation.Responses!["200"];
                success.Description = "The result. Where it has the field converged, check that.";
                if (hasFormats)
                {
                    success.Content![Reply.Csv] = success.Content[Reply.Svg] = new()
                    {
                        Schema = new OpenApiSchema { Type = JsonSchemaType.String },
                    };
                    operation.Parameters =
                    [
                        new OpenApiParameter
                        {
                            Name = "format",
                            In = ParameterLocation.Query,
                            Description = "csv gives a table and svg a plot. Without it, the Accept header decides.",
                            Schema = new OpenApiSchema { Type = JsonSchemaType.String, Enum = ["json", "csv", "svg"] },
                        },
                    ];
                }

                return Task.CompletedTask;
            }
        );
    }
}
