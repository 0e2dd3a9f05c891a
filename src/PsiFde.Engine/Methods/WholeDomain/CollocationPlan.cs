using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>Where the equations are imposed, and how a Newton step is judged.</summary>
/// <param name="Points">For each equation, the points of the discretisation that it is collocated at.</param>
/// <param name="Monitored">The terms whose change measures a step.</param>
/// <param name="FirstTypicalPoint">Points before this may lie next to a singularity, and set no term's size.</param>
internal sealed record CollocationPlan(int[][] Points, Term[] Monitored, int FirstTypicalPoint)
{
    /// <summary>
    /// Whether the caller refines the mesh and probes the result. It then judges for itself whether the problem is
    /// singular, which a coarse mesh may only seem to be, and it can use a solution that is off at a switch.
    /// </summary>
    public bool IsAdaptive { get; init; }
}

/// <summary>The coefficients that solve a system. The system's blocks hold their values.</summary>
internal sealed record SolvedSystem(NonlinearSystem System, double[] Coefficients);
