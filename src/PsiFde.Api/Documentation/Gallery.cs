using System.Text.RegularExpressions;

namespace PsiFde.Api.Documentation;

/// <summary>A request from the folder examples/, with the title and line that its README gives it.</summary>
internal sealed record Example(string Route, string Name, string Title, string Description, string Json);

/// <summary>The examples, which are compiled into the service.</summary>
internal static partial class Gallery
{
    public static IReadOnlyList<Example> Examples { get; } =
    [
        .. Row()
            .Matches(Resource("README.md"))
            .Select(row => new Example(
                row.Groups["route"].Value,
                row.Groups["name"].Value,
                row.Groups["title"].Value,
                row.Groups["line"].Value,
                Resource(row.Groups["name"].Value + ".json")
            )),
    ];

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Gallery).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex(
        @"^\| \[(?<title>.+?)\]\((?<route>\w+)/(?<name>[\w-]+)\.json\) \| (?<line>.+) \|",
        RegexOptions.Multiline
    )]
    private static partial Regex Row();
}
