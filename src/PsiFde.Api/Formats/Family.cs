namespace PsiFde.Api.Formats;

/// <summary>The curves of a family, which share a panel and a colour scale.</summary>
internal static class Family
{
    /// <summary>More curves would only cover each other, and each adds to the size of the file.</summary>
    public const int MostCurves = 64;

    /// <summary>More markers of events would hide the curves.</summary>
    private const int MostEvents = 300;

    /// <summary>The colour goes by the first index.</summary>
    public static Curve[] Panel(Curve[] members)
    {
        int[] indices = [.. members.Select(curve => curve.Member!.Index)];
        var scale = new ColourScale(indices.Min(), indices.Max());
        var shown = Sample(members, MostCurves);
        string pattern = members[0].Member!.Pattern;
        string title = shown.Length < members.Length ? $"{pattern}, {shown.Length} of {members.Length}" : pattern;
        return
        [
            .. shown.Select(curve =>
                curve with
                {
                    Quantity = title,
                    Style = curve.Member!.Index,
                    Scale = scale,
                    Events = curve.Events.Count * shown.Length <= MostEvents ? curve.Events : [],
                }
            ),
        ];
    }

    /// <summary>
    /// Evenly spaced members, with the largest, so that the axis is true, and any that were observed.
    /// </summary>
    public static Curve[] Sample(Curve[] members, int count)
    {
        if (members.Length <= count)
        {
            return members;
        }

        double step = (members.Length - 1.0) / Math.Max(1, count - 1);
        HashSet<int> kept = [.. Enumerable.Range(0, count).Select(k => (int)Math.Round(k * step))];
        kept.Add(members.Index().MaxBy(member => member.Item.Magnitude).Index);
        return [.. members.Where((curve, index) => kept.Contains(index) || curve.Observed is not null)];
    }
}
