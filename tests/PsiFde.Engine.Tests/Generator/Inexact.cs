namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// A number with a bound on its error, by running error analysis: f(x ± δ) = f(x) ± (|f′(x)|δ + ε|f(x)|). A closed form
/// written in this type gives its own accuracy.
/// </summary>
internal readonly record struct Inexact(double Value, double Error)
{
    /// <summary>
    /// The relative error of one arithmetic operation, 2⁻⁵³. A library function is allowed twice this.
    /// </summary>
    public const double Rounding = 1.1102230246251565e-16;

    public static Inexact Pi => Rounded(Math.PI, 0);

    public static implicit operator Inexact(double exact) => new(exact, 0);

    public static Inexact operator -(Inexact x) => new(-x.Value, x.Error);

    public static Inexact operator +(Inexact x, Inexact y) => Rounded(x.Value + y.Value, x.Error + y.Error);

    public static Inexact operator -(Inexact x, Inexact y) => x + -y;

    public static Inexact operator *(Inexact x, Inexact y) =>
        Rounded(x.Value * y.Value, Math.Abs(x.Value) * y.Error + Math.Abs(y.Value) * x.Error);

    public static Inexact operator /(Inexact x, Inexact y) =>
        Rounded(x.Value / y.Value, (x.Error + Math.Abs(x.Value / y.Value) * y.Error) / Math.Abs(y.Value));

    public static Inexact Exp(Inexact x) => x.Through(Math.Exp(x.Value), Math.Exp(x.Value));

    public static Inexact Sin(Inexact x) => x.Through(Math.Sin(x.Value), Math.Cos(x.Value));

    public static Inexact Cos(Inexact x) => x.Through(Math.Cos(x.Value), Math.Sin(x.Value));

    public static Inexact Sinh(Inexact x) => x.Through(Math.Sinh(x.Value), Math.Cosh(x.Value));

    public static Inexact Tanh(Inexact x) => x.Through(Math.Tanh(x.Value), Math.Pow(Math.Cosh(x.Value), -2));

    public static Inexact Atan(Inexact x) => x.Through(Math.Atan(x.Value), 1 / (1 + x.Value * x.Value));

    public static Inexact Acos(Inexact x) => x.Through(Math.Acos(x.Value), 1 / Math.Sqrt(1 - x.Value * x.Value));

    /// <summary>log(1 + x), by Kahan's correction for the rounding of the sum.</summary>
    public static Inexact Log1P(Inexact x)
    {
        double sum = 1 + x.Value;
        return sum == 1 ? Rounded(x.Value, x.Error) : x.Through(Math.Log(sum), 1 / sum) * x.Value / (sum - 1);
    }

    public static Inexact Sqrt(Inexact x) => Pow(x, 0.5);

    public static Inexact Square(Inexact x) => x * x;

    /// <summary>For a base that is not negative.</summary>
    public static Inexact Pow(Inexact x, Inexact power)
    {
        double value = Math.Pow(x.Value, power.Value);
        if (x.Value == 0)
        {
            return new(value, power.Value > 0 ? Math.Pow(x.Error, power.Value) : 0);
        }

        double relative = Math.Abs(power.Value) * x.Error / x.Value + Math.Abs(Math.Log(x.Value)) * power.Error;
        return Rounded(value, value * (relative + Rounding));
    }

    public static Inexact Sum<T>(IEnumerable<T> items, Func<T, Inexact> term) =>
        items.Aggregate(default(Inexact), (sum, item) => sum + term(item));

    /// <summary>Where an increasing function passes 0 between two points, by bisection.</summary>
    public static Inexact Root(Func<double, Inexact> increasing, double low, double high)
    {
        double root = Bisect(x => increasing(x).Value < 0, low, high);
        double surelyBefore = Bisect(x => increasing(x) is var y && y.Value + y.Error < 0, low, high);
        double surelyAfter = Bisect(x => increasing(x) is var y && y.Value - y.Error <= 0, low, high);
        double spacing = Math.BitIncrement(root) - root;
        return new(root, Math.Max(root - surelyBefore, surelyAfter - root) + spacing);
    }

    /// <summary>
    /// ∫ f from 0 to an end, by the tanh-sinh rule. The error includes the distance from the rule of twice the step.
    /// </summary>
    public static Inexact Integral(Func<Inexact, Inexact> f, Inexact end)
    {
        // The weights fall below rounding at 3.25, and half this step already resolves a peak like exp(60x²).
        const int Steps = 104;
        const double Step = 1.0 / 32;

        Inexact even = 0;
        Inexact odd = 0;
        for (int k = -Steps; k <= Steps; k++)
        {
            double share = 1 / (1 + Math.Exp(Math.PI * Math.Sinh(k * Step)));
            double rest = 1 / (1 + Math.Exp(-Math.PI * Math.Sinh(k * Step)));
            var term = f(end * share) * (Math.PI * Math.Cosh(k * Step) * share * rest);
            if (k % 2 == 0)
            {
                even += term;
            }
            else
            {
                odd += term;
            }
        }

        var discretisation = new Inexact(0, Math.Abs(even.Value - odd.Value));
        return end * Step * (even + odd + discretisation);
    }

    private static Inexact Rounded(double value, double error) => new(value, error + Rounding * Math.Abs(value));

    private static double Bisect(Func<double, bool> isBefore, double low, double high)
    {
        for (double middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2)
        {
            (low, high) = isBefore(middle) ? (middle, high) : (low, middle);
        }

        return high;
    }

    private Inexact Through(double value, double slope) =>
        Rounded(value, Math.Abs(slope) * Error + Rounding * Math.Abs(value));
}
