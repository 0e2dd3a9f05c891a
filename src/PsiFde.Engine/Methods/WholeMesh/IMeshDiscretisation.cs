using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>A problem on a mesh, with a series of each φ on each element.</summary>
internal interface IMeshDiscretisation
{
    SystemBuilder Builder { get; }

    /// <summary>Where an unknown's φ on an element starts among the coefficients.</summary>
    int PhiColumn(int unknown, int element);

    /// <summary>The same solution, with its operators read from the coefficients where that is more accurate.</summary>
    Approximation Sharpen(Approximation approximation, double[] coefficients);
}
