using PsiFde.Engine.Language;

namespace PsiFde.Engine.Space;

/// <summary>
/// The fields' values at the points of the pieces, in terms of the unknowns of the march. Each node has an unknown. A
/// field of order m in space has m more values on a piece, at its ends, and as many constraints: the boundary
/// conditions and the joins. A constraint that is linear with constant factors is solved here for one of those values.
/// Any other stays as an equation, and keeps an end value as its unknown.
/// </summary>
internal sealed class EndValues
{
    private readonly PdeReader request;
    private readonly SpaceMesh mesh;
    private readonly LinearForms sums;

    /// <summary>Until the constraints are solved, each end value is an unknown of its own.</summary>
    private readonly OrderedDictionary<Node, (int Field, Spot Spot)> ends = [];

    private readonly OrderedDictionary<Node, Node> solved = [];

    public EndValues(PdeReader request, SpaceMesh mesh, LinearForms sums)
    {
        this.request = request;
        this.mesh = mesh;
        this.sums = sums;
        var fields = Enumerable.Range(0, request.Fields.Length);
        Unknowns = [.. mesh.Nodes.SelectMany(spot => fields.Select(field => (field, spot)))];
        var indices = Unknowns.Index().ToDictionary(each => each.Item, each => each.Index);
        Node[][][] open = [.. fields.Select(field => OpenValues(field, indices))];

        request.DeclareUnknowns(Unknowns.Concat(ends.Values).Select(each => each.Field));
        var trial = new SpaceBinder(request.Common.Binder.Trial(), request, mesh, sums, open);
        Remaining = [.. Joins().Concat(BoundaryConditions()).Where(row => !TrySolve(row.Bind(trial)))];

        Dictionary<Node, Node> kept = [];
        foreach (var (end, where) in ends.Where(each => !solved.ContainsKey(each.Key)))
        {
            kept[end] = UnknownAt(Unknowns.Count);
            Unknowns.Add(where);
        }

        request.DeclareUnknowns(Unknowns.Select(each => each.Field));
        Node Closed(Node value) => Substitute(Substitute(value, solved), kept);
        Values = [.. open.Select(field => Array.ConvertAll(field, piece => Array.ConvertAll(piece, Closed)))];
    }

    /// <summary>For each unknown of the march, whose value it is and where.</summary>
    public List<(int Field, Spot Spot)> Unknowns { get; }

    /// <summary>For each field, piece and point, the value.</summary>
    public Node[][][] Values { get; }

    /// <summary>The constraints that stay as equations.</summary>
    public Constraint[] Remaining { get; }

    private Node UnknownAt(int index) => request.Common.Graph.Of(new Term(index, Operator.Identity));

    private Node[][] OpenValues(int field, Dictionary<(int, Spot), int> indices)
    {
        Node NewEnd(Spot spot)
        {
            var end = UnknownAt(indices.Count + ends.Count);
            ends[end] = (field, spot);
            return end;
        }

        Node[] OnPiece(Spot[] points, PieceRule rule)
        {
            Node[] nodal = [.. points[1..^1].Select(spot => UnknownAt(indices[(field, spot)]))];
            int order = request.Orders[field];
            var left = order > 0 ? NewEnd(points[0]) : sums.Sum(nodal.Zip(rule.Extrapolation(1..^1, -1)));
            Node[] known = [left, .. nodal];
            return [.. known, order > 1 ? NewEnd(points[^1]) : sums.Sum(known.Zip(rule.Extrapolation(..^1, 1)))];
        }

        return [.. mesh.Points.Zip(mesh.Rules, OnPiece)];
    }

    private IEnumerable<Constraint> BoundaryConditions() =>
        request.BoundaryConditions.Select(source => new Constraint(source, binder => binder.Bind(source, spot: null)));

    /// <summary>
    /// The derivatives below a field's order are continuous. Where a coefficient under diff jumps, the flux is
    /// continuous in place of the highest of them.
    /// </summary>
    private IEnumerable<Constraint> Joins()
    {
        for (int next = 1; next < mesh.Pieces.Length; next++)
        {
            var (before, after) = (mesh.Points[next - 1][^1], mesh.Points[next][0]);
            bool hasFlux = request.FluxCuts.Contains(mesh.Extent(next).From);
            foreach (var (field, order) in request.Orders.Index())
            {
                foreach (int k in Enumerable.Range(0, Math.Max(0, hasFlux ? order - 1 : order)))
                {
                    yield return new(request.Equations[field], binder =>
                        sums.Difference(binder.Field(field, after, k), binder.Field(field, before, k))
                    );
                }
            }

            foreach (var equation in hasFlux ? request.Balances : [])
            {
                yield return new(equation, binder => binder.FluxJump(equation, before.Piece));
            }
        }
    }

    /// <summary>One step of Gauss–Jordan elimination, on the end value with the largest factor.</summary>
    private bool TrySolve(Node? constraint)
    {
        static bool IsPlain(Node atom) =>
            !atom.HasUnknown
            || (atom.Payload is Term { At: null, Moved: null } term && term.Operator == Operator.Identity);

        if (constraint is null || !sums.Of(constraint).All(term => IsPlain(term.Atom)))
        {
            return false;
        }

        var row = sums.Of(Substitute(constraint, solved));
        var candidates = Array.FindAll(row, term => ends.ContainsKey(term.Atom) && double.IsNormal(term.Factor));
        if (candidates.Length == 0)
        {
            return false;
        }

        var (pivot, factor) = candidates.MaxBy(term => Math.Abs(term.Factor));
        var value = sums.Sum(row.Where(term => term.Atom != pivot).Select(term => (term.Atom, -term.Factor / factor)));
        Dictionary<Node, Node> step = new() { [pivot] = value };
        foreach (var end in solved.Keys.ToArray())
        {
            solved[end] = Substitute(solved[end], step);
        }

        solved[pivot] = value;
        return true;
    }

    private Node Substitute(Node node, IReadOnlyDictionary<Node, Node> values) =>
        sums.Sum(sums.Of(node).Select(term => (values.GetValueOrDefault(term.Atom, term.Atom), term.Factor)));

    /// <summary>A relation between end values, as the field that it stands for and the way to bind it.</summary>
    internal sealed record Constraint(Source Source, Func<SpaceBinder, Node?> Bind);
}
