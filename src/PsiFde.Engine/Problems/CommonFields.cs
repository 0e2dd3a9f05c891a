using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Problems;

/// <summary>
/// The fields that every request has, read in the order in which they depend on each other: names, table, domain, ψ,
/// points. Where one is wrong a stand-in takes its place, so that the faults of the others are found too.
/// </summary>
internal sealed class CommonFields
{
    /// <summary>
    /// On a wrong domain a variable order has no range. It is taken as this, which any operator allows.
    /// </summary>
    private const double StandInOrder = 0.5;

    /// <summary>An entry of a list while it is read: its place in the text and its value, in lists that grow.</summary>
    private const double DoublesPerEntry = 8;

    /// <summary>The name of an evaluation's values, and of the column that observes them.</summary>
    public const string ValueName = "value";

    private readonly Dictionary<Node, (double Least, double Greatest)> ranges = [];

    private readonly PointReader points;
    private readonly Domain? soundDomain;
    private readonly bool asksForPoints;

    /// <summary>A <paramref name="sheet"/> is the request's table, if that has been read before.</summary>
    public CommonFields(
        RequestSpec spec,
        IReadOnlyList<string> unknowns,
        SolverLimits limits,
        Budget budget,
        Sheet? sheet = null
    )
    {
        Declared = Declare(spec, unknowns, limits, budget);

        Table = ReadTable(spec, sheet, budget);
        var given = ReadDomain(spec, budget);
        bool domainIsSound = given is not null;
        var domain = given ?? Domain.StandIn;

        var psi = spec.Psi is { } text ? Declared.Parse("psi", text) : null;
        Map = ReadMap(psi, domain, domainIsSound, budget);
        Binder = NewBinder(domain, budget);
        IntroducePsi(psi);

        points = new(Map.A.X, Map.B.X, domainIsSound, Faults);
        soundDomain = given;
        asksForPoints = spec.Points is not null;
        Func<Node, (double, double)> range = domainIsSound ? Range : _ => (StandInOrder, StandInOrder);
        Binder.Setting = new(points.Snap, x => Map.AnchorAt(x).Tau, range);

        var constants = new ConstantReader(Binder, Declared);
        constants.CheckParameters();
        Points = points.ReadOutputPoints(spec.Points, limits.Points);
        Breakpoints = points.ReadBreakpoints(spec.Breakpoints ?? [], constants);
        Accuracy = Accuracy.Read(spec.Tolerance, spec.AbsoluteTolerance, Faults);
    }

    public Declarations Declared { get; }

    public FaultList Faults => Declared.Faults;

    public Binder Binder { get; }

    public Graph Graph => Binder.Graph;

    public PsiMap Map { get; }

    /// <summary>Null if there is none, or it could not be read.</summary>
    public Table? Table { get; }

    /// <summary>The names of all that a table could observe, in the order of the reply.</summary>
    public string[] Quantities { get; set; } = [];

    public double[] Points { get; private set; }

    public double[] Breakpoints { get; }

    public Accuracy Accuracy { get; }

    /// <summary>What the request may not have meant. These change no number.</summary>
    public List<Warning> Warnings { get; } = [];

    /// <summary>
    /// To be called once every field has been bound. A definition that nothing uses can still be wrong, and only now is
    /// it known which columns are in use.
    /// </summary>
    public void Finish()
    {
        foreach (string name in Declared.Formulas.Keys)
        {
            Binder.BindFormula(name);
        }

        if (Table is null || soundDomain is not { } domain)
        {
            return;
        }

        TableReader.CheckCoverage(Table, points, domain, Faults);
        Warnings.AddRange(Table.Warnings);
        double[] rows = asksForPoints ? [] : Spacing.Within(Table.UsedPoints(), domain.A, domain.B).ToArray();
        Points = rows.Length > 0 ? rows : Points;
    }

    /// <summary>What was read of the table, if there is one.</summary>
    public DataReport? Report() => Table?.Report(Map.A.X, Map.B.X);

    /// <summary>The least and greatest value of a known expression. Both are NaN if it is not real somewhere.</summary>
    public (double Least, double Greatest) Range(Node node)
    {
        if (ranges.TryGetValue(node, out var known))
        {
            return known;
        }

        var search = new TurnSearch(new(Graph, Map, node), [], isDull: _ => false);
        double[] values = [.. search.Points.Concat(search.Turns).Select(point => point.Value)];
        return ranges[node] = (values.Aggregate(Math.Min), values.Aggregate(Math.Max));
    }

    private static Declarations Declare(
        RequestSpec spec,
        IReadOnlyList<string> unknowns,
        SolverLimits limits,
        Budget budget
    )
    {
        var declared = new Declarations(limits, new FaultList());
        declared.DeclareVariable(spec.Variable ?? "x");
        var families = new FamilyReader(declared, unknowns);

        DeclareFormulas(declared, "parameters", spec.Parameters, budget);
        DeclareFormulas(declared, "definitions", spec.Definitions, budget);
        families.AddRepeatedFormulas(budget);
        families.AddMembers(budget);
        return declared;
    }

    public static void DeclareFormulas(
        Declarations declared,
        string field,
        IEnumerable<KeyValuePair<string, Formula>>? formulas,
        Budget budget
    )
    {
        foreach (var (name, formula) in formulas ?? [])
        {
            budget.Check();
            if (ListText.IsList(formula.Text))
            {
                budget.Require(DoublesPerEntry * formula.Text.AsSpan().Count(','), "The entries of a list");
            }

            declared.DeclareFormula(field, name, formula.Text);
        }
    }

    /// <summary>Without its table the rest of a request would be wrong throughout, so it is not read.</summary>
    private Table? ReadTable(RequestSpec spec, Sheet? sheet, Budget budget)
    {
        if (spec.Data is null)
        {
            return null;
        }

        var table = TableReader.Read(spec.Data, sheet, Declared, budget);
        if (table is null)
        {
            Faults.ThrowIfAny();
        }

        Declared.Columns = table;
        Quantities = spec switch
        {
            ProblemSpec problem =>
            [
                .. Declared.Unknowns.Concat(OutputNames(problem, budget)).Select(name => name.Trim()),
            ],
            PdeSpec inSpace => [.. (inSpace.Outputs?.Keys ?? []).Select(name => name.Trim())],
            _ => [ValueName],
        };
        foreach (string name in Quantities)
        {
            table!.Column(name, Table.ObservationRole);
        }

        return table;
    }

    /// <summary>Faults in them are left to the real reading.</summary>
    private IEnumerable<string> OutputNames(ProblemSpec problem, Budget budget)
    {
        var muted = Declared.Muted();
        var reader = new EntryReader(new(new(budget), muted), muted);
        var entries = problem.Outputs?.SelectMany(output => reader.ReadOutput(output.Key, output.Value)) ?? [];
        return entries.Take(Declared.Limits.Unknowns).Select(entry => entry.Name);
    }

    private Domain? ReadDomain(RequestSpec spec, Budget budget)
    {
        if (Table is not null && spec.Domain is null or [])
        {
            return DefaultDomain.Of(spec, Table, Declared, budget);
        }

        return Domain.Read(spec.Domain, new(new(new(budget), Declared), Declared), Faults);
    }

    /// <summary>A binder with a graph of its own, in which a and b have their values.</summary>
    private Binder NewBinder(Domain domain, Budget budget)
    {
        var graph = new Graph(budget);
        var binder = new Binder(graph, Declared);
        binder.BuiltIn["a"] = graph.Constant(domain.A);
        binder.BuiltIn["b"] = graph.Constant(domain.B);
        return binder;
    }

    /// <summary>
    /// The identity stands in for a ψ that is missing or wrong, or that has no domain to be judged on.
    /// </summary>
    private PsiMap ReadMap(Source? psi, Domain domain, bool domainIsSound, Budget budget)
    {
        var identity = new PsiMap(domain.A, domain.B);
        if (psi is null)
        {
            return identity;
        }

        var binder = NewBinder(domain, budget);
        var formula = binder.Bind(psi);
        if (formula is null || !domainIsSound)
        {
            return identity;
        }

        return PsiReader.Read(binder.Graph, formula, identity, Faults) ?? identity;
    }

    /// <summary>Gives psi, tau and the names that go with them their meaning in the graph.</summary>
    private void IntroducePsi(Source? source)
    {
        Graph.Domain = (Map.A.X, Map.B.X, Map.Length);
        var psi = Graph.X;
        if (source is not null && !Map.IsIdentity && Binder.Bind(source) is { } formula)
        {
            psi = Graph.Add(Graph.Tau, Graph.Constant(Map.PsiA));
            Graph.PsiSlope = Graph.ThroughX(formula);
            Binder.PsiFormula = formula;
            if (Graph.AsLine(formula) is null)
            {
                Graph.Alias(formula, psi);
            }

            Binder.ForgetFormulas();
        }

        Binder.BuiltIn["psi"] = psi;
        Binder.BuiltIn["tau"] = Graph.Tau;
        Binder.BuiltIn["kappa"] = Graph.Constant(2 / Map.Length);
        Binder.BuiltIn["psi_a"] = Graph.Constant(Map.PsiA);
        Binder.BuiltIn["psi_b"] = Graph.Constant(Map.PsiB);
    }
}
