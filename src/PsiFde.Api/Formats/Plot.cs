namespace PsiFde.Api.Formats;

/// <summary>Sorts curves into the panels of a figure.</summary>
internal static class Plot
{
    /// <summary>Each panel adds to the height, and a large system must still fit on a page or two.</summary>
    private const int MostPanels = 6;

    /// <summary>A curve this many times smaller than another would lie flat along the axis beside it.</summary>
    private const double MostSizeRatio = 20;

    /// <summary>Each family has a panel. Other curves share one with those of about their size.</summary>
    public static string BySize(string variable, Curve[] curves, string[] caption)
    {
        var families = curves.Where(curve => curve.Member is not null).GroupBy(curve => curve.Member!.Family).ToArray();
        var others = curves.Where(curve => curve.Member is null).Select((curve, k) => curve with { Style = k });
        Curve[][] panels =
        [
            .. families.Take(MostPanels).Select(family => Family.Panel([.. family])),
            .. PanelsBySize(others),
        ];
        string[] omitted = families.Length > MostPanels ? [Caption.MoreQuantities] : [];
        return Figure.ToSvg(variable, panels, [.. caption, .. omitted], logarithmic: false);
    }

    /// <summary>A panel for each quantity, the last of them shared if there are many.</summary>
    public static string ByQuantity(string variable, IEnumerable<Curve> curves, string[] caption, bool logarithmic)
    {
        List<Curve[]> panels = [];
        foreach (var quantity in curves.GroupBy(curve => curve.Quantity))
        {
            if (panels.Count < MostPanels)
            {
                panels.Add([.. quantity]);
            }
            else
            {
                panels[^1] = [.. panels[^1], .. quantity];
            }
        }

        return Figure.ToSvg(variable, [.. panels], caption, logarithmic);
    }

    private static IEnumerable<Curve[]> PanelsBySize(IEnumerable<Curve> curves)
    {
        List<List<Curve>> panels = [];
        foreach (var curve in curves.OrderByDescending(curve => curve.Magnitude))
        {
            if (NeedsNewPanel(curve, panels))
            {
                panels.Add([]);
            }

            panels[^1].Add(curve);
        }

        return panels.Select(panel => panel.OrderBy(curve => curve.Style).ToArray()).OrderBy(panel => panel[0].Style);
    }

    private static bool NeedsNewPanel(Curve curve, List<List<Curve>> panels)
    {
        if (panels.Count == 0)
        {
            return true;
        }

        var largest = panels[^1][0];
        bool wouldLieFlat = curve.Magnitude > 0 && MostSizeRatio * curve.Magnitude < largest.Magnitude;
        return wouldLieFlat && panels.Count < MostPanels;
    }
}
