namespace PsiFde.Engine;

/// <summary>
/// Something that happens in an initial value problem each time a condition turns from false to true.
/// </summary>
public sealed record EventSpec
{
    /// <summary>The condition, made of comparisons, such as "v &gt;= 30". A for at its end repeats the event.</summary>
    public required string When { get; init; }

    /// <summary>New values for unknowns or their whole derivatives, such as "u'", in terms of the old ones.</summary>
    public IReadOnlyDictionary<string, Formula>? Set { get; init; }

    /// <summary>Whether the solution ends there. By default it goes on.</summary>
    public bool? Stop { get; init; }
}
