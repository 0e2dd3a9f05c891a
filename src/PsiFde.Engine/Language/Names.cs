namespace PsiFde.Engine.Language;

/// <summary>What counts as a name, when two names are the same, and which name was probably meant.</summary>
internal static class Names
{
    private const string Greek = "αβγδεζηθικλμνξπρστυφχψωµϵϑϕ";

    private static readonly string[] Spelled =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega mu epsilon theta phi".Split(
            ' '
        );

    public static bool CanStart(char c) => char.IsLetter(c) || c == '_';

    public static bool CanContinue(char c) =>
        CanStart(c) || char.IsAsciiDigit(c) || c is (>= '₀' and <= '₉') or (>= '\u0300' and <= '\u036F');

    public static bool IsName(string text) =>
        text.Length is > 0 and <= 100 && CanStart(text[0]) && text.All(CanContinue);

    /// <summary>A small Greek letter is the same name as its spelling: μ is mu, and ψ_a is psi_a.</summary>
    public static string Canonical(string name) =>
        name.Length > 0
        && Greek.IndexOf(name[0]) is >= 0 and var letter
        && (name.Length == 1 || !char.IsLetter(name[1]))
            ? Spelled[letter] + name[1..]
            : name;

    /// <summary>A sentence that offers the nearest candidate, or nothing if none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates)
    {
        var distance = new Fastenshtein.Levenshtein(Shorten(name).ToUpperInvariant());
        var (nearest, edits) = candidates
            .Take(500)
            .Select(candidate => (candidate, Edits: distance.DistanceFrom(candidate.ToUpperInvariant())))
            .DefaultIfEmpty((candidate: "", Edits: int.MaxValue))
            .MinBy(pair => pair.Edits);
        return edits <= (name.Length + 2) / 3 && edits < Math.Max(name.Length, nearest.Length)
            ? $" Did you mean '{nearest}'?"
            : "";
    }

    /// <summary>The user's text, cut to a length that a message can quote.</summary>
    public static string Shorten(string text) =>
        text.Length <= 60 ? text : text[..(char.IsHighSurrogate(text[56]) ? 56 : 57)] + "...";
}
