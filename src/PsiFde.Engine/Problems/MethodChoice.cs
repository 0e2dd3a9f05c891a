using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>A checked <see cref="MethodSpec"/>.</summary>
internal sealed record MethodChoice(string Name, int? Degree, JacobiFamily Family)
{
    public const string Auto = "auto";
    public const string MultiDomain = "multi-domain";
    public const string Collocation = "collocation";
    public const string WeightedCollocation = "weighted-collocation";
    public const string PetrovGalerkin = "petrov-galerkin";
    public const string Galerkin = "galerkin";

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

    public static MethodChoice Read(MethodSpec? spec, SolverLimits limits, FaultList faults)
    {
        string name = Keyword.Read("method.name", spec?.Name ?? Auto, All, faults);
        int? degree = spec?.Degree is { } given ? ReadDegree("method.degree", given, limits, faults) : null;
        var family = ReadFamily("method.", spec?.Alpha, spec?.Beta, faults);
        return new(name, degree, family);
    }

    /// <summary>1 stands in for a wrong degree.</summary>
    public static int ReadDegree(string path, int degree, SolverLimits limits, FaultList faults)
    {
        if (degree >= 1 && degree <= limits.Degree)
        {
            return degree;
        }

        string code = degree < 1 ? "value" : "limit";
        faults.Add(
            path,
            code,
            $"The degree is {degree}. It must be at least 1, and the limit is {limits.Degree} (Degree)."
        );
        return 1;
    }

    public static JacobiFamily ReadFamily(string prefix, double? alpha, double? beta, FaultList faults) =>
        new(ReadParameter(prefix, "alpha", alpha ?? 0, faults), ReadParameter(prefix, "beta", beta ?? 0, faults));

    private static double ReadParameter(string prefix, string name, double value, FaultList faults)
    {
        if (value is not (> -1 and <= LargestParameter))
        {
            faults.Add(
                prefix + name,
                "value",
                $"{name} is {value}. It must be above -1 and at most {LargestParameter}; "
                    + $"0 gives the Legendre nodes and -0.5 the Chebyshev ones."
            );
        }

        // Adding 0 turns −0 into 0.
        return value + 0.0;
    }
}
