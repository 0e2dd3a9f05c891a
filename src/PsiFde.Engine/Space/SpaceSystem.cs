using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Space;

/// <summary>The ordinary problem in time that collocation on one mesh makes of a problem in space.</summary>
internal sealed class SpaceSystem : IReading
{
    private readonly Unknown[] unknowns;
    private readonly Relation[] equations;
    private readonly Relation[] conditions;
    private readonly Event[] events;
    private readonly List<(string Name, Relation Relation)> outputs = [];

    public SpaceSystem(PdeReader request, Piece[] pieces, OperatorCache cache)
    {
        Request = request;
        RequireRoom(pieces);
        Mesh = new(request.Anchors, pieces, cache);
        Sums = new(Graph);
        Ends = new(request, Mesh, Sums);
        Binder = new(Common.Binder, request, Mesh, Sums, Ends.Values);

        ReadByUnknown(request.Histories, (k, history) => Common.Binder.Histories[k] = history);
        Relation[] given = [.. ReadEquations(), .. ReadConstraints()];
        Common.Binder.EndEquations(given.Select(equation => equation.Node));
        Relation[] starts = [.. Mesh.Nodes.SelectMany(ReadStarts)];
        ReadOutputs();
        events = Binder.At(null, () => new EventReader(Common.Binder, Common.Declared).Read(request.Spec.Events));
        Binder.At(Mesh.Points[0][1], () => FinishCommonFields());
        Faults.ThrowIfAny();
        CheckBoundaryCount(given.Length);

        equations = [.. given, .. new RelationReader(Common.Binder, Common.Declared).HiddenEquations()];
        unknowns = new UnknownReader(Common.Binder, Common.Declared, Common.Range).Describe(equations, complete: true);
        Faults.ThrowIfAny();
        var hidden = new HiddenStarts(Common.Binder, unknowns, equations, Side.Left, Faults);
        starts = [.. starts, .. StartsOfEnds()];
        starts = [.. starts, .. HistoryConditions.For(Common.Binder, unknowns, hidden.Free, starts, Faults)];
        CheckStartCount(hidden.ConditionsNeeded, starts.Length);
        Faults.ThrowIfAny();

        var values = new StartValues(Graph, unknowns, equations, starts, hidden, Faults);
        (unknowns, equations) = (values.Unknowns, values.Equations);
        conditions = new StartConditions(Graph, Common.Map, unknowns, Faults).Absorb(values.Conditions);
        ReadByUnknown(request.Guesses, (k, guess) => unknowns[k].Guess = guess);
        ReadByUnknown(request.Exact, (_, _) => { });
        Faults.ThrowIfAny();
        Common.Warnings.AddRange(RequestWarnings.OfText(Common));
    }

    public PdeReader Request { get; }

    public SpaceMesh Mesh { get; }

    public LinearForms Sums { get; }

    public EndValues Ends { get; }

    public SpaceBinder Binder { get; }

    public MethodChoice Method => Request.Method;

    public CommonFields Common => Request.Common;

    /// <summary>
    /// For each atom of the values at the points, its place among the quantities of the march. The known functions of
    /// time among them, which come from the boundary conditions, are outputs after the request's own.
    /// </summary>
    public Dictionary<Node, int> Quantities { get; } = [];

    private Graph Graph => Common.Graph;

    private FaultList Faults => Common.Faults;

    public Problem Build()
    {
        // At t = a the march's flux can be of any size, and would set the scale of the output's error.
        var start = new StartProfiles(this);
        (string, Relation) AfterStart((string Name, Relation Relation) output, int index)
        {
            if (index >= Request.Outputs.Length || start.Output(index) is null)
            {
                return output;
            }

            var later = Graph.If(Graph.Less(Graph.Zero, Graph.Tau), output.Relation.Written, Graph.Zero);
            return (output.Name, Relation.Of(Graph, later, output.Relation.Source));
        }

        return new(Common, unknowns, equations, conditions, [.. outputs.Select(AfterStart)], events);
    }

    /// <summary>The request's output as a function of time.</summary>
    public Node Output(int index) => outputs[index].Relation.Written;

    /// <summary>The doubles that the equations take, since each may hold every unknown.</summary>
    public static double DoublesFor(double unknowns) => unknowns * unknowns * Graph.BytesPerNode / sizeof(double);

    private void RequireRoom(Piece[] pieces)
    {
        double count = pieces.Sum(piece => (double)piece.Nodes) * Request.Fields.Length;
        Graph.Budget.Require(DoublesFor(count), "The equations at the nodes of space");
        int limit = Common.Declared.Limits.Unknowns;
        if (count > limit)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The mesh in space needs {count} unknowns, and the limit is {limit} (Unknowns). "
                    + $"Make the problem smaller."
            );
        }
    }

    private bool FinishCommonFields()
    {
        Common.Finish();
        return true;
    }

    private void ReadByUnknown(Dictionary<int, Source> sources, Action<int, Node> take)
    {
        foreach (var (k, (field, spot)) in Ends.Unknowns.Index())
        {
            if (sources.TryGetValue(field, out var source))
            {
                take(k, Binder.Bind(source, spot) ?? Graph.Constant(double.NaN));
            }
        }
    }

    private IEnumerable<Relation> ReadEquations() =>
        Mesh
            .Nodes.SelectMany(spot => Request.Equations.Select(source => Equation(Binder.Bind(source, spot), source)))
            .OfType<Relation>();

    private IEnumerable<Relation> ReadConstraints() =>
        Ends.Remaining.Select(row => Equation(row.Bind(Binder), row.Source)).OfType<Relation>();

    private Relation? Equation(Node? node, Source source)
    {
        if (node is not null && !Graph.TermsIn(node).Any(term => term.At is null))
        {
            Faults.Add(
                source,
                1,
                "value",
                $"No unknown function of time is left in this relation. "
                    + $"It must hold one with a factor that is not 0, and must not repeat another condition."
            );
            return null;
        }

        return node is null ? null : Relation.Of(Graph, node, source);
    }

    private IEnumerable<Relation> ReadStarts(Spot spot)
    {
        foreach (var source in Request.Starts)
        {
            if (Binder.Bind(source, spot, condition: true) is not { } node)
            {
                continue;
            }

            var start = Relation.Of(Graph, node, source);
            if (start.Node.Varies)
            {
                Faults.Add(source, 1, "value", $"A start holds at one time. Write a number in place of the time.");
            }

            yield return start;
        }
    }

    /// <summary>An end value that a boundary condition differentiates in time starts as its field does.</summary>
    private IEnumerable<Relation> StartsOfEnds()
    {
        int atNodes = Mesh.Nodes.Count() * Request.Fields.Length;
        foreach (var (k, (_, spot)) in Ends.Unknowns.Index().Skip(atNodes))
        {
            bool IsOwn(Term term) => term.Unknown == k && term.Operator.Order < unknowns[k].Order;
            foreach (var start in unknowns[k].Order > 0 ? ReadStarts(spot) : [])
            {
                if (start.Node.HasUnknown && Graph.TermsIn(start.Node).All(IsOwn))
                {
                    yield return start;
                }
            }
        }
    }

    private void ReadOutputs()
    {
        foreach (var (name, source) in Request.Outputs)
        {
            outputs.Add((name, Relation.Of(Graph, Binder.Bind(source, spot: null) ?? Graph.Zero, source)));
        }

        var values = Ends.Values.SelectMany(field => field.SelectMany(piece => piece));
        foreach (var atom in values.SelectMany(Sums.Of).Select(term => term.Atom).Distinct())
        {
            if (atom.HasUnknown)
            {
                Quantities[atom] = atom.Term.Unknown;
            }
            else if (!atom.IsConstant)
            {
                Quantities[atom] = Ends.Unknowns.Count + outputs.Count;
                outputs.Add(("", Relation.Of(Graph, atom, new("conditions", "the data on the boundary", null))));
            }
        }
    }

    private void CheckBoundaryCount(int equationCount)
    {
        int needed = Request.Orders.Sum();
        int count = Request.BoundaryConditions.Length;
        if (count != needed || equationCount != Ends.Unknowns.Count)
        {
            var each = Request.Fields.Zip(Request.Orders, (name, order) => $"{order} for {name}");
            Faults.Add(
                "conditions",
                "count",
                $"The problem needs {needed} boundary conditions, one for each order in space "
                    + $"({string.Join(", ", each)}), "
                    + $"and has {count}. {(count < needed ? "Add" : "Remove")} {Math.Abs(needed - count)}."
            );
            Faults.ThrowIfAny();
        }
    }

    private void CheckStartCount(int needed, int count)
    {
        int missing = (int)Math.Round((double)(needed - count) / Mesh.Nodes.Count());
        if (missing != 0)
        {
            Faults.Add(
                "conditions",
                "count",
                $"The problem needs {Request.Starts.Length + missing} conditions at the start, such as "
                    + $"{Request.Fields[0]}({Request.Words.Place}, {Common.Map.A.X}) = 1, one for each order in time, "
                    + $"and has {Request.Starts.Length}. {(missing > 0 ? "Add" : "Remove")} {Math.Abs(missing)}."
            );
        }
        else if (needed != count)
        {
            Faults.Unsupported(
                "conditions",
                $"A derivative in time of a derivative in space is unsupported with these boundary conditions. "
                    + $"Make them linear with constant factors, or name the derivative in space as an unknown."
            );
        }
    }
}
