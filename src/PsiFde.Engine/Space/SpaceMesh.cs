using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Space;

/// <summary>
/// A stretch of space with one polynomial. Its ends are shares of its segment, so it moves with a fitted breakpoint.
/// </summary>
internal sealed record Piece(int Segment, double From, double To, int Nodes);

/// <summary>A place as a piece sees it: at s on its [−1, 1], where the data are read at x.</summary>
internal sealed record Spot(int Piece, double S, double X);

/// <summary>Pieces laid between the anchors of space.</summary>
internal sealed class SpaceMesh
{
    /// <summary>The data are read so many roundings inside a piece's end, to be on its side of a jump.</summary>
    private const double InsetUlps = 4;

    /// <summary>The same at 0, as a share of the piece.</summary>
    private const double LeastInset = 1e-30;

    private readonly Anchor[] anchors;
    private readonly double[] ends;

    public SpaceMesh(Anchor[] anchors, Piece[] pieces, OperatorCache cache)
    {
        this.anchors = anchors;
        Pieces = pieces;
        double StartOf(Piece piece) => double.Lerp(anchors[piece.Segment].X, anchors[piece.Segment + 1].X, piece.From);
        ends = [.. pieces.Select(StartOf), anchors[^1].X];

        var rules = pieces
            .Select(piece => piece.Nodes)
            .Distinct()
            .ToDictionary(n => n, n => new PieceRule(cache.Rule(RuleKind.Gauss, JacobiFamily.Legendre, n)));
        Rules = Array.ConvertAll(pieces, piece => rules[piece.Nodes]);
        Points = [.. Rules.Select((rule, piece) => Array.ConvertAll(rule.Points, s => At(piece, s)))];
    }

    public Piece[] Pieces { get; }

    public PieceRule[] Rules { get; }

    /// <summary>For each piece: its left end, its nodes and its right end.</summary>
    public Spot[][] Points { get; }

    /// <summary>The places at which the equations hold, in order.</summary>
    public IEnumerable<Spot> Nodes => Points.SelectMany(points => points[1..^1]);

    public (double From, double To) Whole => (ends[0], ends[^1]);

    public (double From, double To) Extent(int piece) => (ends[piece], ends[piece + 1]);

    public double HalfWidth(int piece) => (ends[piece + 1] - ends[piece]) / 2;

    /// <summary>A place on a cut belongs to the piece before it.</summary>
    public Spot Locate(double x)
    {
        int found = Array.BinarySearch(ends, x);
        int piece = Math.Clamp((found < 0 ? ~found : found) - 1, 0, Pieces.Length - 1);
        return new(piece, Math.Clamp((x - ends[piece]) / HalfWidth(piece) - 1, -1, 1), x);
    }

    /// <summary>The same, but with the data of an end read from inside.</summary>
    public Spot Inside(double x) => Locate(x) is { S: -1 or 1 } end ? At(end.Piece, end.S) : Locate(x);

    /// <summary>The weights on a piece's points that give a derivative in x, or the value for the order 0.</summary>
    public double[] Weights(Spot spot, int order)
    {
        double scale = Math.Pow(HalfWidth(spot.Piece), -order);
        return Array.ConvertAll(Rules[spot.Piece].Weights(spot.S, order), weight => scale * weight);
    }

    /// <summary>Gauss's rule on each piece's part of an interval.</summary>
    public IEnumerable<(Spot Spot, double Weight)> Quadrature(double from, double to)
    {
        for (int piece = 0; piece < Pieces.Length; piece++)
        {
            double low = Math.Max(from, ends[piece]);
            double high = Math.Min(to, ends[piece + 1]);
            bool isWhole = (low, high) == Extent(piece);
            double half = (high - low) / 2;
            var rule = Rules[piece].Gauss;
            for (int j = 0; j < rule.Count && high > low; j++)
            {
                var spot = isWhole ? Points[piece][j + 1] : Locate(low + half * (1 + rule.Nodes[j]));
                yield return (spot, half * rule.Weights[j]);
            }
        }
    }

    private Spot At(int piece, double s)
    {
        if (Math.Abs(s) < 1)
        {
            return new(piece, s, ends[piece] + HalfWidth(piece) * (1 + s));
        }

        int side = s < 0 ? 0 : 1;
        double x = ends[piece + side];
        var anchor = anchors[Pieces[piece].Segment + side];
        double blur = anchor.X == x ? anchor.Blur : 0;
        return new(piece, s, x - s * (blur + InsetUlps * Floating.Ulp(x) + LeastInset * HalfWidth(piece)));
    }
}
