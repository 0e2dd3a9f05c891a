using PsiFde.Engine;

namespace PsiFde.Api.Formats;

internal enum Format
{
    Json,
    Csv,
    Svg,
}

/// <summary>Which format a request wants, and what that needs of the solver.</summary>
internal static class FormatChoice
{
    /// <summary>?format= decides if it is there, and otherwise the first of the accepted types that is known.</summary>
    public static Format WantedFormat(this HttpRequest request)
    {
        string name = request.QueryString.HasValue ? request.Query["format"].ToString() : "";
        if (name.Length > 0)
        {
            return Named(name);
        }

        return request.Headers.Accept.Count == 0 ? Format.Json : FirstAccepted(request);
    }

    /// <summary>A table needs the values and a plot the curves, whatever else was asked for.</summary>
    public static ProblemSpec For(this ProblemSpec spec, Format format)
    {
        if (format == Format.Json)
        {
            return spec;
        }

        string part = format == Format.Csv ? "values" : "curves";
        return spec with { Include = [.. spec.Include ?? [], part] };
    }

    /// <summary>A plot needs the values too, since it draws the output points where they are many.</summary>
    public static PdeSpec For(this PdeSpec spec, Format format) =>
        format switch
        {
            Format.Csv => spec with { Include = [.. spec.Include ?? [], "values"] },
            Format.Svg => spec with { Include = [.. spec.Include ?? [], "values", "curves"] },
            _ => spec,
        };

    private static Format Named(string name) =>
        name.ToUpperInvariant() switch
        {
            "JSON" or "NDJSON" => Format.Json,
            "CSV" => Format.Csv,
            "SVG" => Format.Svg,
            _ => throw new InvalidRequestException([
                new("format", "value", "The format is not known. The choices are json, csv and svg."),
            ]),
        };

    private static Format FirstAccepted(HttpRequest request)
    {
        var accepted = request.GetTypedHeaders().Accept.Where(type => type.Quality != 0);
        foreach (var type in accepted.OrderByDescending(type => type.Quality ?? 1))
        {
            switch (type.MediaType.Value?.ToLowerInvariant())
            {
                case Reply.Csv:
                    return Format.Csv;
                case Reply.Svg:
                    return Format.Svg;
                case Reply.Json or Reply.Lines:
                    return Format.Json;
            }
        }

        return Format.Json;
    }
}
