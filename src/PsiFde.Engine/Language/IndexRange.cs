using System.Globalization;

namespace PsiFde.Engine.Language;

/// <summary>Whole numbers in a row. They are doubles, since a range meets the limits only after it is read.</summary>
internal readonly record struct IndexRange(double First, double Count)
{
    public double Last => First + Count - 1;

    public bool Contains(double index) => index >= First && index <= Last;

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{First}..{Last}");
}
