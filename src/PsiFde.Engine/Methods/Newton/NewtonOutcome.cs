namespace PsiFde.Engine.Methods.Newton;

/// <summary>How a Newton solve ended.</summary>
internal enum NewtonOutcome
{
    Converged,

    /// <summary>The residual is infinite or not a number.</summary>
    NotFinite,

    /// <summary>The Jacobian has no inverse.</summary>
    Singular,

    /// <summary>No damped step made progress, or the iterations ran out.</summary>
    Stalled,
}
