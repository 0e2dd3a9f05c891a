using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>One of a few fixed words, in any letter case and with any separators.</summary>
internal static class Keyword
{
    public static string Read(string path, string? text, string[] choices, FaultList faults)
    {
        static string Bare(string word) => string.Concat(word.Where(char.IsLetterOrDigit));

        text ??= "";
        string bare = choices.Contains(text) ? "" : Bare(text);
        string? match = Array.Find(choices, choice =>
            choice == text || (bare.Length > 0 && Bare(choice).Equals(bare, StringComparison.OrdinalIgnoreCase))
        );
        if (match is null && !faults.IsFull)
        {
            faults.Add(
                path,
                "value",
                $"'{Names.Shorten(text)}' is not known.{Names.Suggest(text, choices)} The choices are {string.Join(", ", choices)}."
            );
        }

        return match ?? choices[0];
    }
}
