using System.Text.RegularExpressions;

namespace PsiFde.Api.Documentation;

/// <summary>A request from the folder examples/, with the title and line that its README gives it.</summary>
internal sealed record Example(string Route, string Name, string Title, string Description, string Json);

/// <summary>The examples, which are compiled into the service.</summary>
internal static partial class Gallery
{
    public static IReadOnlyList<Example> Examples { get; } = [.. Row().Matches(Resource("README.md")).Select(Read)];

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Gallery).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private static Example Read(Match row)
    {
        string name = row.Groups["name"].Value;
        return new(
            Route: row.Groups["route"].Value,
            Name: name,
            Title: row.Groups["title"].Value,
            Description: row.Groups["line"].Value,
            Json: Resource(name + ".json")
        );
    }

    /// <summary>A row of the README's table: | [title](route/name.json) | line |.</summary>
    [GeneratedRegex(
        @"^\| \[(?<title>.+?)\]\((?<route>\w+)/(?<name>[\w-]+)\.json\) \| (?<line>.+) \|",
        RegexOptions.Multiline
    )]
    private static partial Regex Row();
}
