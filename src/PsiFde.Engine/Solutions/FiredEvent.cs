using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Solutions;

/// <summary>One time that an event fired in an approximation.</summary>
/// <param name="Index">Which event.</param>
/// <param name="Place">Where.</param>
/// <param name="X">The same point as x.</param>
/// <param name="Error">What is known of the error of x.</param>
/// <param name="Before">Each unknown just before it.</param>
/// <param name="Steps">What it added to each unknown.</param>
internal sealed record FiredEvent(int Index, Place Place, double X, double Error, double[] Before, double[] Steps);
