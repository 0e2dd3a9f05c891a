namespace PsiFde.Engine.Language;

/// <summary>What counts as a name, when two names are the same, and which name was probably meant.</summary>
internal static class Names
{
    /// <summary>Bounds the work of comparing names, and the length of a message that quotes one in full.</summary>
    public const int LongestName = 100;

    /// <summary>Bounds the work of a suggestion, however many names a request declares.</summary>
    private const int MostCandidates = 500;

    /// <summary>A slip in typing changes few letters: at most one in this many, rounded up.</summary>
    private const int LettersPerEdit = 3;

    /// <summary>Enough to recognise a text by, and little enough to leave the message readable.</summary>
    private const int LongestQuotation = 60;

    private const string Ellipsis = "...";

    /// <summary>The last four are other forms of μ, ε, θ and φ.</summary>
    private const string GreekLetters = "αβγδεζηθικλμνξπρστυφχψωµϵϑϕ";

    private const string GreekSpellings =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
        + "phi chi psi omega mu epsilon theta phi";

    private static readonly string[] SpellingOfLetter = GreekSpellings.Split(' ');

    public static bool CanStart(char c) => char.IsLetter(c) || c == '_';

    public static bool CanContinue(char c)
    {
        bool isSubscriptDigit = c is >= '₀' and <= '₉';
        bool isCombiningAccent = c is >= '\u0300' and <= '\u036F';
        return CanStart(c) || char.IsAsciiDigit(c) || isSubscriptDigit || isCombiningAccent;
    }

    public static bool IsName(string text) =>
        text.Length is > 0 and <= LongestName && CanStart(text[0]) && text.All(CanContinue);

    /// <summary>A small Greek letter is the same name as its spelling: μ is mu, and ψ_a is psi_a.</summary>
    public static string Canonical(string name)
    {
        if (name.Length == 0)
        {
            return name;
        }

        int letter = GreekLetters.IndexOf(name[0]);
        bool startsWord = name.Length > 1 && char.IsLetter(name[1]);
        if (letter < 0 || startsWord)
        {
            return name;
        }

        return SpellingOfLetter[letter] + name[1..];
    }

    /// <summary>A sentence that offers the nearest candidate, or nothing if none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates)
    {
        var distance = new Fastenshtein.Levenshtein(Shorten(name).ToUpperInvariant());
        string nearest = "";
        int fewestEdits = int.MaxValue;
        foreach (string candidate in candidates.Take(MostCandidates))
        {
            int edits = distance.DistanceFrom(candidate.ToUpperInvariant());
            if (edits < fewestEdits)
            {
                nearest = candidate;
                fewestEdits = edits;
            }
        }

        int allowedEdits = (name.Length + LettersPerEdit - 1) / LettersPerEdit;
        bool keepsALetter = fewestEdits < Math.Max(name.Length, nearest.Length);
        return fewestEdits <= allowedEdits && keepsALetter ? $" Did you mean '{nearest}'?" : "";
    }

    /// <summary>The user's text, cut to a length that a message can quote.</summary>
    public static string Shorten(string text)
    {
        if (text.Length <= LongestQuotation)
        {
            return text;
        }

        int kept = LongestQuotation - Ellipsis.Length;
        bool splitsSurrogatePair = char.IsHighSurrogate(text[kept - 1]);
        if (splitsSurrogatePair)
        {
            kept--;
        }

        return text[..kept] + Ellipsis;
    }
}
