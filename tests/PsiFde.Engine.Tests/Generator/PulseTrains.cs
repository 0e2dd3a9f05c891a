using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Forcing of period 1 in t, written in the ways that people write it. Most trains are short.</summary>
internal static class PulseTrains
{
    public static Model Draw(Draft draft) => draft.Choose(ByCosine, ByMod, BySum, SquareWave, Staircase, Smooth);

    private static Model ByCosine(Draft draft)
    {
        double phase = Phase(draft);
        var half = Acos(draft.Let("level", 1 - draft.Logarithmic(1e-6, 0.5))) / (2 * Pi);
        var model = Driven(draft, "(cos(2*pi*(t - c)) > level)", Count(draft), [(phase - half, 1), (phase + half, -1)]);
        return model with { Amplification = model.Span / (half.Value * half.Value) };
    }

    private static Model ByMod(Draft draft)
    {
        Inexact phase = Phase(draft);
        double width = Width(draft);
        string pulse = draft.Pick("(mod(t - c, 1) < w)", "((t - c) % 1 < w)", "(t - c - floor(t - c) < w)");
        var model = Driven(draft, pulse, Count(draft), [(phase, 1), (phase + width, -1)]);
        return model with { Amplification = model.Span / width };
    }

    private static Model BySum(Draft draft)
    {
        Inexact phase = Phase(draft);
        double width = Width(draft);
        int count = draft.Whole(1, 8);
        string pulses = $"sum(k, 0, {count - 1}, (0 < t - k - c < w))";
        return Driven(draft, pulses, count, [(phase, 1), (phase + width, -1)]) with { Amplification = count / width };
    }

    private static Model SquareWave(Draft draft)
    {
        Inexact phase = Phase(draft);
        return Driven(draft, "(1 + sign(sin(2*pi*(t - c))))", Count(draft), [(phase, 2), (phase + 0.5, -2)]);
    }

    private static Model Staircase(Draft draft) =>
        Driven(draft, draft.Pick("(1 + floor(t - c))", "ceil(t - c)"), Count(draft), [(Phase(draft), 1)]);

    /// <summary>u′ = exp(−k sin² π(t − c)), whose pulses no switch points to.</summary>
    private static Model Smooth(Draft draft)
    {
        double phase = Phase(draft);
        double k = draft.Let("k", draft.Logarithmic(100, 1e7));
        draft.Unknown("u", $"{draft.D("u")} = A*exp(-k*sin(pi*(t - c))^2)", 0);

        // Beyond this distance from its centre a pulse is below e^−40.
        double reach = Math.Asin(Math.Sqrt(40 / k)) / Math.PI;
        Inexact FromCentre(Inexact distance) => Integral(y => Exp(-k * Square(Sin(Pi * y))), distance);
        var half = FromCentre(reach);
        Inexact Area(Inexact t)
        {
            double nearest = Math.Round(t.Value - phase);
            var distance = t - phase - nearest;
            var part = Math.Abs(distance.Value) < reach ? FromCentre(distance) : Math.Sign(distance.Value) * half;
            return 2 * nearest * half + part;
        }

        int count = Count(draft);
        return new(count, t => [t.Value == 0 ? 0 : Area(t) - Area(0)]) { Amplification = count * Math.Sqrt(k) };
    }

    private static int Count(Draft draft) => draft.OneIn(50) ? (int)draft.Logarithmic(20, 400) : draft.Whole(2, 8);

    /// <summary>With the widths here, it keeps each pulse inside one period.</summary>
    private static double Phase(Draft draft) => draft.Let("c", draft.Between(0.25, 0.45));

    private static double Width(Draft draft) => draft.Let("w", draft.Logarithmic(1e-4, 0.5));

    /// <summary>D^μ u + λu = forcing that starts at 0 and makes these jumps in each period.</summary>
    private static Model Driven(Draft draft, string forcing, int count, (Inexact At, double Size)[] jumps)
    {
        double order = draft.Pick(draft.Order(0.3, 1), draft.Order(0.3, 2));
        double rate = draft.Let("lambda", draft.Pick(0, draft.Logarithmic(0.05, 5), draft.Logarithmic(0.05, 5)));
        draft.Unknown("u", $"{draft.D("u", order)} + lambda*u = A*{forcing}", new double[(int)Math.Ceiling(order)]);

        var step = new Response(order, order + 1, rate);
        Inexact OnePeriod(Inexact t) => Sum(jumps, jump => jump.Size * step.After(t - jump.At));
        return new(count, t => [Sum(Enumerable.Range(0, count), k => OnePeriod(t - k))]) { Amplification = count };
    }
}
