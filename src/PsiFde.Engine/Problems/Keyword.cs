using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>One of a few fixed words, in any letter case and with any separators.</summary>
internal static class Keyword
{
    /// <summary>The first choice stands in for a word that is not known.</summary>
    public static string Read(string path, string? text, string[] choices, FaultList faults)
    {
        text ??= "";
        if (Match(text, choices) is { } match)
        {
            return match;
        }

        if (!faults.IsFull)
        {
            faults.Add(
                path,
                "value",
                $"'{Names.Shorten(text)}' is not known.{Names.Suggest(text, choices)} "
                    + $"The choices are {string.Join(", ", choices)}."
            );
        }

        return choices[0];
    }

    private static string? Match(string text, string[] choices)
    {
        if (choices.Contains(text))
        {
            return text;
        }

        string bare = WithoutSeparators(text);
        return Array.Find(choices, choice =>
            bare.Equals(WithoutSeparators(choice), StringComparison.OrdinalIgnoreCase)
        );
    }

    private static string WithoutSeparators(string word) => string.Concat(word.Where(char.IsLetterOrDigit));
}
