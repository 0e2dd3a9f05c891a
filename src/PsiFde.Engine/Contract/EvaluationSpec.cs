namespace PsiFde.Engine;

/// <summary>An expression in known functions, fractional operators included.</summary>
public sealed record EvaluationSpec : RequestSpec
{
    /// <summary>What to evaluate, such as "caputo(sin(x), 0.5)" or "ml(0.8, -x)".</summary>
    public required Formula Expression { get; init; }
}
