namespace PsiFde.Engine.Language;

/// <summary>
/// Outputs and conditions are read after the equations, when the order of each unknown is known. A derivative that they
/// take of an expression is best formed as an integral of a slightly higher one, which is exact at the origin.
/// </summary>
internal sealed partial class Binder
{
    private ILookup<int, Operator>? inEquations;

    /// <summary>
    /// How many hidden unknowns the equations called for, once those are read. No others take conditions.
    /// </summary>
    public int? HiddenOfEquations { get; private set; }

    public void EndEquations(IEnumerable<Node> equations)
    {
        HiddenOfEquations = Hidden.Count;
        var terms = equations.Concat(Hidden.Select(hidden => hidden.Equation)).SelectMany(graph.TermsIn);
        inEquations = terms.Where(term => term.At is null).ToLookup(term => term.Unknown, term => term.Operator);
    }

    /// <summary>
    /// An order, from the wanted one up, of which the expression is sure to have a Caputo derivative; or null. It stays
    /// below the next whole order, so that a jump from an impulse can pass.
    /// </summary>
    public double? OrderWithRoom(Node expression, double wanted)
    {
        if (inEquations is not { } operators || graph.MayJump(expression))
        {
            return null;
        }

        double SmoothnessOf(Term term) =>
            term.IsWholeDerivative()
            && operators[term.Unknown].MaxBy(op => (op.Order, op.Type)) is { IsCaputo: true, Varying: null } highest
                ? highest.Order - term.Operator.Order
                : 0;

        double smoothness = graph.TermsIn(expression).Min(SmoothnessOf);
        return smoothness >= wanted ? (wanted + Math.Min(smoothness, Math.Ceiling(wanted))) / 2 : null;
    }
}
