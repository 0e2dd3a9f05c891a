using System.Globalization;
using PsiFde.Benchmarks;

return args switch
{
    ["routines"] => DenseRoutines.Run(),
    ["baseline"] => Trapezoid.Run(),
    ["scaling"] => Scaling.Run(),
    ["work-precision", var path] => WorkPrecision.Run(path),
    ["estimates", var count] => EstimateSurvey.Run(int.Parse(count, CultureInfo.InvariantCulture)),
    _ => Usage(),
};

static int Usage()
{
    Console.Error.WriteLine(
        "Give one of: routines, baseline, scaling, work-precision PLOT.svg, estimates COUNT. "
            + "benchmarks/run runs them all."
    );
    return 2;
}
