using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>A known function, made ready for operators up to some order from one side.</summary>
internal interface IKnownFunction
{
    /// <summary>The operator, differentiated so many <paramref name="more"/> times, at a place.</summary>
    double Apply(Operator op, int more, Place place);
}
