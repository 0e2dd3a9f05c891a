using System.Numerics.Tensors;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Tells whether a change in a condition at the level of rounding would change a linear problem's solution entirely.
/// An estimate of errors cannot tell that where the data is 0, since the solution 0 then has none.
/// </summary>
internal static class Singularity
{
    /// <summary>A condition that is amplified this much has fewer than three digits left above its rounding.</summary>
    private const double SingularResponse = 1e13;

    /// <summary>A thin layer makes a derivative at the start as large, but leaves the values far below this.</summary>
    private const double LargeValues = 1e8;

    /// <summary>The system must be factored, and the conditions must be its last part.</summary>
    public static bool IsNear(SystemBuilder builder, NonlinearSystem system)
    {
        int firstCondition = system.Parts[..^1].Sum(part => part.Count);
        return Enumerable
            .Range(firstCondition, system.Parts[^1].Count)
            .Select(system.Response)
            .Any(response => MovesStart(builder, response) && MovesValues(builder, system, response));
    }

    private static bool MovesStart(SystemBuilder builder, double[] response) =>
        builder
            .Columns.Select((column, k) => Vectors.MaxAbs(response.AsSpan(column, builder.SmoothCount(k))))
            .Any(size => !(size < SingularResponse));

    /// <summary>A system that monitors no unknown along the domain has only its start to go by.</summary>
    private static bool MovesValues(SystemBuilder builder, NonlinearSystem system, double[] response)
    {
        double[] step = new double[response.Length];
        TensorPrimitives.Multiply(response, system.ColumnScales, step);
        double SizeOf(TermBlock block) =>
            Vectors.MaxAbs(block.Change(step)) / system.ColumnScales[builder.Columns[block.Term.Unknown]];

        var unknowns = system.Monitored.Where(block => block.Term == new Term(block.Term.Unknown, Operator.Identity));
        return unknowns.Select(SizeOf).DefaultIfEmpty(LargeValues).Any(size => !(size < LargeValues));
    }
}
