using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>An unknown that passes a threshold by a small gap, or misses it by one, and switches something.</summary>
internal static class GrazedThresholds
{
    public static Model Draw(Draft draft) => draft.Choose(Crests, Arch, Bumper, Window, NearMiss);

    /// <summary>Declares a level just below 1, and gives the distance from a crest at which sin t is on it.</summary>
    public static Inexact HalfWidthOfCrest(Draft draft) => Acos(draft.Let("level", 1 - Gap(draft)));

    private static double Gap(Draft draft) => draft.Logarithmic(1e-7, 0.03);

    /// <summary>u = sin t, and v integrates the time that it spends above the level.</summary>
    private static Model Crests(Draft draft)
    {
        var half = HalfWidthOfCrest(draft);
        int count = draft.Whole(1, 3);
        draft.Unknown("u", $"{draft.D("u", 2)} = -u", 0, 1);
        var timer = Timer(draft, Above(draft));
        Inexact[] crests = [.. Enumerable.Range(0, count).Select(k => Pi * (2 * k + 0.5))];
        return new(2 * Math.PI * count, t => [Sin(t), Sum(crests, crest => timer(t, crest - half, crest + half))])
        {
            Amplification = 2 * Math.PI * count / (half.Value * half.Value),
        };
    }

    /// <summary>u = 1 − (t − 1)² under a fractional derivative.</summary>
    private static Model Arch(Draft draft)
    {
        var gap = (Inexact)1 - draft.Let("level", 1 - Gap(draft));
        DrawArch(draft);
        var timer = Timer(draft, Above(draft));
        return new(draft.Between(1.5, 3), t => [t * (2 - t), timer(t, 1 - Sqrt(gap), 1 + Sqrt(gap))])
        {
            Amplification = 1 / gap.Value,
        };
    }

    /// <summary>The arch stays below the level, so v keeps its initial value.</summary>
    private static Model NearMiss(Draft draft)
    {
        double gap = Gap(draft);
        draft.Let("level", 1 + gap);
        DrawArch(draft);
        draft.Unknown("v", $"{draft.D("v", draft.Order(0.3, 1))} = A*{Above(draft)}", 1);
        return new(draft.Between(1.5, 3), t => [t * (2 - t), 1]) { Amplification = 1 / gap };
    }

    /// <summary>u″ + u + k max(u − level, 0) = 0: arcs of a slow sine and of a fast one, in turn.</summary>
    private static Model Bumper(Draft draft)
    {
        double level = draft.Let("level", 1 - Gap(draft));
        Inexact k = draft.Let("k", draft.Logarithmic(10, 1e4));
        string excess = draft.Pick(
            "max(u - A*level, 0)",
            "(u - A*level)*(u > A*level)",
            "(u - A*level + abs(u - A*level))/2"
        );
        draft.Unknown("u", $"{draft.D("u", 2)} + u + k*{excess} = 0", 0, 1);

        var omega = Sqrt(1 + k);
        var height = level / (1 + k);
        var swing = Sin(Acos(level)) / omega;
        var arrival = Pi / 2 - Acos(level);
        var contact = 2 * Atan(swing / height) / omega;
        var period = Pi + 2 * arrival + contact;
        Inexact U(Inexact t)
        {
            var since = t - arrival - period * Math.Floor((t - arrival).Value / period.Value);
            return since.Value < contact.Value
                ? level - height + height * Cos(omega * since) + swing * Sin(omega * since)
                : Sin(Pi - arrival + since - contact);
        }

        double span = draft.Between(3, 20);
        return new(span, t => [U(t)]) { Amplification = span * omega.Value };
    }

    /// <summary>u = t² and w = t²/2, and v integrates the time that u − w spends in a narrow window.</summary>
    private static Model Window(Draft draft)
    {
        double order = draft.Order(0.3, 1);
        Inexact centre = draft.Let("c", draft.Between(0.05, 0.45));
        double half = draft.Let("h", draft.Logarithmic(1e-6, 0.01));
        string force = Invariant($"A*t^(2 - {order})/gamma(3 - {order})");
        draft.Unknown("u", $"{draft.D("u", order)} = 2*{force}", 0);
        draft.Unknown("w", $"{draft.D("w", order)} = {force}", 0);
        var timer = Timer(
            draft,
            draft.Pick("(abs((u - w)/A - c) < h)", "(c - h < (u - w)/A < c + h)", "(((u - w)/A - c)^2 < h^2)")
        );
        return new(1, t => [t * t, t * t / 2, timer(t, Sqrt(2 * (centre - half)), Sqrt(2 * (centre + half)))])
        {
            Amplification = 1 / half,
        };
    }

    private static void DrawArch(Draft draft)
    {
        double order = draft.Order(0.3, 1);
        string force = Invariant($"t^(1 - {order})/gamma(2 - {order}) - t^(2 - {order})/gamma(3 - {order})");
        draft.Unknown("u", $"{draft.D("u", order)} = 2*A*({force})", 0);
    }

    private static string Above(Draft draft) =>
        draft.Pick("(u > A*level)", "heaviside(u/A - level)", "(1 + sign(u - A*level))/2", "if(u/A < level, 0, 1)");

    /// <summary>Adds D^μ v = the switch. Gives v at t, for a switch that is on between two times.</summary>
    private static Func<Inexact, Inexact, Inexact, Inexact> Timer(Draft draft, string isOn)
    {
        double order = draft.Order(0.3, 1);
        draft.Unknown("v", $"{draft.D("v", order)} = A*{isOn}", 0);
        var step = new Response(order, order + 1, rate: 0);
        return (t, on, off) => step.After(t - on) - step.After(t - off);
    }
}
