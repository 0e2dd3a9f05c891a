using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>A checked <see cref="MethodSpec"/>.</summary>
internal sealed record MethodChoice(string Name, int? Degree, JacobiFamily Family)
{
    public const string Auto = "auto",
        MultiDomain = "multi-domain",
        Collocation = "collocation",
        WeightedCollocation = "weighted-collocation",
        PetrovGalerkin = "petrov-galerkin",
        Galerkin = "galerkin";

    /// <summary>Beyond this the norms of the polynomials leave the range of a double.</summary>
    private const double LargestParameter = 20;

    private static readonly string[] All =
    [
        Auto,
        MultiDomain,
        Collocation,
        WeightedCollocation,
        PetrovGalerkin,
        Galerkin,
    ];

    public static MethodChoice Read(MethodSpec? spec, SolverLimits limits, FaultList faults) =>
        new(
            Keyword.Read("method.name", spec?.Name ?? Auto, All, faults),
            spec?.Degree is { } degree ? ReadDegree("method.degree", degree, limits, faults) : null,
            ReadFamily("method.", spec?.Alpha, spec?.Beta, faults)
        );

    public static int ReadDegree(string path, int degree, SolverLimits limits, FaultList faults)
    {
        if (degree < 1 || degree > limits.Degree)
        {
            faults.Add(
                path,
                degree < 1 ? "value" : "limit",
                $"The degree is {degree}. It must be at least 1, and the limit is {limits.Degree}."
            );
            return 1;
        }

        return degree;
    }

    public static JacobiFamily ReadFamily(string prefix, double? alpha, double? beta, FaultList faults)
    {
        foreach (var (name, value) in new[] { ("alpha", alpha), ("beta", beta) })
        {
            if (value is not (null or (> -1 and <= LargestParameter)))
            {
                faults.Add(
                    prefix + name,
                    "value",
                    $"{name} is {value}. It must be above -1 and at most {LargestParameter}; 0 gives the Legendre nodes and -0.5 the Chebyshev ones."
                );
            }
        }

        return new(alpha + 0.0 ?? 0, beta + 0.0 ?? 0);
    }
}
