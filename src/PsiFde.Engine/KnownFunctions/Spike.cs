namespace PsiFde.Engine.KnownFunctions;

/// <summary>What keeps a <see cref="Spike"/> from being a mass.</summary>
internal enum Flaw
{
    None,
    NotLinear,
    FactorJumps,
    ZeroIsNotSimple,
    DerivativeOfImpulse,
    NotIntegrable,
    ResponseNotIntegrable,
}

/// <summary>One impulse of an expression: size · factor · δ(τ − τ(c)), at an anchor c.</summary>
/// <param name="Anchor">The anchor's number, from a.</param>
/// <param name="Size">1/|dg/dx| for dirac(g), and the jump for a derivative.</param>
/// <param name="Factor">What multiplies it. This may hold unknowns.</param>
/// <param name="IsDirac">Whether it was written as dirac, or else comes from a derivative.</param>
/// <param name="Flaw">Why it is no mass, as far as the known functions tell.</param>
internal sealed record Spike(int Anchor, double Size, Factor Factor, bool IsDirac, Flaw Flaw)
{
    /// <summary>A bound on the relative error of the size.</summary>
    public double RelativeError { get; init; }

    /// <summary>Where its product has no meaning, the derivative of a step keeps its pointwise value.</summary>
    public bool IsLeftOut => !IsDirac && Flaw is Flaw.NotLinear or Flaw.FactorJumps;

    /// <summary>Why an impulse with a flaw cannot be applied, and what to do.</summary>
    /// <param name="flaw">The flaw.</param>
    /// <param name="x">Where the impulse is.</param>
    /// <param name="field">The field that holds it.</param>
    public static NoAnswerException Refusal(Flaw flaw, double x, string field)
    {
        const string UseEvents = "To make an unknown jump by a rule of your own, use events.";
        string reason = flaw switch
        {
            Flaw.NotLinear => $"it does not enter linearly, so it has no meaning. {UseEvents}",
            Flaw.FactorJumps => "its factor, or that of the highest derivative, jumps there or depends on what does, "
                + $"so the product has no meaning. {UseEvents}",
            Flaw.ZeroIsNotSimple => "the argument of dirac does not cross 0 there with one finite slope, "
                + "or has zeros too close to tell apart. Write one dirac for each simple zero.",
            Flaw.DerivativeOfImpulse => "it is differentiated, as in the second derivative of a step. "
                + "Integrate the equation once, or give the step a ramp.",
            Flaw.ResponseNotIntegrable =>
                "it makes an unknown unbounded, and a power or product of that is not integrable, "
                    + $"so there is no solution. {UseEvents}",
            _ => "the data is not integrable there, as a derivative of order above 1 of a step is not. "
                + "Lower the order of the derivative, or give the step a ramp.",
        };
        return new(NoAnswerException.Unsupported, $"{field}: the impulse at {x:G7} is unsupported: {reason}", x);
    }
}
