using PsiFde.Benchmarks;
using PsiFde.Engine.Tests;

return args switch
{
    ["routines"] => DenseRoutines.Run(),
    ["baseline"] => Trapezoid.Run(),
    ["coverage", var count] when int.TryParse(count, out int fits) && fits > 0 => Coverage.Run(fits),
    ["scaling"] => Scaling.Run(),
    ["rows"] => RowScaling.Run(),
    ["work-precision", var path] => WorkPrecision.Relaxation(path),
    ["rod", var path] => WorkPrecision.Rod(path),
    ["estimates", var count] => Estimates(count, "0", KnownProblems.KindOf),
    ["estimates", var count, var first] => Estimates(count, first, KnownProblems.KindOf),
    ["estimates", var count, var first, var kind] when KnownProblems.Kinds.Contains(kind) => Estimates(
        count,
        first,
        _ => kind
    ),
    _ => Usage(),
};

static int Estimates(string count, string first, Func<int, string> kindOf) =>
    int.TryParse(count, out int problems) && problems > 0 && int.TryParse(first, out int seed) && seed >= 0
        ? EstimateSurvey.Run(problems, seed, kindOf)
        : Usage();

static int Usage()
{
    Console.Error.WriteLine(
        "Give one of: coverage COUNT, "
            + "routines, baseline, scaling, rows, work-precision PLOT.svg, rod PLOT.svg, "
            + "estimates COUNT [FIRST [KIND]]. "
            + $"The kinds are {string.Join(", ", KnownProblems.Kinds)}. "
            + "benchmarks/run runs them all."
    );
    return 2;
}
