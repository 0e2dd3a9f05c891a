using PsiFde.Engine.Geometry;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>A mass m in φ at c adds m (τ − c)^(μ−1)/Γ(μ) to u: a known start term that begins at c.</summary>
internal static class ImpulseJumps
{
    /// <summary>An impulse at the far end starts no segment, and so changes nothing.</summary>
    public static Jump[] Of(Problem problem, Frame frame)
    {
        var impulses = problem.Impulses.ToLookup(impulse => impulse.X);
        return
        [
            .. frame.Segments.SelectMany(
                (segment, index) => impulses[segment.From.X].SelectMany(impulse => Of(problem, impulse, index))
            ),
        ];
    }

    private static IEnumerable<Jump> Of(Problem problem, Impulse impulse, int segment)
    {
        if (impulse.Terms.Length > 0)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"In equations, the impulse at {problem.Variable} = {impulse.X:G7} is weighted by an unknown, which "
                    + $"only an initial value problem allows. Give it a known weight, or use a narrow pulse.",
                impulse.X
            );
        }

        double[] masses = impulse.Masses([]);
        return problem
            .Unknowns.Select((unknown, k) => Jump.OfMass(k, unknown.Order, segment, masses[k]))
            .Where(jump => jump.Coefficient != 0);
    }
}
