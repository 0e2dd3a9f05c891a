using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Where the known data does something that a mesh could miss. It is read from the structure of the expressions:
/// a switch acts at a zero of its argument, and a pulse sits at a zero or an extremum of one.
/// </summary>
internal sealed class Landmarks
{
    private readonly Graph graph;
    private readonly PsiMap map;
    private readonly List<Anchor> breakpoints = [];
    private readonly List<double> centres = [];
    private Survey? survey;

    public Landmarks(
        Graph graph,
        PsiMap map,
        ReadOnlySpan<Node> roots,
        IEnumerable<double> given,
        int mostBreakpoints = int.MaxValue
    )
    {
        (this.graph, this.map) = (graph, map);
        Anchors = [map.A, map.B];
        Known = new(graph, this);
        breakpoints.AddRange(given.Concat(map.Corners).Select(map.AnchorAt));
        Anchors = Merged();
        foreach (var part in Parts(roots).Where(MayHideFeature))
        {
            // A pulse in the variable may have an unknown inside it, as exp(u - 1e6*x^2) has. Any value shows where it
            // is.
            var node =
                !part.HasUnknown ? part
                : part.Payload is Function { Behaviour: Behaviour.Switch } ? graph.One
                : graph.Substitute(part, leaf => leaf.Op == Op.Term ? graph.One : leaf);
            if (node is { Op: Op.Call, Function.Behaviour: Behaviour.Switch })
            {
                AddSwitch(node.A!);
                Anchors = Merged();
            }
            else if (PulseArgument(node) is { } argument)
            {
                AddPulses(node, argument);
            }
        }

        Anchors = Merged();
        Known = new(graph, this);
        if (Anchors.Length - 2 > mostBreakpoints)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The data has more breakpoints than the limit Events, of {mostBreakpoints}. Shorten the domain."
            );
        }
    }

    /// <summary>a, the breakpoints and b, in order. The data is smooth between them.</summary>
    public Anchor[] Anchors { get; private set; }

    /// <summary>
    /// Points x at the centre and on the flanks of narrow features. An element that ends at each cannot step over one.
    /// </summary>
    public List<double> Stops { get; } = [];

    /// <summary>
    /// The width of the narrowest feature, as a fraction of the domain; its square root at an end, where nodes cluster.
    /// </summary>
    public double Narrowest { get; private set; } = 1;

    /// <summary>Operators on known functions, computed on meshes that respect these landmarks.</summary>
    public KnownOperators Known { get; }

    private Survey Survey => survey ??= new(graph, map, 512, Known.Fine);

    public static bool MayHideFeature(Node node) =>
        node.Payload is Function { Behaviour: Behaviour.Switch } || PulseArgument(node) is not null;

    public Frame FrameFrom(Side origin) => new(map, origin, Anchors);

    /// <summary>
    /// Where the stops lie in each segment of a frame, in order, and without those that rounding cannot tell from its
    /// ends.
    /// </summary>
    public double[][] StopsIn(Frame frame)
    {
        var places = frame.Places([.. Stops]).ToLookup(place => place.Segment, place => place.Offset);
        return
        [
            .. frame.Segments.Select(
                (segment, i) =>
                {
                    double[] offsets = [0, .. places[i].Where(offset => offset < segment.Length * (1 - 1e-13)).Order()];
                    return offsets.Where((offset, k) => k > 0 && offset > offsets[k - 1] * (1 + 1e-13)).ToArray();
                }
            ),
        ];
    }

    /// <summary>A first mesh with an end at each stop, whose elements grow fourfold away from them.</summary>
    public IEnumerable<Element> FirstMesh(Frame frame) =>
        StopsIn(frame)
            .SelectMany(
                (stops, segment) =>
                {
                    double[] ends = [0, .. stops, frame.Segments[segment].Length];
                    SortedSet<double> cuts = [.. ends];
                    for (int k = 1; k + 1 < ends.Length; k++)
                    {
                        double before = ends[k] - ends[k - 1],
                            after = ends[k + 1] - ends[k];
                        for (double step = 3 * Math.Min(before, after); step < Math.Max(before, after) / 2; step *= 4)
                        {
                            cuts.Add(before < after ? ends[k] + step : ends[k] - step);
                        }
                    }

                    return cuts.Zip(cuts.Skip(1), (from, to) => new Element(segment, from, to - from));
                }
            );

    private static Node? PulseArgument(Node node) =>
        node switch
        {
            { Op: Op.Call, Function.Behaviour: Behaviour.Pulse } or { Op: Op.MittagLeffler } => node.A,
            { Op: Op.Divide, B.Varies: true } => node.B,
            { Op: Op.Power, B.Varies: true } => Graph.AsLine(node.A!) is null ? node.B : null,
            { Op: Op.Power } when node.B!.Value is < 0 or > 8 && Graph.AsLine(node.A!) is null => node.A,
            _ => null,
        };

    /// <summary>The parts that vary, those under operators too, inner ones first.</summary>
    private IEnumerable<Node> Parts(ReadOnlySpan<Node> roots)
    {
        HashSet<Node> all = [.. roots];
        while (true)
        {
            var nodes = graph.Below([.. all]);
            int before = all.Count;
            foreach (var node in nodes)
            {
                if (node.Payload is KnownTerm known)
                {
                    all.Add(known.Argument);
                }

                if (
                    (node.Payload is KnownTerm other ? other.Operator : (node.Payload as Term)?.Operator)?.Varying is
                    { } order
                )
                {
                    all.Add(order);
                }
            }

            if (all.Count == before)
            {
                return nodes.Where(node => node.Varies);
            }
        }
    }

    private void AddSwitch(Node argument)
    {
        if (ZeroOfLine(argument) is { } exact)
        {
            breakpoints.Add(exact);
            return;
        }

        var sampler = Survey.SamplerOf(argument);
        Survey.Include(breakpoints.Select(anchor => anchor.X).Concat(centres));
        Survey.Extrema(sampler);
        double[] zeros = Survey.Zeros(sampler),
            values = Survey.Values(sampler);
        double small = 1e-14 * values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        foreach (
            double x in zeros.Concat(
                new[] { (map.A.X, values[0]), (map.B.X, values[^1]) }
                    .Where(end => Math.Abs(end.Item2) <= small)
                    .Select(end => end.Item1)
            )
        )
        {
            var anchor = map.AnchorAt(x);
            double beside = x + (x < (map.A.X + map.B.X) / 2 ? 8 : -8) * Floating.Ulp(x);
            breakpoints.Add(
                anchor with
                {
                    Blur = Math.Abs(map.Rises(anchor, [beside])[0]) + 4 * Floating.Epsilon * anchor.Tau,
                }
            );
        }
    }

    /// <summary>A zero outside the domain comes back as a, where it does no harm.</summary>
    private Anchor? ZeroOfLine(Node argument)
    {
        if (Graph.AsLine(argument) is not var (leaf, _))
        {
            return null;
        }

        double zero = leaf.Value;
        return leaf.Op == Op.X ? (zero > map.A.X && zero < map.B.X ? map.AnchorAt(zero) : map.A)
            : zero > 0 && zero < map.Length ? new(Frame.Whole(map, Side.Left).X(new(0, zero)), zero)
            : map.A;
    }

    private void AddPulses(Node node, Node argument)
    {
        double[] found = [];
        if (ZeroOfLine(argument) is { } zero)
        {
            found = [zero.X];
        }
        else
        {
            // The zero of an inner line, as in exp(-((x - c)/w)^2), is the exact centre.
            var sampler = Survey.SamplerOf(argument);
            Survey.Include(
                graph
                    .Below([argument])
                    .Where(part => part.Op is Op.X or Op.Tau)
                    .Select(leaf => ZeroOfLine(leaf)!.X)
                    .Concat(centres)
            );
            found = [.. Survey.Extrema(sampler), .. Survey.Zeros(sampler)];
        }

        var shape = new Sampler(graph, [node], Known.Fine);
        foreach (double centre in found.Concat(Anchors.Select(anchor => anchor.X)).Distinct())
        {
            AddFlank(shape, centre, map.A.X);
            AddFlank(shape, centre, map.B.X);
        }
    }

    /// <summary>
    /// Looks from a centre toward an end, at distances that double, for where the shape has made half of its change.
    /// </summary>
    private void AddFlank(Sampler shape, double centre, double end)
    {
        const int Octaves = 48;
        if (centre == end)
        {
            return;
        }

        double[] x =
        [
            centre,
            .. Enumerable.Range(0, Octaves + 1).Select(k => centre + Math.ScaleB(end - centre, k - Octaves)),
        ];
        x[^1] = end;
        var positions = Frame.Whole(map, Side.Left).Positions(x);
        double[] values = shape.Sample(positions).Data,
            changes = Array.ConvertAll(values, value => Math.Abs(value - values[0]));
        if (!double.IsFinite(values[0]))
        {
            breakpoints.Add(map.AnchorAt(centre));
            return;
        }

        double largest = changes.Where(double.IsFinite).DefaultIfEmpty().Max();
        int flank = Array.FindIndex(changes, change => change > largest / 2);
        double width = flank < 0 ? 1 : Math.Abs(positions[flank].Tau - positions[0].Tau) / map.Length;
        if (width < 0.1 && largest > 1e-13 * Math.Abs(values[0]))
        {
            centres.Add(centre);
            Stops.AddRange([centre, x[flank]]);
            Narrowest = Math.Min(Narrowest, centre == map.A.X || centre == map.B.X ? Math.Sqrt(width) : width);
        }
    }

    /// <summary>Sorts the breakpoints, and joins those that differ by rounding alone.</summary>
    private Anchor[] Merged()
    {
        List<Anchor> merged = [];
        foreach (
            var next in breakpoints
                .Where(anchor => anchor.X >= map.A.X && anchor.X <= map.B.X)
                .Prepend(map.A)
                .Append(map.B)
                .OrderBy(anchor => anchor.X)
        )
        {
            if (
                merged is [.., var last]
                && (next.X - last.X <= 8 * Floating.Ulp(next.X) || next.Tau - last.Tau <= last.Blur + next.Blur)
                && (merged.Count > 1 || next.X < map.B.X)
            )
            {
                var kept = next.X == map.B.X ? map.B : last;
                double gap =
                    Math.Abs(next.Tau - last.Tau) + (next.X > last.X ? Math.Abs(map.Rises(last, [next.X])[0]) : 0);
                merged[^1] = kept with { Blur = Math.Max(last.Blur, next.Blur) + 2 * gap };
            }
            else
            {
                merged.Add(next);
            }
        }

        return [.. merged];
    }
}
