using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>A single-domain method. <see cref="DegreeSearch"/> gives it its degree and its error estimate.</summary>
internal interface IScheme
{
    /// <summary>Solves at a degree. An earlier solution, if there is one, may serve as a start.</summary>
    Approximation Solve(int degree, Approximation? earlier);
}
