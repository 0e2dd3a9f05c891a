using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Events that reset, stop or are only noted.</summary>
internal static class Events
{
    public static Model Draw(Draft draft) => draft.Choose(IntegrateAndFire, IntegrateAndFire, Level, Bounces, Counter);

    /// <summary>
    /// D^μ u = 1 − u from 0. The derivative does not see a reset, so one by J at c adds J E_μ(−(t − c)^μ), and u rises
    /// between resets.
    /// </summary>
    private static Model IntegrateAndFire(Draft draft)
    {
        // Far enough for any of these neurons to fire again.
        const double LongestWait = 1e6;

        double order = draft.Order(0.5, 1);
        double level = draft.Let("level", draft.Between(0.2, 0.6));
        double rest = draft.Let("rest", level * draft.Between(0, 0.7));
        draft.Unknown("u", $"{draft.D("u", order)} = A - u", 0);
        draft.Event("u >= A*level", set: ("u", draft.Pick("A*rest", "u - A*(level - rest)")));

        var relaxation = new Response(order, beta: 1, rate: 1);
        var jump = (Inexact)rest - level;
        List<Inexact> times = [];
        Inexact U(Inexact t) => 1 - relaxation.At(t) + jump * Sum(times, at => relaxation.After(t - at));
        Inexact NextTime() => Root(t => U(t) - level, times.LastOrDefault().Value, LongestWait);

        for (int left = draft.Whole(1, 6); left > 0; left--)
        {
            times.Add(NextTime());
        }

        double span = double.Lerp(times[^1].Value, NextTime().Value, draft.Between(0.1, 0.9));
        return new(span, t => [U(t)]) { EventTimes = [.. times], Amplification = 10 * times.Count };
    }

    /// <summary>Relaxation passes a level, and may stop there.</summary>
    private static Model Level(Draft draft)
    {
        draft.RunForward();
        double order = draft.Order(0.2, 1);
        double span = draft.Logarithmic(1, 10);
        var relaxation = new Response(order, beta: 1, rate: 1);
        double level = draft.Let("level", relaxation.At(span * draft.Logarithmic(0.01, 0.9)).Value);
        bool stops = draft.OneIn(2);
        draft.Unknown("u", $"{draft.D("u", order)} = -u", 1);
        draft.Event(draft.Pick("u < A*level", "(u/A)^2 <= level^2"), stops);

        var time = Root(t => level - relaxation.At(t), 0, span);
        return new(span, t => [relaxation.At(t)])
        {
            EventTimes = [time],
            Stop = stops ? time.Value : double.PositiveInfinity,
        };
    }

    /// <summary>
    /// u″ = −2 from rest at 1. After bounce k the ball leaves at the speed 2r^k, and flies for as long.
    /// </summary>
    private static Model Bounces(Draft draft)
    {
        double restitution = draft.Let("r", draft.Between(0.5, 0.99));
        int count = draft.Whole(1, 8);
        draft.Unknown("u", $"{draft.D("u", 2)} = -2*A", 1, 0);
        draft.Event("u < 0", set: ("u'", "-r*u'"));

        // The first flight is half over at t = 0.
        List<Inexact> times = [-1];
        for (int k = 0; k <= count; k++)
        {
            times.Add(times[^1] + 2 * Pow(restitution, k));
        }

        Inexact U(Inexact t)
        {
            int flight = times.FindLastIndex(time => time.Value < t.Value);
            return (t - times[flight]) * (times[flight + 1] - t);
        }

        double span = double.Lerp(times[^2].Value, times[^1].Value, draft.Between(0.1, 0.9));
        return new(span, t => [U(t)]) { EventTimes = [.. times[1..^1]], Amplification = span * span };
    }

    /// <summary>u = sin t grazes a level, and each time v gains 1 and then relaxes.</summary>
    private static Model Counter(Draft draft)
    {
        var half = GrazedThresholds.HalfWidthOfCrest(draft);
        double order = draft.Order(0.3, 1);
        int count = draft.Whole(1, 3);
        draft.Unknown("u", $"{draft.D("u", 2)} = -u", 0, 1);
        draft.Unknown("v", $"{draft.D("v", order)} = -v", 0);
        draft.Event("u > A*level", set: ("v", "v + A"));

        var relaxation = new Response(order, beta: 1, rate: 1);
        Inexact[] times = [.. Enumerable.Range(0, count).Select(k => Pi * (2 * k + 0.5) - half)];
        double span = 2 * Math.PI * count;
        return new(span, t => [Sin(t), Sum(times, at => relaxation.After(t - at))])
        {
            EventTimes = times,
            Amplification = span / half.Value,
        };
    }
}
