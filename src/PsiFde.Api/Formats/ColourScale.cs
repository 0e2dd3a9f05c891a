using OxyPlot;
using OxyPlot.Axes;

namespace PsiFde.Api.Formats;

/// <summary>Colours for the indices of a family, and the bar that shows them in place of a legend.</summary>
internal sealed class ColourScale
{
    /// <summary>The eye tells no more apart.</summary>
    private const int MostColours = 128;

    /// <summary>The share of viridis that is used. Its end is too pale for a line on white.</summary>
    private const double RampShare = 0.9;

    /// <summary>More labels would run together beside one panel.</summary>
    private const int MostTicks = 8;

    private static readonly IList<OxyColor> Ramp = OxyPalettes.Viridis(2 * MostColours).Colors;

    private readonly int first;
    private readonly int count;
    private readonly OxyColor[] colours;

    public ColourScale(int first, int last)
    {
        this.first = first;
        count = last - first + 1;
        int shades = Math.Min(count, MostColours);
        double step = RampShare * Ramp.Count / Math.Max(1, shades - 1);
        colours = [.. Enumerable.Range(0, shades).Select(shade => Ramp[(int)(shade * step)])];
    }

    public OxyColor Colour(int index) => colours[(long)(index - first) * colours.Length / count];

    /// <summary>Each index lies in the middle of its own stretch of the bar.</summary>
    public Axis BarBeside(Axis panel)
    {
        // A viewer smooths the image, which would blur a few colours into each other.
        var stripes = colours.SelectMany(colour => Enumerable.Repeat(colour, MostColours / colours.Length));
        var bar = Bar(stripes, first - 0.5, first + count - 0.5);
        bar.Title = "index i";
        bar.MajorStep = count <= MostTicks ? 1 : double.NaN;
        bar.MinimumMajorStep = 1;
        (bar.StartPosition, bar.EndPosition) = (panel.StartPosition, panel.EndPosition);
        return bar;
    }

    /// <summary>It is drawn as one image, since rectangles would show their seams.</summary>
    public static Axis Bar(IEnumerable<OxyColor> colours, double least, double greatest) =>
        new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Palette = new(colours),
            Minimum = least,
            Maximum = greatest,
            RenderAsImage = true,
            AxisDistance = 8,
            IntervalLength = 40,
            AxisTitleDistance = 10,
            MinorTickSize = 0,

            // The bar is as wide as its ticks are long.
            MajorTickSize = 14,
            TicklineColor = OxyColors.Transparent,
        };
}
