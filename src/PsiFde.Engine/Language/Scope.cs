namespace PsiFde.Engine.Language;

/// <summary>Where an expression stands while it is bound.</summary>
/// <param name="Source">The field that holds it, and that its faults are reported for.</param>
/// <param name="InCondition">Whether that field is a condition, or a definition that a condition called for.</param>
/// <param name="Indices">The present value of the index of each sum and for around it.</param>
/// <param name="Repeats">How often it is written out: the product of the lengths of those sums.</param>
internal sealed record Scope(Source Source, bool InCondition, Dictionary<string, double> Indices, double Repeats)
{
    /// <summary>The scope of a whole field. A definition does not see the indices of a sum that uses it.</summary>
    public static Scope OfField(Source source, bool inCondition) =>
        new(source, inCondition, source.Indices.ToDictionary(), 1);

    /// <summary>The scope of the term of a sum. It has its own copy of the indices, for the sum to add to.</summary>
    public Scope InsideSum(double terms) => this with { Indices = new(Indices), Repeats = Repeats * terms };
}
