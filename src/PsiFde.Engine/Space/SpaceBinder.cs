using PsiFde.Engine.Language;

namespace PsiFde.Engine.Space;

/// <summary>
/// Binds text at a place, which leaves a function of time: x is a number, a field is its value there, and a derivative
/// or an integral in space is a weighted sum over the points of the pieces. All else is the ordinary binder's work.
/// </summary>
/// <param name="binder">The ordinary binder.</param>
/// <param name="request">The request.</param>
/// <param name="mesh">The pieces.</param>
/// <param name="sums">Makes the weighted sums.</param>
/// <param name="values">For each field, piece and point, the value.</param>
internal sealed class SpaceBinder(Binder binder, PdeReader request, SpaceMesh mesh, LinearForms sums, Node[][][] values)
{
    public const int HighestOrder = 2;

    private readonly Dictionary<(Syntax, int Piece), Node[]> profiles = [];

    /// <summary>Null in a function of time alone.</summary>
    private Spot? here;

    /// <summary>
    /// While an equation is integrated across a cut, what each outermost derivative makes of its jump.
    /// </summary>
    private Func<Node, Node>? acrossCut;

    public static Message OrderLimit =>
        $"An order in space above {HighestOrder} is unsupported. Write the equation as a system of lower order.";

    private Vocabulary Words => request.Words;

    private Graph Graph => binder.Graph;

    /// <summary>Returns null if the field is wrong.</summary>
    public Node? Bind(Source source, Spot? spot, bool condition = false) =>
        At(spot, () => binder.Bind(source, condition));

    public T At<T>(Spot? spot, Func<T> work) => At(spot, null, work);

    /// <summary>A field's value, or a derivative in space.</summary>
    public Node Field(int field, Spot spot, int order = 0) => Combine(values[field][spot.Piece], spot, order);

    /// <summary>
    /// The equation integrated across the cut after a piece: the jump in its flux. Only its derivatives in space leave
    /// anything, and each leaves the jump in its operand.
    /// </summary>
    public Node? FluxJump(Source equation, int piece)
    {
        Node? With(Func<Node, Node> meaning) => At(mesh.Points[piece][^1], meaning, () => binder.Bind(equation));

        HashSet<Node> jumps = [];
        var whole = With(jump =>
        {
            jumps.Add(jump);
            return jump;
        });
        if (whole is null || jumps.Count == 1)
        {
            return whole is null ? null : jumps.First();
        }

        return With(_ => Graph.Zero) is { } rest ? sums.Difference(whole, rest) : null;
    }

    private T At<T>(Spot? spot, Func<Node, Node>? across, Func<T> work)
    {
        var outer = (here, acrossCut);
        (here, acrossCut) = (spot, across);
        var result = binder.AtPlace((this, spot, across), Meaning, work);
        (here, acrossCut) = outer;
        return result;
    }

    private Node PartAt(Syntax part, Spot spot) => At(spot, () => binder.BindPart(part));

    private Node Combine(Node[] profile, Spot spot, int order) => sums.Sum(profile.Zip(mesh.Weights(spot, order)));

    private Node? Meaning(Syntax syntax) =>
        syntax switch
        {
            Syntax.Name name when !binder.IsIndex(Names.Canonical(name.Text)) => MeaningOfName(name),
            Syntax.Call call => MeaningOfCall(call),
            _ => null,
        };

    private Node? MeaningOfName(Syntax.Name name)
    {
        if (Vocabulary.NameOf(name) == Words.Place)
        {
            return here is null ? NeedsPlace(name) : Graph.Constant(here.X);
        }

        if (Words.AsField(name) is not var (field, inSpace, inTime))
        {
            return null;
        }

        if (inTime > 0)
        {
            string stem = request.Fields[field] + (inSpace > 0 ? "_" : "");
            var plain = name with { Text = stem + string.Concat(Enumerable.Repeat(Words.Place, inSpace)) };
            return binder.BindPart(new Syntax.Primes(plain, inTime));
        }

        // A field of the second order is continuous, so its slope leaves nothing on a cut.
        bool leavesNothing = acrossCut is not null && inSpace == 1 && request.Orders[field] == HighestOrder;
        return leavesNothing ? Graph.Zero : Derivative(name, piece => values[field][piece], inSpace);
    }

    private Node? MeaningOfCall(Syntax.Call call)
    {
        if (Words.AsDiff(call) is var (operand, inSpace, order))
        {
            return inSpace
                ? Derivative(call, piece => Profile(operand, piece), order)
                : binder.BindPart(new Syntax.Primes(operand, order));
        }

        if (Words.IsDiff(call))
        {
            return binder.Reject(
                call,
                "syntax",
                $"Write diff(expression, {Words.Place}), diff(expression, {Words.Place}, 2), "
                    + $"or the same in {Words.Time}."
            );
        }

        if (Words.AsIntegral(call) is var (term, from, to))
        {
            return Integral(term, from, to);
        }

        if (Words.AsValue(call) is var (function, place, time))
        {
            return Value(call, function, place, time);
        }

        return Words.AsField(call.Callee) is null
            ? null
            : binder.Reject(call, "count", $"A value has a place and a time, as in {Example}({Words.Place}, 0).");
    }

    private string Example => request.Fields[0];

    private Node Derivative(Syntax syntax, Func<int, Node[]> profile, int order)
    {
        if (here is not { } spot)
        {
            return NeedsPlace(syntax);
        }

        if (order > HighestOrder)
        {
            return binder.Reject(syntax, "limit", OrderLimit);
        }

        if (acrossCut is null || order == 0)
        {
            return Combine(profile(spot.Piece), spot, order);
        }

        var after = Combine(profile(spot.Piece + 1), mesh.Points[spot.Piece + 1][0], order - 1);
        return acrossCut(sums.Difference(after, Combine(profile(spot.Piece), spot, order - 1)));
    }

    /// <summary>An expression at each point of a piece.</summary>
    private Node[] Profile(Syntax operand, int piece)
    {
        if (!binder.HasIndices && profiles.TryGetValue((operand, piece), out var known))
        {
            return known;
        }

        var profile = Array.ConvertAll(mesh.Points[piece], spot => PartAt(operand, spot));
        if (!Array.Exists(profile, node => node.IsConstant && double.IsNaN(node.Value)))
        {
            profiles[(operand, piece)] = profile;
        }

        return profile;
    }

    private Node Integral(Syntax term, Syntax from, Syntax to)
    {
        if (ReadPlace(from, out var fault) is not { } low || ReadPlace(to, out fault) is not { } high)
        {
            return fault;
        }

        var rule = mesh.Quadrature(Math.Min(low, high), Math.Max(low, high));
        return sums.Sum([.. rule.Select(point => (PartAt(term, point.Spot), Math.Sign(high - low) * point.Weight))]);
    }

    private Node Value(Syntax.Call call, Syntax function, Syntax place, Syntax? time)
    {
        Node InTime()
        {
            var now = binder.BindPart(function);
            bool isNow = time is null || Vocabulary.NameOf(time) == Words.Time || !now.Varies;

            // With no primes it is the same function, but no longer a name that asks for a place and a time.
            return isNow ? now : binder.BindPart(new Syntax.Call(new Syntax.Primes(function, 0), [time!], call.Tokens));
        }

        if (Vocabulary.NameOf(place) == Words.Place && here is not null)
        {
            return InTime();
        }

        return ReadPlace(place, out var fault) is { } x ? At(mesh.Inside(x), InTime) : fault;
    }

    /// <summary>Null after a fault, whose placeholder is then the <paramref name="node"/>.</summary>
    private double? ReadPlace(Syntax place, out Node node)
    {
        node = binder.BindPart(place);
        if (!node.IsConstant)
        {
            node = binder.Reject(place, "value", $"A place cannot change with time or with an unknown. Fix it.");
            return null;
        }

        double? x = request.Snap(node.Value);
        if (x is null && !(double.IsNaN(node.Value) && request.Common.Faults.Reports > 0))
        {
            var (from, to) = mesh.Whole;
            node = binder.Reject(place, "value", $"The place {node.Value} is outside the space [{from}, {to}].");
        }

        return x;
    }

    private Node NeedsPlace(Syntax syntax) =>
        binder.Reject(
            syntax,
            "value",
            $"This varies in space, and a boundary condition, an output or an event is a function of time alone. "
                + $"Give a place, as in {Example}({mesh.Whole.From}, {Words.Time}), "
                + $"or write integrate({Example}, {Words.Place}, {mesh.Whole.From}, {mesh.Whole.To})."
        );
}
