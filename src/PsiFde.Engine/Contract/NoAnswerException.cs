namespace PsiFde.Engine;

/// <summary>The request is valid and has no answer. <see cref="Code"/> says why.</summary>
public sealed class NoAnswerException : Exception
{
    /// <summary>
    /// The problem is outside the reach of the method or of the library. The message says what would work.
    /// </summary>
    public const string Unsupported = "unsupported";

    /// <summary>The solution becomes infinite inside the domain.</summary>
    public const string BlowUp = "blow-up";

    /// <summary>The equations and conditions do not fix one solution.</summary>
    public const string Singular = "singular";

    /// <summary>An expression is infinite or not real where it is needed.</summary>
    public const string NotFinite = "not-finite";

    /// <summary>Newton's method found no solution, or none that lasts under refinement.</summary>
    public const string NoConvergence = "no-convergence";

    /// <summary>No answer was finished in time.</summary>
    public const string TimeLimit = "time-limit";

    internal NoAnswerException(string code, Message message, double? at = null)
        : base(message.ToString()) => (Code, At) = (code, at);

    /// <summary>One of the constants of this class.</summary>
    public string Code { get; }

    /// <summary>The point of the domain where the trouble is, if one applies.</summary>
    public double? At { get; }
}
