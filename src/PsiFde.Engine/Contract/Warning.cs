namespace PsiFde.Engine;

/// <summary>Something to know about an answer.</summary>
public sealed record Warning
{
    /// <summary>
    /// Why an answer did not converge: low-degree, slow-convergence, rounding, sensitive, unresolved or time-limit.
    /// Or, on any answer, that the request may not mean what was intended: jump, suspicious or unused.
    /// A fit adds no-minimum, unidentifiable, at-bound and several-minima.
    /// </summary>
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
