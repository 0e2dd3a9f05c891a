using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>What one solve on a whole mesh is given, beside the problem.</summary>
/// <param name="Frame">The frame.</param>
/// <param name="Mesh">The elements, in order.</param>
/// <param name="Grid">The points of each.</param>
/// <param name="Jumps">What the impulses add to the unknowns.</param>
/// <param name="KnownTerms">The quadrature for operators on known functions.</param>
internal sealed record MeshSetting(
    Frame Frame,
    Element[] Mesh,
    ElementGrid Grid,
    Jump[] Jumps,
    KnownTermValues KnownTerms
);
