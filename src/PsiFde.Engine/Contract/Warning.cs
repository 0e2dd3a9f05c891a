namespace PsiFde.Engine;

/// <summary>Something to know about an answer.</summary>
public sealed record Warning
{
    /// <summary>One of low-degree, slow-convergence, rounding, sensitive, unresolved, time-limit and jump.</summary>
    public required string Code { get; init; }

    /// <summary>What happened, and what to try.</summary>
    public required string Message { get; init; }

    /// <summary>The point of the domain that it concerns, if one applies.</summary>
    public double? At { get; init; }

    internal static Warning Of(string code, Message message, double? at = null) =>
        new()
        {
            Code = code,
            Message = message.ToString(),
            At = at,
        };
}
