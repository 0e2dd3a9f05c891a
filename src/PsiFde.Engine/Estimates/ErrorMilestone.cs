using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Estimates;

/// <summary>A place at which the amplified error of an unknown first reached this size.</summary>
internal readonly record struct ErrorMilestone(Place Place, int Unknown, double Error);
