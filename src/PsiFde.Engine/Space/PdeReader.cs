using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Space;

/// <summary>
/// Reads all of a <see cref="PdeSpec"/> that needs no mesh. It serves one <see cref="SpaceSystem"/>, which binds the
/// text and so finds the rest of the faults.
/// </summary>
internal sealed class PdeReader
{
    /// <summary>
    /// A jump that rounding blurs looks like a pulse up to so many blurs wide. Its cut serves it already.
    /// </summary>
    private const double JumpWidths = 64;

    private readonly PointReader places;
    private readonly Landmarks landmarks;
    private readonly Family[] families;

    public PdeReader(PdeSpec spec, SolverLimits limits, Budget budget, Sheet? sheet)
    {
        Spec = spec = spec with { Variable = spec.Variable ?? "t" };
        Common = new(spec, spec.Unknowns ?? ["u"], limits, budget, sheet);
        Method = MethodChoice.Read(spec.Method, limits, Faults);
        Parts = ReplyParts.Read(spec.Include, Faults);
        Fields = [.. Declared.Unknowns.Select(name => name.Trim())];
        families = Array.ConvertAll(Fields, name => new Family(name, []));
        Words = new(Declared, Declared.Declare("spaceVariable", spec.SpaceVariable ?? "x") ?? "");

        var constants = new ConstantReader(Common.Binder, Declared);
        var space = Domain.Read(spec.Space, constants, Faults, "space");
        var (from, to) = space ?? Domain.StandIn;
        places = new(from, to, space is not null, Faults) { Names = ("space", "spacePoints", "spaceBreakpoints") };
        Places = places.ReadOutputPoints(spec.SpacePoints, limits.Points);
        double[] given = places.ReadBreakpoints(spec.SpaceBreakpoints ?? [], constants);

        Equations = ParseRelations("equations", spec.Equations);
        var conditions = ParseRelations("conditions", spec.Conditions);
        Starts = Array.FindAll(conditions, each => each.Syntax is { } text && Words.StartValuesIn(text).Any());
        BoundaryConditions = [.. conditions.Except(Starts)];
        Outputs = ParseNamed("outputs", spec.Outputs);
        Histories = ParseByField("history", spec.History);
        Guesses = ParseByField("guess", spec.Guess);
        Exact = ParseByField("exact", spec.Exact);
        CheckCounts(limits);
        RefuseWhatIsNotBuilt();
        MovingJumps.Refuse([.. Equations, .. conditions, .. Outputs.Select(output => output.Source)], Words, Declared);
        Faults.ThrowIfAny();

        var inPlace = BinderInPlace(space!, budget);
        var survey = new Survey(Words, Fields.Length, inPlace, Faults);
        Array.ForEach(Equations, equation => survey.Read(equation, isEquation: true));
        foreach (var source in conditions.Concat(Histories.Values).Concat(Outputs.Select(output => output.Source)))
        {
            survey.Read(source, isEquation: false);
        }

        Landmarks Of(int leastDepth, double[] cuts)
        {
            Node[] data = [.. survey.Data.Where(each => each.Depth >= leastDepth).Select(each => each.Function)];
            return new(inPlace.Graph, new(from, to), data, cuts, limits.Events);
        }

        (Orders, Balances) = (survey.Orders, survey.Balances);
        landmarks = Of(int.MinValue, given);
        landmarks.Stops.RemoveAll(IsAtBreakpoint);
        FluxCuts = [.. Of(leastDepth: 1, []).Anchors[1..^1].Select(Nearest)];
        CheckJumps(jumpsUnderSecond: Of(SpaceBinder.HighestOrder, []).Anchors.Length > 2);
    }

    public PdeSpec Spec { get; }

    public CommonFields Common { get; }

    public MethodChoice Method { get; }

    public ReplyParts Parts { get; }

    public Vocabulary Words { get; }

    /// <summary>The names of the request's unknowns.</summary>
    public string[] Fields { get; }

    /// <summary>For each field, its order in space.</summary>
    public int[] Orders { get; }

    /// <summary>The output places.</summary>
    public double[] Places { get; }

    public Source[] Equations { get; }

    /// <summary>The equations that hold a derivative in space.</summary>
    public List<Source> Balances { get; }

    public Source[] Starts { get; }

    public Source[] BoundaryConditions { get; }

    public (string Name, Source Source)[] Outputs { get; }

    public Dictionary<int, Source> Histories { get; }

    public Dictionary<int, Source> Guesses { get; }

    public Dictionary<int, Source> Exact { get; }

    /// <summary>The ends of space and its breakpoints.</summary>
    public Anchor[] Anchors => landmarks.Anchors;

    /// <summary>The breakpoints of the coefficients that stand under diff.</summary>
    public HashSet<double> FluxCuts { get; }

    private Declarations Declared => Common.Declared;

    private FaultList Faults => Common.Faults;

    /// <summary>The place, moved onto an end that it misses by rounding; null if it is outside.</summary>
    public double? Snap(double x) => places.Snap(x);

    /// <summary>A piece for each segment, or several where the data have a narrow feature.</summary>
    public Piece[] FirstPieces(int nodes)
    {
        var frame = landmarks.FrameFrom(Side.Left);
        Piece PieceOf(Element element)
        {
            double length = frame.Segments[element.Segment].Length;
            return new(element.Segment, element.Start / length, element.End / length, nodes);
        }

        return [.. landmarks.FirstMesh(frame).Select(PieceOf)];
    }

    /// <summary>Puts the unknowns of the march, each given by its field, in the place of the fields.</summary>
    public void DeclareUnknowns(IEnumerable<int> fields)
    {
        Declared.Unknowns.Clear();
        Declared.Origins.Clear();
        foreach (int field in fields)
        {
            Declared.AddUnknown($"unknowns[{field}]", key: null, Fields[field], families[field]);
        }
    }

    private bool IsAtBreakpoint(double x) =>
        Array.Exists(Anchors[1..^1], cut => Math.Abs(x - cut.X) <= JumpWidths * (cut.Blur + Floating.Ulp(cut.X)));

    private double Nearest(Anchor cut) => Anchors.MinBy(anchor => Math.Abs(anchor.X - cut.X))!.X;

    private Source[] ParseRelations(string field, IReadOnlyList<string>? texts) =>
        [.. (texts ?? []).Select((text, i) => Declared.Parse($"{field}[{i}]", text, relation: true))];

    private (string Name, Source Source)[] ParseNamed(string field, IEnumerable<KeyValuePair<string, Formula>>? all) =>
        [
            .. (all ?? []).Select(each =>
                (each.Key, Declared.Parse($"{field}.{Names.Shorten(each.Key)}", each.Value.Text))
            ),
        ];

    private Dictionary<int, Source> ParseByField(string field, IReadOnlyDictionary<string, Formula>? formulas)
    {
        Dictionary<int, Source> sources = [];
        foreach (var (name, source) in ParseNamed(field, formulas))
        {
            if (!Declared.UnknownIndex.TryGetValue(Names.Canonical(name.Trim()), out int index))
            {
                Faults.Add(source.Path, "unknown-name", $"'{Names.Shorten(name)}' is not a name from unknowns.");
            }
            else if (Words.Of(source.Syntax).HasFlag(Uses.Unknown))
            {
                Faults.Add(source.Path, "value", $"This must be a known function. Write it in the variables alone.");
            }
            else
            {
                sources[index] = source;
            }
        }

        return sources;
    }

    private void CheckCounts(SolverLimits limits)
    {
        if (Declared.Families.Count == 0 && (Equations.Length != Fields.Length || Fields.Length == 0))
        {
            Faults.Add(
                "equations",
                "count",
                $"There are {Equations.Length} equations for {Fields.Length} unknowns. "
                    + $"Give one equation for each name in unknowns."
            );
        }

        double values = Common.Points.Length * ((double)Places.Length * Fields.Length + Outputs.Length);
        if (values > limits.Values)
        {
            Faults.Add(
                "points",
                "limit",
                $"The reply would hold {values} values, and the limit is {limits.Values} (Values). "
                    + $"Ask for fewer points or spacePoints."
            );
        }
    }

    private void RefuseWhatIsNotBuilt()
    {
        if (Declared.Families.Count > 0)
        {
            Faults.Unsupported("unknowns", $"A family of unknowns in space is unsupported. Name each unknown.");
        }

        if (Spec.Events?.Any(each => each.Set is { Count: > 0 }) == true)
        {
            Faults.Unsupported("events", $"An event that sets values in space is unsupported. Remove its set.");
        }

        if (Spec.Include is not null && (Parts.Nodes || Parts.Expansion))
        {
            Faults.Add("include", "value", $"A solution in space has no nodes or expansion. Ask for values or curves.");
        }
    }

    private void CheckJumps(bool jumpsUnderSecond)
    {
        bool hasOneFluxEach = Balances.Count == Orders.Count(order => order > 0);
        if (jumpsUnderSecond || (FluxCuts.Count > 0 && !hasOneFluxEach))
        {
            Faults.Unsupported(
                "equations",
                $"A coefficient with a breakpoint is supported under one diff, as in diff(D*u_x, x), and with one such "
                    + $"equation for each unknown that is differentiated. Name the inner expression as an unknown."
            );
        }
    }

    /// <summary>
    /// A binder whose variable is the place. What concerns time has its value in the middle of the domain.
    /// </summary>
    private Binder BinderInPlace(Domain space, Budget budget)
    {
        var names = new Declarations(Declared.Limits, new());
        names.DeclareVariable(Words.Place);
        CommonFields.DeclareFormulas(names, "parameters", Spec.Parameters, budget);
        CommonFields.DeclareFormulas(names, "definitions", Spec.Definitions, budget);

        var graph = new Graph(budget) { Domain = (space.A, space.B, space.B - space.A) };
        var binder = new Binder(graph, names);
        double middle = (Common.Map.A.X + Common.Map.B.X) / 2;
        binder.BuiltIn[Words.Time] = graph.Constant(middle);
        foreach (var (name, value) in Common.Binder.BuiltIn)
        {
            binder.BuiltIn.TryAdd(name, graph.Constant(Common.Binder.ValueAt(value, middle).Value));
        }

        return binder;
    }
}
