using System.Globalization;
using System.Text.RegularExpressions;

namespace PsiFde.Api.Formats;

/// <summary>One of a family, as a reply names it: X[1] or u[9,4]. <paramref name="Index"/> is its first.</summary>
internal sealed partial record Member(string Family, int Index, bool HasTwoIndices)
{
    /// <summary>The name of any member of the family.</summary>
    public string Pattern => HasTwoIndices ? $"{Family}[i,j]" : $"{Family}[i]";

    /// <summary>Null for a plain name.</summary>
    public static Member? Of(string name) =>
        Indexed().Match(name) is { Success: true } match
            ? new(
                match.Groups["family"].Value,
                int.Parse(match.Groups["first"].Value, CultureInfo.InvariantCulture),
                match.Groups["second"].Success
            )
            : null;

    [GeneratedRegex(@"^(?<family>[^\[]+)\[(?<first>-?[0-9]{1,9})(?<second>,-?[0-9]+)?\]$")]
    private static partial Regex Indexed();
}
