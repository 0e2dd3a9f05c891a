using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>A checked <see cref="MethodSpec"/>.</summary>
internal sealed record MethodChoice(string Name, int? Degree, JacobiFamily Family)
{
    public const string Auto = "auto", MultiDomain = "multi-domain", Collocation = "collocation", WeightedCollocation = "weighted-collocation",
        PetrovGalerkin = "petrov-galerkin", Galerkin = "galerkin";

    /// <summary>Beyond this the norms of the polynomials leave the range of a double.</summary>
    private const double LargestParameter = 20;

    private static readonly string[] All = [Auto, MultiDomain, Collocation, WeightedCollocation, PetrovGalerkin, Galerkin];

    public static MethodChoice Read(MethodSpec? spec, SolverLimits limits, FaultList faults) => new(
        Keyword.Read("method.name", spec?.Name ?? Auto, All, faults),
        spec?.Degree is { } degree ? ReadDegree("method.degree", degree, limits, faults) : null,
        ReadFamily("method.", spec?.Alpha, spec?.Beta, faults));

    public static int ReadDegree(string path, int degree, SolverLimits limits, FaultList faults)
    {
        if (degree < 1 || degree > limits.Degree)
        {
            faults.Add(path, degree < 1 ? "value" : "limit", $"The degree is {degree}. It must be at least 1, and the limit is {limits.Degree}.");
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
                faults.Add(prefix + name, "value", $"{name} is {value}. It must be above -1 and at most {LargestParameter}; 0 gives the Legendre nodes and -0.5 the Chebyshev ones.");
            }
        }

        return new(alpha + 0.0 ?? 0, beta + 0.0 ?? 0);
    }
}

/// <summary>The parts of a solution that were asked for.</summary>
internal sealed record ReplyParts(bool Values, bool Nodes, bool Expansion, bool Curves)
{
    private static readonly string[] All = ["values", "nodes", "expansion", "curves"];

    public static ReplyParts Read(IReadOnlyList<string>? include, FaultList faults)
    {
        string[] parts = include is null ? All[..3] : [.. include.Select((part, i) => Keyword.Read($"include[{i}]", part, All, faults))];
        return new(parts.Contains(All[0]), parts.Contains(All[1]), parts.Contains(All[2]), parts.Contains(All[3]));
    }
}

/// <summary>One of a few fixed words, in any letter case and with any separators.</summary>
internal static class Keyword
{
    public static string Read(string path, string? text, string[] choices, FaultList faults)
    {
        static string Bare(string word) => string.Concat(word.Where(char.IsLetterOrDigit));

        text ??= "";
        string bare = choices.Contains(text) ? "" : Bare(text);
        string? match = Array.Find(choices, choice => choice == text || (bare.Length > 0 && Bare(choice).Equals(bare, StringComparison.OrdinalIgnoreCase)));
        if (match is null && !faults.IsFull)
        {
            faults.Add(path, "value", $"'{Names.Shorten(text)}' is not known.{Names.Suggest(text, choices)} The choices are {string.Join(", ", choices)}.");
        }

        return match ?? choices[0];
    }
}
