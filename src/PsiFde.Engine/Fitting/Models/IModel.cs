using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>
/// One kind of request, as a fit uses it. Its quantities are those that a table can observe, in the order of
/// <see cref="CommonFields.Quantities"/>. Every method throws as a solve does, and is thread-safe.
/// </summary>
internal interface IModel
{
    /// <summary>Checks a request, whose table has been read as <paramref name="sheet"/> unless that is null.</summary>
    CommonFields Read(RequestSpec spec, Sheet? sheet, Budget budget);

    /// <summary>Solves once, with no estimate, and in the manner of an earlier sketch if one is held.</summary>
    Sketch Sketch(RequestSpec spec, Sheet sheet, double tolerance, Sketch? held, Budget budget);

    /// <summary>Solves to the request's tolerance.</summary>
    Answer Answer(RequestSpec spec, Budget budget);
}

/// <summary>A model's quantities at one set of values, with no estimate of their error.</summary>
/// <param name="Fields">The request as it was read.</param>
/// <param name="At">
/// Each quantity at some rising points of the domain. It ends where an event stopped the solve.
/// </param>
/// <param name="Roughness">The relative noise among the sketches that hold this one.</param>
internal record Sketch(CommonFields Fields, Func<double[], double[][]> At, double Roughness)
{
    /// <summary>About how many points it takes to draw.</summary>
    public int Detail { get; init; }
}

/// <summary>The reply to a request, and each of its quantities with the bound on its error.</summary>
internal sealed record Answer(
    IExperimentResult Reply,
    IReadOnlyList<double> Points,
    (IReadOnlyList<double> Values, double Error)[] Quantities
);
