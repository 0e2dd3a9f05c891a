using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Space;

/// <summary>Chooses each mesh in space, and says when a finer one cannot help.</summary>
internal static class SpaceControl
{
    /// <summary>
    /// The first mesh has so many nodes on a piece, plus so many for each digit. That is 12 for 1e-10.
    /// </summary>
    private const double BaseNodes = 4;

    private const double NodesPerDigit = 0.8;

    /// <summary>Tolerances beyond these two get the first mesh of the nearer one.</summary>
    private const double TightestTolerance = 1e-14;

    private const double LoosestTolerance = 1e-4;

    /// <summary>Even at the slowest convergence that the estimate allows for, this growth gains enough.</summary>
    private const double Growth = 1.5;

    /// <summary>A piece that is already resolved grows too, so that its error is measured.</summary>
    private const double ResolvedGrowth = 1.15;

    /// <summary>A piece is resolved if its tail is below this share of the tolerance.</summary>
    private const double ResolvedTail = 0.3;

    /// <summary>A piece that would have more nodes is halved, since rounding grows with their number.</summary>
    private const int MostNodes = 48;

    /// <summary>Each half has this share of the nodes that the whole would have had.</summary>
    private const double ShareOfHalf = 0.55;

    /// <summary>A march is run so far inside the tolerance, since its errors add up between the nodes.</summary>
    private const double TimeShare = 0.3;

    /// <summary>A march near rounding is slow, and one at this tolerance usually does far better than it.</summary>
    private const double TightestFirstMarch = 1e-12;

    /// <summary>No march does better than this.</summary>
    private const double TightestMarch = 2e-14;

    /// <summary>Below this estimate, a mesh that does not halve it has met rounding.</summary>
    private const double NearRounding = 1e-11;

    public static int FirstNodes(Accuracy accuracy)
    {
        double digits = -Math.Log10(Math.Clamp(accuracy.Relative, TightestTolerance, LoosestTolerance));
        return (int)Math.Round(BaseNodes + NodesPerDigit * digits);
    }

    public static Accuracy FirstMarch(Accuracy accuracy) =>
        Tightened(accuracy) with
        {
            Relative = Math.Max(TimeShare * accuracy.Relative, TightestFirstMarch),
        };

    /// <summary>Whether the march takes half of the tolerance, and is the larger part of the error.</summary>
    public static bool NeedsTighterMarch(Level level) =>
        level.March.Converged && 2 * level.ExcessOf(level.TimeErrors) > Math.Max(1, level.ExcessOf(level.SpaceErrors));

    /// <summary>The accuracy of the march after one that was asked for this.</summary>
    public static Accuracy Tightened(Accuracy accuracy) =>
        new(Math.Max(TimeShare * accuracy.Relative, TightestMarch), TimeShare * accuracy.Absolute);

    /// <summary>The next mesh. With no level to judge by, or if the tails have misled, all pieces grow alike.</summary>
    public static Piece[] Refined(Piece[] pieces, Level? level, Level? coarser = null)
    {
        bool[] isResolved = [.. pieces.Select((_, piece) => level?.TailExcess(piece) < ResolvedTail)];
        bool isMisleading =
            level?.ExcessOf(level.SpaceErrors) > 1
            && coarser?.System.Mesh.Pieces.Index().All(each => coarser.TailExcess(each.Index) < ResolvedTail) == true;
        return [.. pieces.SelectMany((piece, i) => Refined(piece, isResolved[i] && !isMisleading))];
    }

    /// <summary>Whether space has become the smaller part of an error that the march cannot lower.</summary>
    public static bool IsHeldByTime(Level level) =>
        (!level.March.Converged || level.Problem.Accuracy.Relative <= TightestMarch)
        && level.ExcessOf(level.TimeErrors) > Math.Max(1, level.ExcessOf(level.SpaceErrors));

    public static bool HasMetRounding(Level level, Level? coarser) =>
        coarser?.RelativeEstimate < NearRounding && !(level.Excess < coarser.Excess / 2);

    private static Piece[] Refined(Piece piece, bool isResolved)
    {
        int nodes = (int)Math.Ceiling((isResolved ? ResolvedGrowth : Growth) * piece.Nodes);
        if (nodes <= MostNodes || isResolved)
        {
            return [piece with { Nodes = nodes }];
        }

        double middle = (piece.From + piece.To) / 2;
        var half = piece with { Nodes = (int)Math.Ceiling(ShareOfHalf * Math.Min(nodes, Growth * MostNodes)) };
        return [half with { To = middle }, half with { From = middle }];
    }
}
