using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Boundary value problems from well-conditioned to singular within rounding, and ones with layers.</summary>
internal static class HardBoundaryValues
{
    public static Model Draw(Draft draft) =>
        draft.Choose(TurningPoint, Plateau, NearResonance, NearlyNeumann, InteriorLayer, GrowingMode, Waves);

    /// <summary>
    /// u″ = 2k(t − c)u′, so u′ is a multiple of exp(k(t − c)²). The level between the layers is barely fixed.
    /// </summary>
    private static Model TurningPoint(Draft draft)
    {
        double k = draft.Let("k", draft.Logarithmic(1, 60));
        double centre = Centre(draft);
        return Rising(draft, "2*k*(t - c)", t => Integral(y => Exp(k * Square(y)), t - centre)) with
        {
            Amplification = k * Math.Exp(k * Math.Pow(1 - Math.Abs(centre - 1), 2)),
        };
    }

    /// <summary>The same with u′ a multiple of cosh k(t − c).</summary>
    private static Model Plateau(Draft draft)
    {
        double k = draft.Let("k", draft.Logarithmic(1, 80));
        double centre = Centre(draft);
        return Rising(draft, "k*tanh(k*(t - c))", t => Sinh(k * (t - centre))) with
        {
            Amplification = k * Math.Exp(k * (1 - Math.Abs(centre - 1))),
        };
    }

    /// <summary>u′ is a multiple of sech² k(t − c).</summary>
    private static Model InteriorLayer(Draft draft)
    {
        double k = draft.Let("k", draft.Logarithmic(3, 3000));
        double centre = draft.Let("c", draft.Between(0.2, 1.8));
        return Rising(draft, "-2*k*tanh(k*(t - c))", t => Tanh(k * (t - centre))) with { Amplification = k };
    }

    /// <summary>D^μ u + λu = f with both ends given, and λ next to the first zero of E_{μ,2}(−λ).</summary>
    private static Model NearResonance(Draft draft)
    {
        // For these orders the first zero lies between these two, and no other does.
        const double Below = 5;
        const double Above = 15;

        double order = draft.Order(1.7, 2);
        var mode = new Response(order, beta: 2, rate: 1);
        double eigenvalue = Root(lambda => -mode.MittagLeffler(-lambda), Below, Above).Value;
        double distance = draft.Logarithmic(1e-13, 0.1);
        draft.Let("lambda", eigenvalue * (1 + draft.Pick(-1, 1) * distance));
        var w = new Manufactured(draft, order);
        draft.Unknown("u", $"{draft.D("u", order)} + lambda*u = A*({w.Derivative} + lambda*{w.Formula})", 1);
        draft.Condition($"u({draft.End}) = 2*A");
        return new(1, t => [w.At(t)]) { Amplification = eigenvalue / distance };
    }

    /// <summary>D^μ u − εu = f with both slopes given, so that only ε fixes the level.</summary>
    private static Model NearlyNeumann(Draft draft)
    {
        double order = draft.Order(1.3, 2);
        double epsilon = draft.Let("epsilon", draft.Logarithmic(1e-13, 1));
        var w = new Manufactured(draft, order);
        draft.Unknown("u", $"{draft.D("u", order)} - epsilon*u = A*({w.Derivative} - epsilon*{w.Formula})");
        draft.Condition($"{draft.D("u")}({draft.Start}) = 0");
        draft.Condition(Invariant($"{draft.D("u")}({draft.End}) = A*{w.Power}"));
        return new(1, t => [w.At(t)]) { Amplification = w.Power * w.Power / epsilon };
    }

    /// <summary>D^μ u = k^μ u from 0 to 1, which is well-conditioned though its mode grows by e^k.</summary>
    private static Model GrowingMode(Draft draft)
    {
        double order = draft.Order(1.2, 2);
        double k = draft.Logarithmic(1, 100);
        var mode = new Response(order, beta: 2, rate: -draft.Let("lambda", Math.Pow(k, order)));
        draft.Unknown("u", $"{draft.D("u", order)} = lambda*u", 0);
        draft.Condition($"u({draft.End}) = A");
        return new(1, t => [mode.After(t) / mode.At(1)]) { Amplification = k };
    }

    /// <summary>u = sin kt/sin k, now and then with a hundred wavelengths.</summary>
    private static Model Waves(Draft draft)
    {
        double k = draft.Let("k", draft.OneIn(10) ? draft.Logarithmic(60, 700) : draft.Logarithmic(3, 60));
        draft.Unknown("u", $"{draft.D("u", 2)} + k^2*u = 0", 0);
        draft.Condition($"u({draft.End}) = A");
        return new(1, t => [Sin(k * t) / Sin(k)]) { Amplification = k * k / Math.Abs(Math.Sin(k)) };
    }

    private static double Centre(Draft draft) => draft.Let("c", draft.Pick(1, draft.Between(0.8, 1.2)));

    /// <summary>u″ = drift × u′ on [0, 2], from 1 to 3. The shape is any solution that is not constant.</summary>
    private static Model Rising(Draft draft, string drift, Func<Inexact, Inexact> shape)
    {
        draft.Unknown("u", $"{draft.D("u", 2)} = {drift}*{draft.D("u")}", 1);
        draft.Condition($"u({draft.End}) = 3*A");
        var first = shape(0);
        var rise = shape(2) - first;
        return new(2, t => [1 + 2 * (shape(t) - first) / rise]);
    }
}
