using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Passes;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>Chooses the meshes of a boundary value problem, one after another.</summary>
/// <param name="length">The length of the domain.</param>
/// <param name="integralOrder">The least order ν of the monitored terms.</param>
internal sealed class MeshRefiner(double length, double integralOrder)
{
    /// <summary>Every element here is rows of a dense matrix, so the grading stops sooner than in a march.</summary>
    private const double Depth = 1e-150;

    /// <summary>Aims at the allowed error over this, since another mesh costs another factorisation.</summary>
    private const double Margin = 1.5;

    /// <summary>An error that does not fall is treated as one that falls this slowly with the size.</summary>
    private const double LeastExponent = 0.05;

    /// <summary>A first element may always be split so many times at once.</summary>
    private const int SplitsAlwaysAllowed = 4;

    /// <summary>
    /// Beyond that, so many times as often as it has been already: the power law may not have set in.
    /// </summary>
    private const double MostNewSplitsPerOld = 1.5;

    /// <summary>Below this share of the domain, what a probe shows is a singularity and not a mode.</summary>
    private const double ThinnestMode = 1e-12;

    /// <summary>
    /// The same holds below this share for a lone element, since a mode would spoil its neighbours too.
    /// </summary>
    private const double ThinnestLoneMode = 1e-3;

    /// <summary>A mesh grows at most 2⁴ times at once, so that it stops near the largest that is affordable.</summary>
    private const int MostHalvingsForWave = 4;

    private readonly SizeLimit sizeLimit = SizeLimit.Of(Depth, length);

    /// <summary>For each segment, its first element on the mesh before.</summary>
    private readonly Dictionary<int, (double Size, double Excess)> earlierFirst = [];

    /// <summary>A first mesh: nearly every solution has a singular power at the start of each segment.</summary>
    public static Element[] Graded(IEnumerable<Element> elements) =>
        [.. elements.SelectMany(element => Grading.Split(element, times: element.IsFirst ? 2 : 0))];

    /// <summary>A coarse pass's mesh, one step deeper where a first element matters.</summary>
    public static Element[] Deepened(Pass coarse)
    {
        Element[] PartsOf(Element element, double errorRatio) =>
            Grading.Split(element, times: element.IsFirst && errorRatio > FineLimit.NegligibleFirst ? 1 : 0);

        return [.. coarse.Elements.Zip(coarse.ErrorRatios, PartsOf).SelectMany(parts => parts)];
    }

    /// <summary>
    /// A mesh too coarse for a layer may have no solution at all. This is finer all over, and at both ends.
    /// </summary>
    public static Element[] ForUnseenLayers(Element[] mesh)
    {
        Element[] finer = [.. mesh.SelectMany(element => Grading.Split(element, times: element.IsFirst ? 3 : 2))];
        return [.. finer[..^1], .. Grading.TowardEnd(finer[^1], times: 5)];
    }

    /// <summary>The next mesh, which is the same if nothing can be done.</summary>
    /// <param name="mesh">The elements.</param>
    /// <param name="excesses">Each one's error over its limit.</param>
    /// <param name="modeExcesses">The same for the modes of the problem.</param>
    /// <param name="layers">The widths of layers on this mesh.</param>
    public Element[] Refine(Element[] mesh, double[] excesses, double[] modeExcesses, LayerWidths layers)
    {
        bool FailsForModes(int index)
        {
            bool isLone =
                modeExcesses.ElementAtOrDefault(index - 1) <= 1 && modeExcesses.ElementAtOrDefault(index + 1) <= 1;
            return modeExcesses[index] > 1 && mesh[index].Size > (isLone ? ThinnestLoneMode : ThinnestMode) * length;
        }

        bool Fails(int index) => excesses[index] > 1 || FailsForModes(index);

        Element[] GradedForLayer(Element element, int index)
        {
            if (!Fails(index))
            {
                return [element];
            }

            bool isAtEnd = element.IsFirst || index + 1 == mesh.Length || mesh[index + 1].IsFirst;
            Element[] parts = isAtEnd ? Grading.ForLayer(element, layers.At(element, index)) : [element];
            bool mayHoldLayer = parts.Length == 1 && !element.IsFirst && !sizeLimit.IsReachedBy(element);
            return mayHoldLayer && layers.IsNearTurningPoint(element, index) ? Grading.Split(element, times: 1) : parts;
        }

        Element[] SplitForError(Element element, int index) =>
            Grading.Split(element, Math.Max(Splits(element, excesses[index]), FailsForModes(index) ? 1 : 0));

        Element[] SplitToDamp(Element element, int index) =>
            Fails(index) && layers.IsNearlyResolved(element, index) ? SplitForError(element, index) : [element];

        Element[] SplitForWave(Element element, int index) =>
            sizeLimit.IsReachedBy(element)
                ? [element]
                : Grading.Split(element, (int)Math.Min(layers.HalvingsForWave(element, index), MostHalvingsForWave));

        if (!Enumerable.Range(0, mesh.Length).Any(Fails))
        {
            return mesh;
        }

        // Elements too large for a wave reflect it, so that those behind them pass the test. All are split at once.
        Element[] forWaves = [.. mesh.SelectMany(SplitForWave)];
        if (forWaves.Length > mesh.Length)
        {
            return forWaves;
        }

        // A layer that is not resolved spoils every element, so layers come first.
        Element[] graded = [.. mesh.SelectMany(GradedForLayer)];
        if (graded.Length > mesh.Length)
        {
            return graded;
        }

        // Stiff elements may fail only for what is left of a layer, and halving them would not damp that.
        bool stiffOnesFail = mesh.Where((element, index) => Fails(index) && layers.IsStiff(element, index)).Any();
        Element[] damping = stiffOnesFail ? [.. mesh.SelectMany(SplitToDamp)] : mesh;
        return damping.Length > mesh.Length ? damping : [.. mesh.SelectMany(SplitForError)];
    }

    private int Splits(Element element, double excess)
    {
        if (excess <= 1 || sizeLimit.IsReachedBy(element))
        {
            return 0;
        }

        return element.IsFirst ? SplitsOfFirst(element, excess) : 1;
    }

    /// <summary>
    /// A first element's error goes like size^q. Two meshes measure q, and before that it is taken to be 2ν.
    /// </summary>
    private int SplitsOfFirst(Element element, double excess)
    {
        double exponent = 2 * integralOrder;
        if (earlierFirst.TryGetValue(element.Segment, out var earlier) && earlier.Size > element.Size)
        {
            exponent = Math.Log(earlier.Excess / excess) / Math.Log(earlier.Size / element.Size);
        }

        earlierFirst[element.Segment] = (element.Size, excess);
        double needed =
            Math.Log(Margin * excess, Grading.Ratio) / (exponent > LeastExponent ? exponent : LeastExponent);
        double splitsSoFar = Math.Log(length / element.Size, Grading.Ratio);
        return (int)
            Math.Clamp(Math.Ceiling(needed), 1, Math.Max(SplitsAlwaysAllowed, splitsSoFar * MostNewSplitsPerOld));
    }
}
