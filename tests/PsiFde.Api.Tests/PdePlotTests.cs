using System.IO.Compression;
using System.Text.RegularExpressions;
using PsiFde.Api.Formats;
using PsiFde.Api.Pde;
using PsiFde.Engine;

namespace PsiFde.Api.Tests;

/// <summary>Heat maps and colour scales, drawn from values that are known.</summary>
public partial class PdePlotTests
{
    private const int Side = 320;

    private static readonly double[] Even = [.. Enumerable.Range(0, 41).Select(i => i / 40.0)];

    [Fact]
    public void UnevenAndUnsortedPointsLieWhereTheyBelong()
    {
        double[] places = [.. Even.Select(x => x * x * x).Reverse(), 0];
        byte[] pixels = Pixels(PdePlot.ToSvg(Solved(Even, places, (t, x) => 3 * t + x)));
        foreach (var (row, column) in new[] { (0, 0), (0, Side - 1), (Side - 1, 0), (100, 200) })
        {
            double t = 1 - (row + 0.5) / Side;
            double x = (column + 0.5) / Side;
            Assert.InRange(255 * (3 * t + x) / 4 - pixels[row * (Side + 1) + 1 + column], 0, 1);
        }
    }

    [Fact]
    public void AMillionValuesMakeASmallFile()
    {
        double[] points = [.. Enumerable.Range(0, 1000).Select(i => i / 999.0)];
        string svg = PdePlot.ToSvg(Solved(points, points, (t, x) => Math.Exp(-t) * Math.Sin(9 * x - 5 * t)));
        Assert.InRange(svg.Length, 0, 200_000);
        Assert.Contains("t = 1", FormatTests.Labels(svg));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-300)]
    [InlineData(-1e305)]
    [InlineData(double.NaN)]
    public void AConstantIsDrawnInOneColour(double value)
    {
        string svg = PdePlot.ToSvg(Solved(Even, Even, (_, _) => value));
        Assert.Single(Pixels(svg).Chunk(Side + 1).SelectMany(row => row.Skip(1)).Distinct());
        Assert.Contains("u", FormatTests.Labels(svg));
    }

    [Theory]
    [InlineData(3, "X[i]")]
    [InlineData(4000, "X[i], 64 of 4000")]
    public void AFamilyHasAColourScaleAndNoLegend(int members, string title)
    {
        Curve Line(string name, int i) => new(name, name, i, Even, [.. Even.Select(t => t * i)]);
        Curve[] curves = [.. Enumerable.Range(1, members).Select(i => Line($"X[{i}]", i)), Line("total", 1)];
        string svg = Plot.BySize("t", curves, []);
        var labels = FormatTests.Labels(svg);
        Assert.Equal([title], labels.Where(label => label.StartsWith('X')));
        Assert.Contains("index i", labels);
        Assert.Contains("total", labels);
        Assert.InRange(svg.Length, 0, 200_000);
    }

    private static PdeSolution Solved(double[] t, double[] x, Func<double, double, double> u)
    {
        var method = new MethodUsed
        {
            Name = "multi-domain",
            Degree = 1,
            Elements = 1,
        };
        double[][] values = Array.ConvertAll(t, time => Array.ConvertAll(x, place => u(time, place)));
        return new()
        {
            Converged = true,
            Method = method,
            SpaceMethod = method,
            Variable = "t",
            SpaceVariable = "x",
            T = t,
            X = x,
            Unknowns = new Dictionary<string, SolvedField>
            {
                ["u"] = new() { Values = values, ErrorEstimate = 0 },
            },
            Curves = new()
            {
                T = [],
                X = [],
                Values = [],
                Outputs = [],
            },
            Warnings = [],
            Stats = new() { Milliseconds = 0, NewtonIterations = 0 },
        };
    }

    /// <summary>The heat map's rows, each after the byte that names its filter.</summary>
    private static byte[] Pixels(string svg)
    {
        var images = Image().Matches(svg).Select(match => Convert.FromBase64String(match.Groups[1].Value));
        byte[] png = images.Single(image => image.AsSpan().IndexOf("PLTE"u8) >= 0);
        using var packed = new MemoryStream(png[(png.AsSpan().IndexOf("IDAT"u8) + 4)..]);
        using var zlib = new ZLibStream(packed, CompressionMode.Decompress);
        byte[] pixels = new byte[Side * (Side + 1)];
        zlib.ReadExactly(pixels);
        return pixels;
    }

    [GeneratedRegex("base64,([^\"]+)")]
    private static partial Regex Image();
}
