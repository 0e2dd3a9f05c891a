using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Operators of order up to n on a known f. With K the operator's kernel and t the distance from the origin,
/// K f = K Iⁿ f⁽ⁿ⁾ + Σ J · K (t − c)ᵏ/k!, over the jumps J of f⁽ᵏ⁾, k &lt; n, at the origin and at each breakpoint c.
/// Past a point where f⁽ⁿ⁾ is not integrable, only the nearest elements use that form, and the rest K on f itself.
/// For a tempered operator each derivative is δ + λ, and the integrals and powers are tempered.
/// </summary>
internal sealed class PiecewiseFunction : IKnownFunction
{
    /// <summary>The mesh's index of f. Then come f⁽ⁿ⁾ if n &gt; 0, and (δ + λ)ⁿ f if that differs.</summary>
    private const int FunctionItself = 0;

    /// <summary>
    /// The mesh stops where t^(n+1) is this, since f⁽ⁿ⁾ can grow like t^(−n−1) and must not overflow.
    /// </summary>
    private const double LeastPower = 1e-270;

    /// <summary>A value below this share of one further on may be all rounding.</summary>
    private const double RoundingShare = 64 * Floating.Epsilon;

    private readonly int n;
    private readonly double tempering;
    private readonly Frame frame;
    private readonly double probeDepth;
    private readonly OneSidedLimits limits;
    private readonly LegendreMesh mesh;
    private readonly MeshConvolution ofFunction;
    private readonly MeshConvolution ofDerivative;

    /// <summary>f, …, f⁽ⁿ⁻¹⁾ at the origin.</summary>
    private readonly double[] atOrigin;

    /// <summary>Their jumps at the breakpoints.</summary>
    private readonly JumpTrains trains;

    private readonly Dictionary<double, double> startCoefficients = [];

    public PiecewiseFunction(
        Graph graph,
        Node f,
        int n,
        double tempering,
        Frame frame,
        IEnumerable<Element> firstMesh,
        GaussGrid grid,
        KnownTermValues inner
    )
    {
        this.n = n;
        this.tempering = tempering;
        this.frame = frame;
        probeDepth = grid.ProbeDepth;

        var derivatives = Derivatives(graph, f, n, tempering: 0, frame.Origin);
        limits = new(new Sampler(graph, derivatives, inner), frame);

        Node[] meshed = n == 0 ? [f] : [f, derivatives[n]];
        if (tempering > 0)
        {
            meshed = [.. meshed, Derivatives(graph, f, n, tempering, frame.Origin)[n]];
        }

        double depth = Math.Pow(LeastPower, 1.0 / (n + 1));
        mesh = new(new Sampler(graph, meshed, inner), frame, firstMesh, grid, depth, graph.Budget);
        double[][] jumps = [.. Enumerable.Range(0, frame.Segments.Length).Select(limits.JumpsAtStartOf)];
        mesh.CheckAgainst(jumps);
        ofFunction = new(mesh, FunctionItself, frame, graph.Budget);
        ofDerivative = n == 0 ? ofFunction : new(mesh, meshed.Length - 1, frame, graph.Budget);

        jumps = Array.ConvertAll(jumps, Tempered);
        atOrigin = jumps[0];
        trains = new(frame, graph.Budget);
        for (int k = 0; k < n; k++)
        {
            trains.Add(k, [0, .. jumps.Skip(1).Select(atStart => atStart[k])]);
        }
    }

    public double Apply(Operator op, int more, Place place)
    {
        var kernel = more == 0 ? op.Kernel : op.Kernel.AfterIntegral(-more);
        bool isOrigin = place == default;
        return isOrigin ? AtOrigin(op, kernel) : PastOrigin(op, kernel, place);
    }

    /// <summary>f, …, f⁽ⁿ⁾, by the distance from the origin.</summary>
    private static Node[] Derivatives(Graph graph, Node f, int n, double tempering, Side origin)
    {
        double sign = origin == Side.Right ? -1 : 1;
        var derivatives = new Node[n + 1];
        derivatives[0] = f;
        for (int k = 1; k <= n; k++)
        {
            var slope = graph.Multiply(graph.ByPsi(derivatives[k - 1]), sign);
            derivatives[k] = graph.Add(slope, graph.Multiply(derivatives[k - 1], tempering));
        }

        return derivatives;
    }

    /// <summary>K on Σ cₖ tᵏ/k!, from k = <paramref name="first"/> on.</summary>
    private static double OnPolynomial(Kernel kernel, double[] coefficients, int first, double distance)
    {
        double sum = 0;
        for (int k = first; k < coefficients.Length; k++)
        {
            sum += kernel.OnPower(k, coefficients[k], distance);
        }

        return sum;
    }

    /// <summary>(δ + λ)ᵏ f for each k, from the δᵏ f, by Pascal's triangle.</summary>
    private double[] Tempered(double[] derivatives)
    {
        double[] tempered = tempering == 0 ? derivatives : [.. derivatives];
        for (int k = 1; k < tempered.Length && tempering > 0; k++)
        {
            for (int j = tempered.Length - 1; j >= k; j--)
            {
                tempered[j] += tempering * tempered[j - 1];
            }
        }

        return tempered;
    }

    /// <summary>The limit at the origin, from three places that approach it geometrically.</summary>
    private double AtOrigin(Operator op, Kernel kernel)
    {
        double far = PastOrigin(op, kernel, Probe(1));
        double middle = PastOrigin(op, kernel, Probe(2));
        double near = PastOrigin(op, kernel, Probe(3));
        double limit = Floating.Limit(far, middle, near);

        // Just below a whole order, the rounding of f⁽ⁿ⁾ hardly fades toward the origin, and can look like growth.
        var inside = new Place(0, frame.Segments[0].Length / 2);
        bool isRounding =
            double.IsInfinity(limit) && Math.Abs(near) < RoundingShare * Math.Abs(PastOrigin(op, kernel, inside));
        return isRounding ? near : limit;
    }

    private Place Probe(int step) => new(0, frame.Segments[0].Length * Math.Pow(mesh.Depth, step * probeDepth));

    private double PastOrigin(Operator op, Kernel kernel, Place place)
    {
        int last = Element.Find(mesh.Elements, place);
        double inside = place.Offset - mesh.Elements[last].Start;
        bool isDerivative = kernel.Order < 0;
        if (!isDerivative)
        {
            return ofFunction.Inside(kernel, 0, last, inside);
        }

        var onDerivative = kernel.AfterIntegral(n);
        if (last <= mesh.LastIntegrable)
        {
            // A Caputo derivative sends the first Taylor terms at the origin to zero.
            double startPart = OnPolynomial(kernel, atOrigin, op.IsCaputo ? op.Conditions : 0, frame.Distance(place));
            return ofDerivative.Inside(onDerivative, 0, last, inside) + trains.Under(kernel, place) + startPart;
        }

        // K is singular at t, so f⁽ⁿ⁾ also takes the element before, unless a breakpoint lies between.
        int split = mesh.Elements[last].IsFirst ? last : last - 1;
        double reach = place.Offset - mesh.Elements[split].Start;
        double nearPart = ofDerivative.Inside(onDerivative, split, last, inside);
        double splitPart = OnPolynomial(kernel, Tempered(limits.AtStartOf(mesh.Elements[split])), 0, reach);
        double farPart = ofFunction.Before(kernel, split, reach);
        return nearPart + splitPart + farPart - NullPart(op, kernel, frame.Distance(place));
    }

    /// <summary>What K keeps of the powers in f that a Caputo or Hilfer derivative sends to zero.</summary>
    private double NullPart(Operator op, Kernel kernel, double distance)
    {
        int powers = op.Type > 0 ? op.Conditions : 0;
        double sum = 0;
        for (int k = 0; k < powers; k++)
        {
            double coefficient = StartCoefficient(op, k);
            bool isLeftOut = coefficient == 0 || (!op.IsCaputo && double.IsInfinity(coefficient));
            if (isLeftOut)
            {
                continue;
            }

            sum += double.IsFinite(coefficient) ? kernel.OnPower(op.NullPower(k), coefficient, distance) : double.NaN;
        }

        return sum;
    }

    /// <summary>The coefficient in f of t^p/Γ(p + 1), for the operator's k-th null power p.</summary>
    private double StartCoefficient(Operator op, int k)
    {
        double power = op.NullPower(k);
        if (!startCoefficients.TryGetValue(power, out double coefficient))
        {
            coefficient = op.IsCaputo ? atOrigin[k] : RiemannLiouvilleAtOrigin(power);
            startCoefficients[power] = coefficient;
        }

        return coefficient;
    }

    private double RiemannLiouvilleAtOrigin(double order)
    {
        var op = new Operator(frame.Origin, order, Type: 0);
        return AtOrigin(op, op.Kernel);
    }
}
