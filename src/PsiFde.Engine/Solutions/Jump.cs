using PsiFde.Engine.Language;

namespace PsiFde.Engine.Solutions;

/// <summary>
/// A start term that begins at a breakpoint: coefficient · t^power/Γ(power + 1), at the distance t past the start of a
/// segment. A mass in φ adds one of power μ − 1, and a reset of the k-th derivative one of power k.
/// </summary>
/// <param name="Unknown">The unknown that it is added to.</param>
/// <param name="Segment">The segment at whose start it begins.</param>
/// <param name="Power">The power.</param>
/// <param name="Coefficient">Its coefficient.</param>
/// <param name="IsReset">
/// Every derivative sees an impulse, but a Caputo derivative does not see a reset below its order.
/// </param>
internal readonly record struct Jump(int Unknown, int Segment, double Power, double Coefficient, bool IsReset)
{
    /// <summary>Where in the segment it begins. Only a reset begins inside one.</summary>
    public double Offset { get; init; }

    public static Jump OfMass(int unknown, double order, int segment, double mass) =>
        new(unknown, segment, order - 1, mass, IsReset: false);

    /// <summary>
    /// An operator on the term, at a distance past its start, in the frame from <paramref name="origin"/>.
    /// </summary>
    public double Under(Operator op, Side origin, double distance) =>
        IsReset && op.Annihilates(Power) ? 0 : op.SignFrom(origin) * op.Kernel.OnPower(Power, Coefficient, distance);

    /// <summary>
    /// What it adds to a term at once. A term that becomes unbounded has no value to start from, and gets 0.
    /// </summary>
    public double StepIn(Term term, Side origin)
    {
        double step = term.Unknown == Unknown && term.Moved is null ? Under(term.Operator, origin, 0) : 0;
        return double.IsFinite(step) ? step : 0;
    }
}
