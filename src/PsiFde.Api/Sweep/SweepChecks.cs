using System.Text;
using System.Text.RegularExpressions;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;
using static System.FormattableString;

namespace PsiFde.Api.Sweep;

/// <summary>What refuses a sweep before it starts.</summary>
internal static partial class SweepChecks
{
    /// <summary>Bounds the size of a plot in which each combination is a curve.</summary>
    private const int MostCurves = 256;

    /// <summary>A name this long is not judged, since its fault would echo it.</summary>
    private const int LongName = 60;

    /// <summary>What is wrong whatever the values. A fault that a value may have caused belongs to its line.</summary>
    public static IEnumerable<Fault> Faults(SweepSpec sweep, Format format, Admission admission, Limits limits)
    {
        bool variesNothing = !sweep.IsOverDegrees && sweep.Parameters is null or { Count: 0 };
        if (sweep.Size == 0 || variesNothing)
        {
            return [NothingToSweep(sweep)];
        }

        if (SizeFault(sweep, format, limits.SweepSize) is { } tooLarge)
        {
            return [tooLarge];
        }

        return
        [
            .. DegreeFaults(sweep, limits.Degree),
            .. UnusedParameterFaults(sweep),
            .. ProblemFaults(sweep, admission),
        ];
    }

    private static Fault NothingToSweep(SweepSpec sweep) =>
        new(
            sweep.Degrees is { Count: 0 } ? "degrees" : "parameters",
            "missing",
            "There is nothing to sweep. "
                + "Give parameters, as in {\"mu\": [0.3, 0.5]}, or degrees, or both, and no empty list."
        );

    private static Fault? SizeFault(SweepSpec sweep, Format format, int mostCombinations)
    {
        bool isLimitedByPlot = format == Format.Svg && !sweep.IsOverDegrees && mostCombinations > MostCurves;
        int limit = isLimitedByPlot ? MostCurves : mostCombinations;
        if (!(sweep.Size > limit))
        {
            return null;
        }

        string path = sweep.Parameters is null ? "degrees" : "parameters";
        string which = isLimitedByPlot ? "the limit for a plot" : "the limit";
        string setting = isLimitedByPlot ? "" : " (SweepSize)";
        string message = Invariant(
            $"The sweep has {sweep.Size} combinations, and {which} is {limit}{setting}. Split it."
        );
        return new(path, "limit", message);
    }

    private static IEnumerable<Fault> DegreeFaults(SweepSpec sweep, int limit)
    {
        foreach (var (index, degree) in (sweep.Degrees ?? []).Index())
        {
            if (degree < 1 || degree > limit)
            {
                string message = Invariant(
                    $"The degree is {degree}. It must be at least 1, and the limit is {limit} (Degree)."
                );
                yield return new($"degrees[{index}]", "limit", message);
            }
        }
    }

    /// <summary>Greek letters have two spellings, so only plain names in a plain problem are judged.</summary>
    private static IEnumerable<Fault> UnusedParameterFaults(SweepSpec sweep)
    {
        string text = AllExpressions(sweep);
        if (!Ascii.IsValid(text))
        {
            yield break;
        }

        HashSet<string> used = [.. Word().Matches(text).Select(word => word.Value)];
        used.UnionWith(sweep.Problem.Parameters?.Keys ?? []);
        foreach (string name in sweep.Parameters?.Keys ?? [])
        {
            bool isPlain = name.Length < LongName && Ascii.IsValid(name);
            if (isPlain && !used.Contains(name))
            {
                yield return new(
                    $"parameters.{name}",
                    "unknown-name",
                    $"The problem does not use '{name}', so every result would be the same. Check its spelling."
                );
            }
        }
    }

    private static string AllExpressions(SweepSpec sweep)
    {
        var problem = sweep.InTime;
        var common = sweep.Problem;
        Formula[] space = common is PdeSpec pde ? [.. pde.Space, .. pde.SpaceBreakpoints ?? []] : [];
        var events = problem.Events ?? [];
        var maps = new[]
        {
            common.Parameters,
            common.Definitions,
            problem.History,
            problem.Guess,
            problem.Exact,
            problem.Outputs,
        };
        Formula[] formulas =
        [
            .. maps.SelectMany(map => map?.Values ?? []),
            .. events.SelectMany(each => each.Set?.Values ?? []),
            .. space,
            .. common.Domain,
            .. common.Breakpoints ?? [],
            common.Psi ?? "",
        ];
        string[] texts =
        [
            .. formulas.Select(formula => formula.Text),
            .. problem.Unknowns ?? [],
            .. problem.Equations,
            .. problem.Conditions ?? [],
            .. events.Select(each => each.When),
        ];
        return string.Join(' ', texts);
    }

    /// <summary>The faults that the first and the last combination share.</summary>
    private static IEnumerable<Fault> ProblemFaults(SweepSpec sweep, Admission admission)
    {
        var first = admission.QuickFaults(sweep.At(0).Problem);
        var last = admission.QuickFaults(sweep.At((int)sweep.Size - 1).Problem);
        foreach (var fault in first.Intersect(last))
        {
            bool mayComeFromParameters = sweep.Parameters is not null && MayDependOnValues(fault);
            bool comesFromDegrees = sweep.IsOverDegrees && fault.Path == "method.degree";
            if (!mayComeFromParameters && !comesFromDegrees)
            {
                yield return fault with
                {
                    Path = "problem." + fault.Path,
                };
            }
        }
    }

    private static bool MayDependOnValues(Fault fault)
    {
        bool isInsideField = fault.Path.Contains('[') || fault.Path.Contains('.');
        bool mayHoldParameters = isInsideField || fault.Path is "conditions" or "domain" or "space" or "psi";
        bool isInTable = fault.Path.StartsWith("data.", StringComparison.Ordinal);
        return mayHoldParameters && !isInTable && fault.Code is "value" or "count";
    }

    [GeneratedRegex(@"[A-Za-z_]\w*")]
    private static partial Regex Word();
}
