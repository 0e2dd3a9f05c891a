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
    /// <param name="layerWidth">The width of a layer on an element, which is given with its index.</param>
    public Element[] Refine(Element[] mesh, double[] excesses, Func<Element, int, double> layerWidth)
    {
        Element[] GradedForLayer(Element element, int index)
        {
            bool isAtEnd = element.IsFirst || index + 1 == mesh.Length || mesh[index + 1].IsFirst;
            return excesses[index] > 1 && isAtEnd ? Grading.ForLayer(element, layerWidth(element, index)) : [element];
        }

        // A layer that is not resolved spoils every element, so layers come first.
        Element[] graded = [.. mesh.SelectMany(GradedForLayer)];
        if (graded.Length > mesh.Length)
        {
            return graded;
        }

        return [.. mesh.SelectMany((element, index) => Grading.Split(element, Splits(element, excesses[index])))];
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
