using PsiFde.Engine.Estimates;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>A way to solve a problem on a mesh: by marching, or on the whole mesh at once.</summary>
internal interface IPassSolver
{
    /// <summary>Finds a mesh that meets the goal. An earlier solution, if there is one, may serve as a start.</summary>
    Pass Coarse(Resolution resolution, Approximation? earlier);

    /// <summary>
    /// Solves again on the coarse pass's mesh, refined until each element is within its <see cref="FineLimit"/>.
    /// </summary>
    Pass Fine(Resolution resolution, Pass coarse);
}
