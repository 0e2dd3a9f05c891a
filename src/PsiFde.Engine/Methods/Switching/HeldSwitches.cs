using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>
/// The switches that a march locates: those in the unknowns, and the comparisons of events. Each is held at one value,
/// its mode, while an element is solved. The equations are then smooth on the element, and the solution runs on past a
/// crossing, where it can be found as a root. |g| is held as mode · g.
/// </summary>
internal sealed class HeldSwitches
{
    private readonly Graph graph;
    private readonly Dictionary<Node, int> indices = [];

    public HeldSwitches(Problem problem, CompiledRelations relations)
    {
        graph = problem.Graph;
        Node[] equations = Array.ConvertAll(problem.Equations, equation => equation.Node);
        Node[] comparisons = [.. Comparisons(problem.Events)];
        var held = CanBeHeld(problem, [.. equations, .. comparisons.Select(comparison => comparison.A!)]).ToHashSet();
        Node[] all = [.. held.Union(comparisons).OrderBy(node => node.Id)];
        foreach (var (index, node) in all.Index())
        {
            indices[node] = index;
        }

        Functions = Array.ConvertAll(all, node => node.Function == Function.Abs ? Function.Sign : node.Function);
        Equations = held.Count == 0 ? relations.Equations : Compile(problem.Equations, held);
        if (all.Length > 0)
        {
            var source = problem.Equations[0].Source;
            Arguments = Compile(Array.ConvertAll(all, node => new Relation(node.A!, source)), held);
            Conditions = Compile(Array.ConvertAll(problem.Events, each => each.When), comparisons.ToHashSet());
        }
    }

    /// <summary>For each switch, the step function that gives its mode from its argument.</summary>
    public Function[] Functions { get; }

    /// <summary>All that is evaluated on an element: the equations, and the arguments.</summary>
    public IEnumerable<Relation> Relations => Equations.Relations.Concat(Arguments.Relations);

    /// <summary>The equations, with modes in the place of those switches.</summary>
    public Residuals Equations { get; }

    /// <summary>The argument g of each switch.</summary>
    public Residuals Arguments
    {
        get => field ??= new(graph, []);
        private init;
    }

    /// <summary>The condition of each event, as a function of the modes alone.</summary>
    public Residuals Conditions
    {
        get => field ??= new(graph, []);
        private init;
    }

    private static bool IsSwitch(Node node) => node is { Op: Op.Call, Function.Behaviour: Behaviour.Switch };

    /// <summary>Whether a node is not real for some values of its first operand.</summary>
    private static bool HasRestrictedDomain(Node node) =>
        node.Op switch
        {
            Op.Power => !(node.B!.IsConstant && double.IsInteger(node.B.Value)) && !node.A!.IsConstant,
            Op.Call => double.IsNaN(node.Function.Of(-1.5)),
            _ => false,
        };

    private static bool CanHavePole(Node node) =>
        node.Op switch
        {
            Op.Divide => node.B!.HasUnknown,
            Op.Power => node.B!.IsConstant && node.B.Value < 0,
            _ => false,
        };

    private IEnumerable<Node> Comparisons(Event[] events) =>
        graph.Below(Array.ConvertAll(events, each => each.When.Node), IsSwitch).Where(IsSwitch);

    /// <summary>
    /// A switch is left to the mesh where it keeps a function real, as in sqrt(abs(u)), since the solution could not
    /// run on past it. So is one in a φ that it may act on at once, since the wrong mode could leave the equation with
    /// no solution. So is one whose argument can have a pole, which no series follows, and all others inside that
    /// argument.
    /// </summary>
    private IEnumerable<Node> CanBeHeld(Problem problem, Node[] roots)
    {
        var parts = graph.Below(roots, node => !node.HasUnknown).FindAll(node => node.HasUnknown);
        if (!parts.Exists(IsSwitch))
        {
            return [];
        }

        bool Holds(Node root, Predicate<Node> test) =>
            graph.Below([root], node => !node.HasUnknown).Exists(node => node.HasUnknown && test(node));
        bool IsPhi(Node node) =>
            node.Op == Op.Term && node.Term.Operator.Order >= problem.Unknowns[node.Term.Unknown].Order;
        bool ChoosesRestricted(Node node) =>
            node.Op == Op.If && (Holds(node.B!, HasRestrictedDomain) || Holds(node.C!, HasRestrictedDomain));

        var guards = parts.Where(node => HasRestrictedDomain(node) || ChoosesRestricted(node)).Select(node => node.A!);
        var atPoles = parts.Where(node => IsSwitch(node) && Holds(node.A!, CanHavePole));
        var leftToMesh = graph.Below([.. guards, .. atPoles], node => !node.HasUnknown);
        var inPhi = parts.Where(node => IsSwitch(node) && Holds(node.A!, IsPhi)).ToHashSet();
        var settled = inPhi.Count == 0 ? [] : SettledUnknowns.Of(problem, inPhi, IsPhi);
        bool IsOpenPhi(Node node) =>
            IsPhi(node) && !(node.Term.Operator.Order == 0 && settled.Contains(node.Term.Unknown));
        return parts.Where(IsSwitch).Except(leftToMesh).Where(node => !Holds(node.A!, IsOpenPhi));
    }

    private Residuals Compile(Relation[] relations, HashSet<Node> held)
    {
        Dictionary<Node, Node> images = [];
        Node? ImageOf(Node? node) => node is null ? null : images.GetValueOrDefault(node, node);

        foreach (var node in graph.Below(Array.ConvertAll(relations, relation => relation.Node)))
        {
            if (held.Contains(node))
            {
                var mode = graph.Mode(indices[node]);
                images[node] = node.Function == Function.Abs ? graph.Multiply(mode, ImageOf(node.A)!) : mode;
            }
            else if (ImageOf(node.A) != node.A || ImageOf(node.B) != node.B || ImageOf(node.C) != node.C)
            {
                images[node] = graph.With(node, ImageOf(node.A)!, ImageOf(node.B), ImageOf(node.C));
            }
        }

        return new(graph, Array.ConvertAll(relations, relation => relation with { Node = ImageOf(relation.Node)! }));
    }
}
