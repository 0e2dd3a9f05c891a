using System.Text;
using System.Text.RegularExpressions;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>What refuses a sweep before it starts.</summary>
internal static partial class SweepChecks
{
    private const int MostCurves = 256;

    /// <summary>What is wrong whatever the values. A fault that a value may have caused belongs to that value's line.</summary>
    public static IEnumerable<Fault> Faults(SweepSpec sweep, Format format, Admission admission, Limits limits)
    {
        static Fault Of(string path, string code, FormattableString message) =>
            new(path, code, FormattableString.Invariant(message));

        if (sweep.Size == 0 || (sweep.Degrees is null && sweep.Parameters is null or { Count: 0 }))
        {
            return
            [
                Of(
                    sweep.Degrees is { Count: 0 } ? "degrees" : "parameters",
                    "missing",
                    $"There is nothing to sweep. Give parameters, as in {{\"mu\": [0.3, 0.5]}}, or degrees, or both, and no empty list."
                ),
            ];
        }

        bool overlay = format == Format.Svg && sweep.Degrees is null && limits.SweepSize > MostCurves;
        if (sweep.Size > (overlay ? MostCurves : limits.SweepSize))
        {
            return
            [
                Of(
                    sweep.Parameters is null ? "degrees" : "parameters",
                    "limit",
                    $"The sweep has {sweep.Size} combinations, and the limit {(overlay ? "for a plot " : "")}is {(overlay ? MostCurves : limits.SweepSize)}. Split it."
                ),
            ];
        }

        var (first, last) = (
            admission.QuickFaults(sweep.At(0).Problem),
            admission.QuickFaults(sweep.At((int)sweep.Size - 1).Problem)
        );
        return (sweep.Degrees ?? [])
            .Index()
            .Where(degree => degree.Item < 1 || degree.Item > limits.Degree)
            .Select(degree =>
                Of(
                    $"degrees[{degree.Index}]",
                    "limit",
                    $"The degree is {degree.Item}. It must be at least 1, and the limit is {limits.Degree}."
                )
            )
            .Concat(
                Unused(sweep)
                    .Select(name =>
                        Of(
                            $"parameters.{name}",
                            "unknown-name",
                            $"The problem does not use '{name}', so every result would be the same. Check its spelling."
                        )
                    )
            )
            .Concat(
                first
                    .Intersect(last)
                    .Where(fault => sweep.Parameters is null || !MayDependOnValues(fault))
                    .Where(fault => fault.Path != "method.degree" || sweep.Degrees is null)
                    .Select(fault => fault with { Path = "problem." + fault.Path })
            );
    }

    private static bool MayDependOnValues(Fault fault) =>
        fault.Code is "value" or "count"
        && (fault.Path is "conditions" or "domain" or "psi" || fault.Path.Any(c => c is '[' or '.'));

    /// <summary>Greek letters have two spellings, so only plain names in a plain problem are judged.</summary>
    private static IEnumerable<string> Unused(SweepSpec sweep)
    {
        var problem = sweep.Problem;
        var formulas = new[] { problem.Parameters, problem.Definitions, problem.Guess, problem.Exact, problem.Outputs }
            .SelectMany(map => map?.Values ?? [])
            .Concat(problem.Domain)
            .Concat(problem.Breakpoints ?? [])
            .Append(problem.Psi ?? "");
        string text = string.Join(
            ' ',
            formulas.Select(formula => formula.Text).Concat(problem.Equations).Concat(problem.Conditions ?? [])
        );
        HashSet<string> used = [.. Word().Matches(text).Select(word => word.Value), .. problem.Parameters?.Keys ?? []];
        return (sweep.Parameters?.Keys ?? []).Where(name =>
            name.Length < 60 && Ascii.IsValid(name) && !used.Contains(name) && Ascii.IsValid(text)
        );
    }

    [GeneratedRegex(@"[A-Za-z_]\w*")]
    private static partial Regex Word();
}
