using Fastenshtein;

namespace PsiFde.Api.Requests;

/// <summary>Matches the name of a field as it was written against those that an object may have.</summary>
internal static class FieldNames
{
    /// <summary>Keeps a huge name from being echoed in a reply, or compared letter by letter.</summary>
    private const int LongestName = 60;

    /// <summary>A name with more than one letter in three wrong is another word, and no typo.</summary>
    private const int LettersPerTypo = 3;

    private const string Ellipsis = "...";

    /// <summary>The name that is meant, in any letter case and with any _ or -, or null.</summary>
    public static string? Match(string written, string[] names)
    {
        if (names.Contains(written))
        {
            return written;
        }

        string bare = Bare(written);
        return Array.Find(names, name => Bare(name) == bare);
    }

    /// <summary>Offers the nearest name if it is near, and otherwise all of them.</summary>
    public static string Suggestion(string written, string[] names)
    {
        var distance = new Levenshtein(Bare(Shorten(written)));
        string nearest = names.MinBy(name => distance.DistanceFrom(Bare(name)))!;
        int mostTypos = (written.Length + LettersPerTypo - 1) / LettersPerTypo;
        return distance.DistanceFrom(Bare(nearest)) <= mostTypos
            ? $"Did you mean '{nearest}'?"
            : $"The fields are {string.Join(", ", names)}.";
    }

    public static string Shorten(string name)
    {
        if (name.Length <= LongestName)
        {
            return name;
        }

        int kept = LongestName - Ellipsis.Length;
        if (char.IsHighSurrogate(name[kept - 1]))
        {
            kept--;
        }

        return name[..kept] + Ellipsis;
    }

    private static string Bare(string name) =>
        name.Replace("_", "", StringComparison.Ordinal)
            .Replace("-", "", StringComparison.Ordinal)
            .Trim()
            .ToUpperInvariant();
}
