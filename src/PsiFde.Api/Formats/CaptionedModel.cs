using OxyPlot;

namespace PsiFde.Api.Formats;

/// <summary>A plot under some lines of text. OxyPlot's own subtitle draws its lines over each other in SVG.</summary>
internal sealed class CaptionedModel(string[] lines) : PlotModel
{
    // In pixels.
    private const int FontSize = 13;
    private const int LineHeight = 17;
    private const int Margin = 14;

    /// <summary>How many lines at the start are statements. The others have the colour of a warning.</summary>
    public int PlainLines { get; set; }

    /// <summary>Plots with axes of their own, and where in the figure each lies.</summary>
    public List<(IPlotModel Model, OxyRect Place)> Parts { get; } = [];

    public int CaptionHeight => LineHeight * lines.Length;

    protected override void RenderOverride(IRenderContext rc, OxyRect rect)
    {
        base.RenderOverride(rc, new(rect.Left, rect.Top + CaptionHeight, rect.Width, rect.Height - CaptionHeight));
        foreach (var (part, place) in Parts)
        {
            part.Update(updateData: true);
            part.Render(rc, place);
        }

        foreach (var (index, line) in lines.Index())
        {
            var corner = new ScreenPoint(rect.Left + Margin, rect.Top + Margin / 2.0 + index * LineHeight);
            rc.DrawText(corner, line, index < PlainLines ? OxyColors.Black : Palette.Caution, DefaultFont, FontSize);
        }
    }
}
