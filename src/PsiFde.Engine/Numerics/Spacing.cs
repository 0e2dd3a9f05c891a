namespace PsiFde.Engine.Numerics;

/// <summary>Points on an interval.</summary>
internal static class Spacing
{
    /// <summary>xᵢ = a + (b − a) i/(count − 1). The last is b exactly, and rounding puts none beyond it.</summary>
    public static double[] Even(double a, double b, int count)
    {
        double[] x = new double[count];
        for (int i = 0; i < count; i++)
        {
            x[i] = i == count - 1 ? b : Math.Min(b, a + (b - a) * i / (count - 1));
        }

        return x;
    }

    /// <summary>Some points in rising order, each once.</summary>
    public static double[] RisingAndDistinct(List<double> points)
    {
        bool isRising = true;
        for (int i = 1; i < points.Count && isRising; i++)
        {
            isRising = points[i - 1] < points[i];
        }

        return isRising ? [.. points] : [.. points.Distinct().Order()];
    }

    /// <summary>Those of some rising, distinct points that lie in [low, high].</summary>
    public static ReadOnlySpan<double> Within(ReadOnlySpan<double> points, double low, double high)
    {
        int first = points.BinarySearch(low);
        var rest = points[(first < 0 ? ~first : first)..];
        int last = rest.BinarySearch(high);
        return rest[..(last < 0 ? ~last : last + 1)];
    }
}
