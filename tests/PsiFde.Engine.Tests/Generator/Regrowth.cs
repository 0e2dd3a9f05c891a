using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Solutions that decay and grow back under a rate g(t), with G = ∫ g. An error made in the trough grows by e^depth.
/// </summary>
internal static class Regrowth
{
    public static Model Draw(Draft draft) => draft.Choose(Scalar, Rotating, Logistic, Mixed, Fractional);

    /// <summary>u′ = gu, so u = e^G.</summary>
    private static Model Scalar(Draft draft)
    {
        var rate = Rate.Draw(draft);
        draft.Unknown("u", $"{draft.D("u")} = g*u", 1);
        return rate.Model(t => [Exp(rate.Integral(t))]);
    }

    /// <summary>The same for u + iv, which also turns.</summary>
    private static Model Rotating(Draft draft)
    {
        var rate = Rate.Draw(draft);
        double omega = draft.Let("omega", draft.Logarithmic(0.3, 10));
        draft.Unknown("u", $"{draft.D("u")} = g*u - omega*v", 1);
        draft.Unknown("v", $"{draft.D("v")} = g*v + omega*u", 0);
        return rate.Model(t => [Exp(rate.Integral(t)) * Cos(omega * t), Exp(rate.Integral(t)) * Sin(omega * t)]);
    }

    /// <summary>u′ = gu(1 − u) from ½, so u = 1/(1 + e^−G).</summary>
    private static Model Logistic(Draft draft)
    {
        var rate = Rate.Draw(draft);
        draft.Unknown("u", $"{draft.D("u")} = g*u*(1 - u/A)", 0.5);
        return rate.Model(t => [1 / (1 + Exp(-rate.Integral(t)))]);
    }

    /// <summary>
    /// The mean of the unknowns regrows, while their distances from it relax and hide how small it is.
    /// </summary>
    private static Model Mixed(Draft draft)
    {
        var rate = Rate.Draw(draft);
        int count = draft.Whole(2, 5);
        double relaxation = draft.Let("r", draft.Logarithmic(0.01, 3));
        string[] names = Systems.Names(count);
        double[] distances = [.. Enumerable.Range(0, count).Select(i => i - (count - 1) / 2.0)];
        draft.Define("mean", $"({string.Join(" + ", names)})/{count}");
        foreach (var (name, distance) in names.Zip(distances))
        {
            draft.Unknown(name, $"{draft.D(name)} = g*mean - r*({name} - mean)", 1 + distance);
        }

        return rate.Model(t =>
            [.. distances.Select(distance => Exp(rate.Integral(t)) + distance * Exp(-relaxation * t))]
        );
    }

    /// <summary>
    /// D^μ (u − w) = −k^μ sin(t) (u − w). Disturbances grow at the rate k |sin t|^(1/μ) where sin t &lt; 0.
    /// </summary>
    private static Model Fractional(Draft draft)
    {
        double order = draft.Order(0.4, 0.99);
        double k = draft.Logarithmic(0.3, 20);
        var w = new Manufactured(draft, order);
        draft.Let("k", Math.Pow(k, order));
        draft.Unknown("u", $"{draft.D("u", order)} = -k*sin(t)*(u - A*{w.Formula}) + A*{w.Derivative}", w.Initial);
        return new(draft.Between(5.5, 7), t => [w.At(t)]) { Amplification = Math.Exp(2 * k) };
    }

    private sealed record Rate(double Span, double Depth, Func<Inexact, Inexact> Integral)
    {
        /// <summary>Defines g, as a wave or as a ramp through 0.</summary>
        public static Rate Draw(Draft draft)
        {
            double depth = draft.OneIn(10) ? draft.Logarithmic(60, 400) : draft.Logarithmic(1, 60);
            if (draft.OneIn(2))
            {
                double k = draft.Let("k", depth / 2);
                draft.Define("g", "-k*sin(t)");
                return new(draft.Between(6.3, 7), depth, t => -2 * k * Square(Sin(t / 2)));
            }

            double slope = draft.Let("k", 2 * depth);
            draft.Define("g", "k*(t - 1)");
            return new(2, depth, t => slope * t * (t - 2) / 2);
        }

        public Model Model(Func<Inexact, Inexact[]> solution) =>
            new(Span, solution) { Amplification = Math.Exp(Depth) };
    }
}
