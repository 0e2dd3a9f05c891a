using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>What the impulses of the equations at one point do: each φ gains mass · δ(τ − τ(x)).</summary>
/// <param name="X">The point, which is an anchor of the problem's frames.</param>
/// <param name="Terms">
/// The terms that the masses depend on. They are continuous there, and mostly there are none.
/// </param>
/// <param name="Masses">The mass for each unknown, from the values of those terms.</param>
internal sealed record Impulse(double X, Term[] Terms, Func<double[], double[]> Masses)
{
    /// <summary>
    /// A bound on the relative error of the masses, from rounding in the slope at a zero or in the size of a jump. All
    /// passes share it, so their distance does not show it.
    /// </summary>
    public double RelativeError { get; init; }
}
