using PsiFde.Engine.Geometry;
using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Where the known data does something that a mesh could miss. <see cref="Roughness"/> reads from the expressions what
/// to look for, and enclosures show where it is. A row, a switch or a singularity makes a breakpoint, and a pulse makes
/// stops.
/// </summary>
internal sealed class Landmarks
{
    /// <summary>The default of the limit Events, for a caller that has no limit of its own.</summary>
    private const int MostBreakpoints = 100_000;

    /// <summary>Stops whose offsets differ by less than this share are one.</summary>
    private const double SameStop = 1e-13;

    /// <summary>The elements of a first mesh grow by this factor away from a stop.</summary>
    private const double Growth = 4;

    /// <summary>
    /// Delays may add so many breakpoints, and <see cref="ReturnsPerBreakpoint"/> for each of the data's.
    /// </summary>
    private const int MostReturns = 1000;

    private const int ReturnsPerBreakpoint = 8;

    private readonly Graph graph;
    private readonly PsiMap map;
    private readonly Breakpoints breakpoints;

    private readonly Dictionary<Side, (Anchor[] Anchors, Frame Frame)> frames = [];

    public Landmarks(
        Graph graph,
        PsiMap map,
        ReadOnlySpan<Node> roots,
        IEnumerable<double> given,
        int mostBreakpoints = MostBreakpoints,
        Delay[]? delays = null
    )
    {
        this.graph = graph;
        this.map = map;
        breakpoints = new(map, mostBreakpoints);
        foreach (double x in given.Concat(map.Corners))
        {
            breakpoints.Add(map.AnchorAt(x));
        }

        Node[] parts = [.. Parts(roots)];
        Layers = new(parts, graph.Budget);
        foreach (var table in parts.Where(part => part.Op == Op.Table).Select(part => part.Table).Distinct())
        {
            breakpoints.AddRows(table.Knots, graph.Budget);
        }

        foreach (var part in parts.Where(Roughness.MayBeRough))
        {
            graph.Budget.Check();
            AddFeaturesOf(part);
        }

        Returns = new(graph, map, delays ?? [], Cuts);
        AddReturns(mostBreakpoints);

        Anchors = breakpoints.Anchors;
        Known = new(graph, this);
    }

    /// <summary>a, the breakpoints and b, in order. The data is smooth between them.</summary>
    public Anchor[] Anchors { get; }

    /// <summary>Where the delays bring a rough point back. The anchors include their own returns.</summary>
    public Returns Returns { get; }

    /// <summary>The number of breakpoints that count toward the limit Events.</summary>
    public long BreakpointsBesideRows => Math.Max(0, Anchors.Length - 2 - breakpoints.Rows);

    /// <summary>
    /// Points x at the centre and on the flanks of narrow features. An element that ends at each cannot step over one.
    /// </summary>
    public List<double> Stops { get; } = [];

    /// <summary>
    /// The width of the narrowest feature, as a fraction of the domain; its square root at an end, where nodes cluster.
    /// </summary>
    public double Narrowest { get; private set; } = 1;

    public MemoryLayers Layers { get; }

    /// <summary>Operators on known functions, computed on meshes that respect these landmarks.</summary>
    public KnownOperators Known { get; }

    /// <summary>What has been found so far. It is read only for an expression that holds an operator.</summary>
    private IEnumerable<double> Cuts
    {
        get
        {
            foreach (double x in breakpoints.Anchors.Select(anchor => anchor.X).Concat(Stops))
            {
                yield return x;
            }
        }
    }

    /// <summary>The frame of the breakpoints found so far.</summary>
    public Frame FrameFrom(Side origin)
    {
        var anchors = breakpoints.Anchors;
        if (!frames.TryGetValue(origin, out var known) || known.Anchors != anchors)
        {
            known = (anchors, new(map, origin, anchors));
            frames[origin] = known;
        }

        return known.Frame;
    }

    /// <summary>
    /// Where the stops lie in each segment of a frame, in order, and without those that rounding cannot tell from its
    /// ends.
    /// </summary>
    public double[][] StopsIn(Frame frame)
    {
        var places = frame.Places([.. Stops]).ToLookup(place => place.Segment, place => place.Offset);
        double[] StopsOf(Segment segment, int index)
        {
            double[] inLayer = Layers.StopsIn(segment.Length, frame.Segments.Length);
            if (!places.Contains(index) && inLayer.Length == 0)
            {
                return [];
            }

            double[] offsets =
            [
                0,
                .. places[index].Concat(inLayer).Where(offset => offset < segment.Length * (1 - SameStop)).Order(),
            ];
            return [.. offsets.Where((offset, k) => k > 0 && offset > offsets[k - 1] * (1 + SameStop))];
        }

        return [.. frame.Segments.Select(StopsOf)];
    }

    /// <summary>A first mesh with an end at each stop, whose elements grow fourfold away from them.</summary>
    public IEnumerable<Element> FirstMesh(Frame frame) =>
        StopsIn(frame).SelectMany((stops, segment) => Graded(segment, [0, .. stops, frame.Segments[segment].Length]));

    private static IEnumerable<Element> Graded(int segment, double[] ends)
    {
        SortedSet<double> cuts = [.. ends];
        for (int k = 1; k + 1 < ends.Length; k++)
        {
            double before = ends[k] - ends[k - 1];
            double after = ends[k + 1] - ends[k];
            double furthest = Math.Max(before, after) / 2;
            for (double step = (Growth - 1) * Math.Min(before, after); step < furthest; step *= Growth)
            {
                cuts.Add(before < after ? ends[k] + step : ends[k] - step);
            }
        }

        return cuts.Zip(cuts.Skip(1), (from, to) => new Element(segment, from, to - from));
    }

    private static bool IsData(Node node) => node is { Varies: true, HasUnknown: false };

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
                var known = node.Payload as KnownTerm;
                if ((known?.Argument ?? (node.Payload as Term)?.Moved?.X) is { } inner)
                {
                    all.Add(inner);
                }

                if ((known?.Operator ?? (node.Payload as Term)?.Operator) is { Varying: { } order } op)
                {
                    // A Caputo derivative jumps where its order passes a whole number.
                    all.Add(op is { Type: > 0, Order: > 1 } ? graph.Call(Function.Floor, order) : order);
                }
            }

            if (all.Count == before)
            {
                return nodes.Where(node => node.Varies);
            }
        }
    }

    /// <summary>Returns take at most half of the room under the limit, since a mesh can do without them.</summary>
    private void AddReturns(int limit)
    {
        if (Returns.IsEmpty)
        {
            return;
        }

        var sources = breakpoints.Anchors;
        long room = (limit + breakpoints.Rows - sources.Length) / 2;
        int most = (int)Math.Min(room, MostReturns + (long)ReturnsPerBreakpoint * sources.Length);
        foreach (double x in Returns.Of(sources.Select(anchor => anchor.X)).Take(most))
        {
            // No blur is needed, since a march keeps each element's moving points on one side of a breakpoint.
            breakpoints.Add(map.AnchorAt(x));
        }
    }

    private void AddFeaturesOf(Node part)
    {
        if (Roughness.SwitchOf(graph, part) is { } argument && IsData(argument))
        {
            AddSwitch(argument);
        }

        var pulse = Roughness.PulseOf(graph, part);
        foreach (var factor in Roughness.SingularitiesOf(graph, part).Where(IsData))
        {
            AddSingularities(factor);
            if (pulse is null && Graph.AsLine(factor) is null)
            {
                var nearMiss = Roughness.NearMiss(graph, factor);
                AddPulses(nearMiss, CentresOf(nearMiss));
            }
        }

        // A pulse in the variable may have an unknown inside it, as exp(u - 1e6*x^2) has. Any value shows where it is.
        if (pulse is { Argument.HasUnknown: true })
        {
            pulse = Roughness.PulseOf(graph, graph.Substitute(pulse.Shape, leaf => leaf.HasUnknown ? graph.One : leaf));
        }

        if (pulse is { Argument.Varies: true })
        {
            // A pulse may also be cut off at its highest, by an end or a breakpoint.
            AddPulses(pulse, CentresOf(pulse).Concat(breakpoints.Anchors.Select(anchor => anchor.X)));
        }
    }

    /// <summary>Operators are computed afresh, since those of an earlier search knew fewer landmarks.</summary>
    private KnownTermValues OperatorsSoFar() => new KnownOperators(graph, this).Fine;

    private KnownCurve CurveOf(Node node) => new(graph, map, node, OperatorsSoFar());

    private void AddSwitch(Node argument)
    {
        if (ZeroOfLine(argument) is { } exact)
        {
            breakpoints.Add(exact);
            return;
        }

        foreach (var zero in new ZeroSearch(CurveOf(argument), Cuts).All())
        {
            breakpoints.Add(zero);
        }
    }

    /// <summary>
    /// A singularity is not blurred where that can be helped, since a blur cuts off part of its integral.
    /// </summary>
    private void AddSingularities(Node factor)
    {
        if (ZeroOfLine(factor) is { } exact)
        {
            breakpoints.Add(exact);
            return;
        }

        var curve = CurveOf(factor);
        foreach (var zero in new ZeroSearch(curve, Cuts).All().Where(zero => zero.X > map.A.X && zero.X < map.B.X))
        {
            if (curve.At(zero.X).Bounds.IsZero)
            {
                breakpoints.Add(map.AnchorAt(zero.X));
            }
            else
            {
                breakpoints.Add(zero);
            }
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
        if (leaf.Op == Op.X)
        {
            return zero > map.A.X && zero < map.B.X ? map.AnchorAt(zero) : map.A;
        }

        if (!(zero > 0 && zero < map.Length))
        {
            return map.A;
        }

        double x = Frame.Whole(map, Side.Left).X(new(0, zero));
        return new(x, zero) { Slip = zero - map.AnchorAt(x).Tau };
    }

    /// <summary>The extrema of a pulse's argument, and the zeros at which a shape like tanh makes a front.</summary>
    private List<double> CentresOf(Pulse pulse)
    {
        if (ZeroOfLine(pulse.Argument) is { } zero)
        {
            return [zero.X];
        }

        var curve = CurveOf(pulse.Argument);
        var search = new TurnSearch(curve, Cuts, range => pulse.IsTameOn(range) || pulse.IsLevelOn(range));
        var peaks = search.Turns.Where(turn => pulse.IsPower ? turn.Sign != 0 : !pulse.IsLevelAround(turn.Value));
        List<double> found = [.. peaks.Select(turn => Tidied(turn, curve))];
        if (!pulse.IsPower)
        {
            var roots = new ZeroSearch(curve, []);
            CurvePoint[] signed = [.. search.Points.Where(point => point.Sign != 0)];
            var crossings = signed.Zip(signed.Skip(1)).Where(pair => pair.First.Sign != pair.Second.Sign);
            found.AddRange(crossings.Select(pair => roots.Root(pair.First, pair.Second)));
        }

        return found;
    }

    /// <summary>A peak very near 0 is moved there only if the curve cannot tell the two points apart.</summary>
    private static double Tidied(CurvePoint turn, KnownCurve curve)
    {
        double tidy = ZeroSearch.Tidy(turn.X, curve.Width);
        if (tidy != 0)
        {
            return tidy;
        }

        var atZero = curve.At(0).Bounds;
        return atZero.Low > turn.Bounds.High || atZero.High < turn.Bounds.Low ? turn.X : 0;
    }

    private void AddPulses(Pulse pulse, IEnumerable<double> candidates)
    {
        var flanks = new Flanks(new(graph, [pulse.Shape], OperatorsSoFar()), map);
        foreach (double centre in candidates.Distinct())
        {
            bool isAtEnd = centre == map.A.X || centre == map.B.X;
            foreach (double end in (ReadOnlySpan<double>)[map.A.X, map.B.X])
            {
                if (flanks.Toward(centre, end) is var (flank, width))
                {
                    Stops.AddRange([centre, flank]);
                    Narrowest = Math.Min(Narrowest, isAtEnd ? Math.Sqrt(width) : width);
                }
            }
        }
    }
}
