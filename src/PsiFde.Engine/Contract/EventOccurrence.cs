namespace PsiFde.Engine;

/// <summary>One time that an event fired.</summary>
public sealed record EventOccurrence
{
    /// <summary>Which of the request's events it was, counted from 0.</summary>
    public required int Index { get; init; }

    /// <summary>For an event whose condition ends with a for, the values of its indices.</summary>
    public IReadOnlyDictionary<string, double>? Indices { get; init; }

    /// <summary>The point of the domain.</summary>
    public required double At { get; init; }

    /// <summary>An absolute bound on the error of that point. It does not count toward converged.</summary>
    public required double ErrorEstimate { get; init; }

    /// <summary>Each unknown just before the event, by name.</summary>
    public required IReadOnlyDictionary<string, double> Values { get; init; }
}
