using PsiFde.Engine.Language;

namespace PsiFde.Engine.Space;

/// <summary>
/// The values at t = a, where a condition or a history states them. They need not meet the boundary conditions, so no
/// polynomial of the march may hold them.
/// </summary>
internal sealed class StartProfiles
{
    private readonly SpaceSystem system;
    private readonly Dictionary<int, Source> formulas;

    public StartProfiles(SpaceSystem system)
    {
        this.system = system;
        formulas = new(system.Request.Histories);
        foreach (var start in system.Request.Starts)
        {
            if (start.Syntax is Syntax.Chain { First: var left, Rest: [(_, var right)] })
            {
                Note(left, start with { Syntax = right });
                Note(right, start with { Syntax = left });
            }
        }
    }

    private double A => system.Common.Map.A.X;

    /// <summary>Null if it is not stated.</summary>
    public double? Field(int field, Spot spot) =>
        formulas.TryGetValue(field, out var formula) ? AtStart(system.Binder.Bind(formula, spot)) : null;

    /// <summary>Null if the output takes an operator in time, or reads a field whose start is not stated.</summary>
    public double? Output(int index)
    {
        var graph = system.Common.Graph;
        bool IsStated(Term term) =>
            term is { At: null, Moved: null }
            && term.Operator == Operator.Identity
            && term.Unknown < system.Ends.Unknowns.Count;
        if (!graph.TermsIn(system.Output(index)).All(IsStated))
        {
            return null;
        }

        Node[][] OfField(Node[][] marched, int field) =>
            [
                .. system.Mesh.Points.Zip(marched, Node[] (points, values) =>
                    [.. points.Zip(values, (spot, own) => Field(field, spot) is { } u ? graph.Constant(u) : own)]
                ),
            ];

        Node[][][] values = [.. system.Ends.Values.Select(OfField)];
        var binder = new SpaceBinder(system.Common.Binder.Trial(), system.Request, system.Mesh, system.Sums, values);
        return AtStart(binder.Bind(system.Request.Outputs[index].Source, spot: null));
    }

    private double? AtStart(Node? function) =>
        function is not null
        && system.Common.Binder.ValueAt(function, A) is { IsConstant: true, Value: var value }
        && !double.IsNaN(value)
            ? value
            : null;

    private void Note(Syntax value, Source formula)
    {
        var words = system.Request.Words;
        if (
            words.AsValue(value) is (var function, var place, { } time)
            && Vocabulary.NameOf(place) == words.Place
            && words.AsField(function) is (var field, 0, 0)
            && !words.Of(formula.Syntax).HasFlag(Uses.Unknown)
            && system.Binder.Bind(formula with { Syntax = time }, system.Mesh.Points[0][1])?.Is(A) == true
        )
        {
            formulas[field] = formula;
        }
    }
}
