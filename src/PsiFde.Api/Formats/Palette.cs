using OxyPlot;

namespace PsiFde.Api.Formats;

/// <summary>The look of each of a figure's line styles: distinct colours for a few, and a ramp for many.</summary>
internal sealed class Palette(int styles)
{
    /// <summary>More entries would not fit in the legend beside one panel.</summary>
    private const int MostLabels = 12;

    /// <summary>The palette of Okabe and Ito without its yellow.</summary>
    private static readonly OxyColor[] Colours =
    [
        .. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse),
    ];

    /// <summary>Dashes tell the lines apart in grey too. The first line is solid.</summary>
    private static readonly double[]?[] DashPatterns = [null, [5, 2.5], [6, 2, 1.2, 2], [10, 3], [1.2, 2]];

    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    /// <summary>The ramp is an eighth longer than needed, which leaves its pale end unused.</summary>
    private readonly IList<OxyColor> colours =
        styles > Colours.Length ? OxyPalettes.Viridis(styles * 9 / 8).Colors : Colours;

    public static OxyColor Caution => Colours[1];

    public static MarkerType Marker(int style) => Markers[style % Markers.Length];

    public OxyColor Colour(int style) => colours[style];

    public OxyColor Colour(Curve curve) => curve.Scale?.Colour(curve.Style) ?? Colour(curve.Style);

    public double[]? Dashes(Curve curve) =>
        curve.Scale is not null || styles > Colours.Length ? null : DashPatterns[curve.Style % DashPatterns.Length];

    public bool IsInLegend(int style)
    {
        int step = (styles + MostLabels - 1) / MostLabels;
        return style % step == 0;
    }
}
