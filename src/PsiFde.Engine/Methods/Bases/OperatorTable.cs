using PsiFde.Engine.Language;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>What a basis works out for an operator, kept for the next point at which that operator is asked.</summary>
internal sealed class OperatorTable<T>(Func<Operator, T> build)
{
    /// <summary>
    /// More than a problem usually has. A variable order would otherwise leave an entry for each point.
    /// </summary>
    private const int MostOperators = 16;

    private readonly Dictionary<Operator, T> entries = [];

    public T For(Operator op)
    {
        if (entries.TryGetValue(op, out var known))
        {
            return known;
        }

        if (entries.Count > MostOperators)
        {
            entries.Clear();
        }

        var built = build(op);
        entries.Add(op, built);
        return built;
    }
}
