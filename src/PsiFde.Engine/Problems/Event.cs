using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>A checked <see cref="EventSpec"/>.</summary>
/// <param name="When">The condition. It fires where this turns from 0 to any other value.</param>
/// <param name="Resets">What it sets, lower derivatives first.</param>
/// <param name="Stops">Whether the solution ends there.</param>
internal sealed record Event(Relation When, Reset[] Resets, bool Stops)
{
    /// <summary>Its place in the request. The events that one for makes share it.</summary>
    public int Index { get; init; }

    /// <summary>Every expression that the event reads.</summary>
    public IEnumerable<Relation> Relations => Resets.Select(reset => reset.Gap).Prepend(When);
}

/// <summary>A new value for a whole derivative of an unknown.</summary>
/// <param name="Term">The highest δᵏu in what is set. Under a map ψ, u″ holds δu as well as δ²u.</param>
/// <param name="Target">What is set.</param>
/// <param name="Gap">The new value less what is set.</param>
internal sealed record Reset(Term Term, Relation Target, Relation Gap);
