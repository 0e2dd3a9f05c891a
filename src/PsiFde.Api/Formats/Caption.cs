using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>What a plot says above its curves: that it fell short, and the warnings of its answers.</summary>
internal static class Caption
{
    public const string MoreQuantities = "The JSON reply has more quantities.";

    /// <summary>More would leave no room for the curves.</summary>
    private const int MostWarnings = 4;

    /// <summary>In characters. A line of this length fits across a figure.</summary>
    private const int LineLength = 100;

    public static string[] Of(bool converged, double estimate, IReadOnlyList<Warning> warnings)
    {
        string verdict = FormattableString.Invariant($"Not converged: the error estimate is {estimate:0.0e0}");
        return Of(converged ? "" : verdict, warnings);
    }

    /// <summary>The lines, of which there are none if all is well. Each code is shown before any is repeated.</summary>
    public static string[] Of(string verdict, IEnumerable<Warning> warnings)
    {
        string[] messages =
        [
            .. warnings
                .DistinctBy(warning => warning.Message)
                .GroupBy(warning => warning.Code)
                .SelectMany(sameCode => sameCode.Index())
                .OrderBy(ranked => ranked.Index)
                .Select(ranked => $"Warning: {ranked.Item.Message}"),
        ];
        List<string> paragraphs = [verdict, .. messages.Take(MostWarnings)];
        if (messages.Length > MostWarnings)
        {
            paragraphs.Add("The JSON reply has more warnings.");
        }

        return [.. paragraphs.SelectMany(Wrapped)];
    }

    private static IEnumerable<string> Wrapped(string text)
    {
        while (text.Length > LineLength)
        {
            int space = text.LastIndexOf(' ', LineLength);
            int length = space > 0 ? space : LineLength;
            yield return text[..length];
            text = text[length..].TrimStart();
        }

        if (text.Length > 0)
        {
            yield return text;
        }
    }
}
