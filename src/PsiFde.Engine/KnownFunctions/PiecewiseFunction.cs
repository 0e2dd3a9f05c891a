using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Operators of order up to n on a known f. With λ the order and t the distance from the origin,
/// D^λ f = I^(n−λ) f⁽ⁿ⁾ + Σ J (t − c)^(k−λ)/Γ(k + 1 − λ), over the jumps J of f⁽ᵏ⁾, k &lt; n, at the origin and at each breakpoint c.
/// Past a point where f⁽ⁿ⁾ is not integrable, only the nearest elements use that form, and the rest the kernel of I^(−λ) on f itself.
/// </summary>
internal sealed class PiecewiseFunction
{
    private readonly Frame frame;
    private readonly Sampler derivatives;
    private readonly LegendreMesh mesh;
    private readonly Dictionary<double, PowerLawIntegrals> integrals = [];
    private readonly Dictionary<int, double[]> edges = [];
    private readonly Dictionary<double, double> startCoefficients = [];
    private readonly double[][] jumps;
    private readonly double[] row;
    private readonly double probeDepth;
    private readonly int n;

    public PiecewiseFunction(
        Graph graph,
        Node f,
        int n,
        Frame frame,
        IEnumerable<Element> firstMesh,
        GaussGrid grid,
        KnownTermValues inner
    )
    {
        (this.frame, this.n, row, probeDepth) = (frame, n, new double[grid.Count], grid.Shallowness == 1 ? 0.25 : 0.15);
        var chain = new Node[n + 1];
        for (int k = 0; k <= n; k++)
        {
            chain[k] = k == 0 ? f : graph.Multiply(graph.ByPsi(chain[k - 1]), frame.Origin == Side.Right ? -1 : 1);
        }

        derivatives = new(graph, chain, inner);
        mesh = new(
            new(graph, n == 0 ? [f] : [f, chain[n]], inner),
            frame,
            firstMesh,
            grid,
            Math.Pow(1e-270, 1.0 / (n + 1)),
            graph.Budget
        );
        jumps = [.. Enumerable.Range(0, n == 0 ? 0 : frame.Segments.Length).Select(Jumps)];
    }

    /// <summary>The operator, differentiated so many <paramref name="more"/> times, at a place.</summary>
    public double Apply(Operator op, int more, Place place)
    {
        if (place == default)
        {
            return AtOrigin(near => Apply(op, more, near));
        }

        double order = op.Order + more;
        var elements = CollectionsMarshal.AsSpan(mesh.Elements);
        int last = Element.Find(elements, place);
        double inside = place.Offset - elements[last].Start;
        if (n == 0)
        {
            return Integrate(0, -order, 0, last, inside);
        }

        if (last <= mesh.LastIntegrable)
        {
            double sum = Integrate(1, n - order, 0, last, inside),
                distance = place.Offset;
            for (
                int segment = place.Segment;
                segment >= 0;
                distance += segment > 0 ? frame.Segments[segment - 1].Length : 0, segment--
            )
            {
                sum += Powers(jumps[segment], segment == 0 && op.IsCaputo ? op.Conditions : 0, distance, order);
            }

            return sum;
        }

        int split = elements[last].IsFirst ? last : last - 1;
        double reach = place.Offset - elements[split].Start;
        return Integrate(1, n - order, split, last, inside)
            + Powers(Edge(split), 0, reach, order)
            + Beyond(0, -order, 0, split - 1, reach)
            - NullPart(op, order, frame.Distance(place));
    }

    private static double Powers(double[] coefficients, int from, double distance, double order)
    {
        double sum = 0;
        for (int k = from; k < coefficients.Length; k++)
        {
            double factor = coefficients[k] == 0 ? 0 : coefficients[k] * Gamma.Reciprocal(k + 1 - order);
            sum += factor == 0 ? 0 : factor * Math.Pow(distance, k - order);
        }

        return sum;
    }

    private double AtOrigin(Func<Place, double> value)
    {
        double At(double depth) => value(new(0, frame.Segments[0].Length * Math.Pow(mesh.Depth, depth * probeDepth)));
        return Floating.Limit(At(1), At(2), At(3));
    }

    /// <summary>What the Riemann–Liouville derivative keeps of the powers that a Caputo or Hilfer derivative sends to zero.</summary>
    private double NullPart(Operator op, double order, double distance)
    {
        double sum = 0;
        for (int k = 0; k < op.Conditions && op.Type > 0; k++)
        {
            double power = op.NullPower(k);
            if (!startCoefficients.TryGetValue(power, out double coefficient))
            {
                startCoefficients[power] = coefficient = op.IsCaputo
                    ? jumps[0][k]
                    : AtOrigin(near => ApplyLower(power, near));
            }

            sum +=
                coefficient == 0 || (!op.IsCaputo && double.IsInfinity(coefficient)) ? 0
                : double.IsFinite(coefficient)
                    ? coefficient * Math.Pow(distance, power - order) * Gamma.Reciprocal(power - order + 1)
                : double.NaN;
        }

        return sum;
    }

    private double ApplyLower(double order, Place place)
    {
        int last = Element.Find(CollectionsMarshal.AsSpan(mesh.Elements), place);
        return order > 0
            ? Apply(new(frame.Origin, order, 0), 0, place)
            : Integrate(0, -order, 0, last, place.Offset - mesh.Elements[last].Start);
    }

    /// <summary>I^order of f (0) or f⁽ⁿ⁾ (1) over the elements from <paramref name="first"/> on, at a distance inside the last.</summary>
    private double Integrate(int function, double order, int first, int last, double inside)
    {
        Integrals(order).Inside(mesh.Elements[last].Size, inside, row);
        return Vectors.Dot(row, mesh.Series(function, last)) + Beyond(function, order, first, last - 1, inside);
    }

    private double Beyond(int function, double order, int first, int last, double gap)
    {
        var kernel = Integrals(order);
        double sum = 0;
        for (int j = last; j >= first && new PowerLawKernel(order).HasMemory; j--)
        {
            var element = mesh.Elements[j];
            if (first == 0 && element.Segment == 0 && element.End < 1e-18 * gap)
            {
                return sum + mesh.MassUpTo(function, j) * Math.Pow(gap, order - 1) * Gamma.Reciprocal(order);
            }

            kernel.Beyond(element.Size, gap, row);
            sum += Vectors.Dot(row, mesh.Series(function, j));
            gap += element.Size;
        }

        return sum;
    }

    private PowerLawIntegrals Integrals(double order)
    {
        // A variable order would otherwise keep a table for every point.
        if (integrals.Count > 16)
        {
            integrals.Clear();
        }

        return CollectionsMarshal.GetValueRefOrAddDefault(integrals, order, out _) ??= new(order, row.Length);
    }

    private double[] Edge(int element) =>
        CollectionsMarshal.GetValueRefOrAddDefault(edges, element, out _) ??= Sample(
            mesh.Elements[element].Origin,
            mesh.Elements[element].Size,
            [1e-300]
        ).Data[..n];

    /// <summary>The jumps of f, …, f⁽ⁿ⁻¹⁾ at the start of a segment. One that rounding could have made is zero.</summary>
    private double[] Jumps(int index)
    {
        double length = frame.Segments[index].Length,
            blur = frame.Segments[index].From.Blur;
        double[] fractions = [1e-270, 1e-180, 1e-90],
            result = new double[n];
        Matrix after = Sample(new(index, 0), length, fractions),
            shaken = Sample(new(index, 0), length, fractions, jitter: 1);
        double before = index == 0 ? 0 : frame.Segments[index - 1].Length;
        var previous = index == 0 ? new Matrix(n + 1, 1) : Sample(new(index - 1, before), before * 1e-250, [1]);
        for (int k = 0; k < n; k++)
        {
            double right = Floating.Limit(after[k, 2], after[k, 1], after[k, 0]),
                left = previous[k, 0];
            double rounding =
                4 * Math.Abs(shaken[k, 0] - after[k, 0])
                + 4 * Floating.Epsilon * Math.Abs(left)
                + (blur == 0 ? 0 : 2 * blur * (Math.Abs(after[k + 1, 0]) + Math.Abs(previous[k + 1, 0])));
            result[k] = Math.Abs(right - left) <= rounding && double.IsFinite(right) ? 0 : right - left;
        }

        return result;
    }

    private Matrix Sample(Place start, double size, ReadOnlySpan<double> fractions, int jitter = 0)
    {
        var positions = new Position[fractions.Length];
        frame.Locate(start, size, fractions, positions, derivatives.NeedsX);
        return derivatives.Sample(positions, jitter);
    }
}
