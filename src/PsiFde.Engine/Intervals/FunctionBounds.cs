using MathNet.Numerics;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Intervals;

/// <summary>
/// Bounds on a function of one argument and on its slope, over the part of an interval where it is real.
/// </summary>
/// <param name="Range">Bounds on f, from those on z.</param>
/// <param name="Slope">Bounds on f′, from those on z and on f.</param>
internal sealed record FunctionBounds(Func<Interval, Interval> Range, Func<Interval, Interval, Interval> Slope)
{
    private const string Polygamma = "polygamma";

    private static readonly Interval NotNegative = new(0, double.PositiveInfinity);
    private static readonly Interval Unit = new(-1, 1);
    private static readonly double TwoOverRootPi = 2 / Math.Sqrt(Math.PI);

    private static readonly Dictionary<string, FunctionBounds> ByName = new()
    {
        [">"] = Step(Function.Positive),
        [">="] = Step(Function.NotNegative),
        ["sign"] = Step(Function.Sign),
        ["floor"] = Step(Function.Floor),
        ["heaviside"] = Step(Function.Heaviside),
        ["dirac"] = Step(Function.Dirac),
        ["jumps"] = Step(Function.Jumps),
        ["abs"] = new(z => z.Abs(), (z, _) => new(z.Low >= 0 ? 1 : -1, z.High > 0 || z.Low >= 0 ? 1 : -1)),
        ["sqrt"] = Monotone(Math.Sqrt, NotNegative, (_, f) => 0.5 / f),
        ["exp"] = new(z => z.Map(Math.Exp), (_, f) => f),
        ["expm1"] = new(z => z.Map(Floating.ExpM1), (z, _) => z.Map(Math.Exp)),
        ["log"] = Monotone(Math.Log, NotNegative, (z, _) => 1 / z),
        ["log10"] = Monotone(Math.Log10, NotNegative, (z, _) => 1 / Math.Log(10) / z),
        ["log1p"] = Monotone(Floating.Log1P, NotNegative - 1, (z, _) => 1 / (z + 1)),
        ["sin"] = new(Sin, (z, _) => Cos(z)),
        ["cos"] = new(Cos, (z, _) => -Sin(z)),
        ["tan"] = new(z => HoldsPoleOfTan(z) ? Interval.Entire : z.Map(Math.Tan), (_, f) => Unless(f, 1 + f.Square())),
        ["asin"] = Monotone(Math.Asin, Unit, (z, _) => 1 / (1 - z.Square()).Map(Math.Sqrt)),
        ["acos"] = Monotone(Math.Acos, Unit, (z, _) => -1 / (1 - z.Square()).Map(Math.Sqrt)),
        ["atan"] = new(z => z.Map(Math.Atan), (z, _) => 1 / (1 + z.Square())),
        ["sinh"] = new(z => z.Map(Math.Sinh), (z, _) => Cosh(z)),
        ["cosh"] = new(Cosh, (z, _) => z.Map(Math.Sinh)),
        ["tanh"] = new(z => z.Map(Math.Tanh), (z, _) => 1 / Cosh(z).Square()),
        ["erf"] = new(z => z.Map(SpecialFunctions.Erf), (z, _) => TwoOverRootPi * Gaussian(z)),
        ["erfc"] = new(z => z.Map(SpecialFunctions.Erfc), (z, _) => -TwoOverRootPi * Gaussian(z)),
        ["gamma"] = new(GammaRange, (z, f) => Unless(f, f * Digamma(z))),
    };

    /// <summary>Nothing is claimed for a function that is not listed here, except at a single number.</summary>
    public static FunctionBounds Of(Function function)
    {
        if (ByName.TryGetValue(function.Name, out var bounds))
        {
            return bounds;
        }

        return HasPolesOfGamma(function)
            ? Smooth(function.Of, z => !HoldsPoleOfGamma(z))
            : new(z => z.Width == 0 ? function.Of(z.Low) : Interval.Entire, (_, _) => Interval.Entire);
    }

    public static bool HasPolesOfGamma(Function function) =>
        function.Name == "gamma" || function.Name.StartsWith(Polygamma, StringComparison.Ordinal);

    /// <summary>z^p. A negative z has only whole powers.</summary>
    public static FunctionBounds Power(double p) =>
        new(
            z => PowerRange(z, p),
            (z, f) => Unless(f, z.Low >= 0 || double.IsInteger(p) ? p * PowerRange(z, p - 1) : Interval.Entire)
        );

    /// <summary>
    /// A derivative of E_{α,β}. For α ≤ 1 and β ≥ α all of them increase on the whole line (Schneider), and for β &gt;
    /// 0 they do where z ≥ 0.
    /// </summary>
    public static FunctionBounds OfMittagLeffler(double alpha, double beta, int derivative)
    {
        Func<double, double> Derivative(int order) => z => MittagLeffler.Of(alpha, beta, z, order);
        bool Increases(Interval z) =>
            double.IsFinite(z.Width) && ((alpha <= 1 && beta >= alpha) || (beta > 0 && z.Low >= 0));

        var value = Derivative(derivative);
        var slope = Derivative(derivative + 1);
        var elsewhere = Smooth(value, _ => true);
        return new(
            z => Increases(z) ? z.Map(value) : elsewhere.Range(z),
            (z, f) => Increases(z) ? z.Map(slope) : elsewhere.Slope(z, f)
        );
    }

    /// <summary>Estimates from samples, on the intervals where the function is smooth.</summary>
    public static FunctionBounds Smooth(Func<double, double> f, Func<Interval, bool> isSmooth)
    {
        Interval Range(Interval z) => z.Width == 0 ? f(z.Low) : Enclosure.Sampled(f, z.Low, z.High).Range;

        Interval Slope(Interval z) => Enclosure.Sampled(f, z.Low, z.High).Slope / z.Width;

        return new(
            z => isSmooth(z) ? Range(z) : Interval.Entire,
            (z, _) => isSmooth(z) && z.Width > 0 ? Slope(z) : Interval.Entire
        );
    }

    private static FunctionBounds Step(Function step) =>
        new(z => z.Map(step.Of), (_, f) => f.Width == 0 ? 0 : NotNegative);

    private static FunctionBounds Monotone(
        Func<double, double> of,
        Interval domain,
        Func<Interval, Interval, Interval> slope
    ) => new(z => z.Within(domain).Map(of), (z, f) => domain.Holds(z) ? slope(z, f) : Interval.Entire);

    /// <summary>Across a pole a function falls although its slope is positive, or the reverse.</summary>
    private static Interval Unless(Interval range, Interval slope) => range == Interval.Entire ? range : slope;

    private static Interval Sin(Interval z) => Wave(z, Math.Sin, crest: Math.PI / 2);

    private static Interval Cos(Interval z) => Wave(z, Math.Cos, crest: 0);

    private static Interval Wave(Interval z, Func<double, double> wave, double crest)
    {
        if (z.Width >= Math.Tau)
        {
            return Unit;
        }

        var ends = z.Map(wave);
        double low = HoldsOneOf(z, crest + Math.PI, Math.Tau) ? -1 : ends.Low;
        double high = HoldsOneOf(z, crest, Math.Tau) ? 1 : ends.High;
        return new(low, high);
    }

    /// <summary>Whether z holds first + k·period for some whole k.</summary>
    private static bool HoldsOneOf(Interval z, double first, double period) =>
        Math.Ceiling((z.Low - first) / period) <= (z.High - first) / period;

    private static bool HoldsPoleOfTan(Interval z) => Cos(z).Holds(0.0);

    private static bool HoldsPoleOfGamma(Interval z) => Math.Ceiling(z.Low) <= Math.Min(z.High, 0);

    private static Interval Cosh(Interval z) => z.Abs().Map(Math.Cosh);

    private static Interval Gaussian(Interval z) => (-z.Square()).Map(Math.Exp);

    /// <summary>Γ′/Γ increases between its poles.</summary>
    private static Interval Digamma(Interval z) => z.Map(x => Gamma.Polygamma(0, x));

    /// <summary>Between two poles log |Γ| is convex, so it lies below its chord and above its tangents.</summary>
    private static Interval GammaRange(Interval z)
    {
        if (HoldsPoleOfGamma(z))
        {
            return Interval.Entire;
        }

        var ends = z.Map(Gamma.Of);
        var logSlope = Digamma(z);
        return logSlope.Holds(0.0) ? ends.With(Gamma.Of(z.Low) * Math.Exp(logSlope.Low * z.Width)) : ends;
    }

    private static Interval PowerRange(Interval z, double p)
    {
        if (double.IsOddInteger(p) && p < 0)
        {
            return PowerRange(z, -p).Reciprocal();
        }

        if (!double.IsOddInteger(p))
        {
            z = double.IsInteger(p) ? z.Abs() : z.Within(NotNegative);
        }

        return z.IsEmpty ? z : Interval.Hull(Math.Pow(z.Low, p), Math.Pow(z.High, p));
    }
}
