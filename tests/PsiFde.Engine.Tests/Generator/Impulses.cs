using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Impulses, written with dirac or as derivatives of steps. dirac(t − c) has weight 1 in t under any ψ.
/// </summary>
internal static class Impulses
{
    public static Model Draw(Draft draft) => draft.Choose(Doses, Doses, Comb, StepInStrain, PointLoad, Bolus);

    /// <summary>D^μ u + λu = Σ w δ(t − c), from an initial value.</summary>
    private static Model Doses(Draft draft)
    {
        double span = draft.Between(1, 8);
        var doses = Schedule(draft, span, mayStartAtOnce: draft.IsPlain);
        string forcing = draft.Whole(0, 2) switch
        {
            0 => Written(doses, at => Invariant($"dirac(t - {at})")),
            1 => Written(doses, at => Invariant($"4*dirac(4*({at} - t))")),
            _ => DerivativeOfSteps(draft, doses, order: 1),
        };
        var plant = Plant.Draw(draft, forcing, initial: draft.Pick(0, 1));
        return new(span, plant.Solution(doses, beta: plant.Order));
    }

    /// <summary>One dirac with many zeros.</summary>
    private static Model Comb(Draft draft)
    {
        int count = draft.OneIn(30) ? draft.Whole(20, 200) : draft.Whole(2, 8);
        Inexact phase = draft.Let("c", draft.Between(0.1, 0.9));
        var plant = Plant.Draw(draft, "pi*dirac(sin(pi*(t - c)))", initial: 0);
        Dose[] doses = [.. Enumerable.Range(0, count).Select(k => new Dose(phase + k, 1))];
        return new(count, plant.Solution(doses, beta: plant.Order)) { Amplification = count };
    }

    /// <summary>D^μ u + λu = D^ν r, where r is made of steps. Each adds (t − c)^(μ−ν) E_{μ,μ−ν+1}.</summary>
    private static Model StepInStrain(Draft draft)
    {
        double span = draft.Between(1, 8);
        double strainOrder = draft.Order(0.1, 0.99);
        var steps = Schedule(draft, span, mayStartAtOnce: true);
        var plant = Plant.Draw(draft, DerivativeOfSteps(draft, steps, strainOrder), initial: 0);
        return new(span, plant.Solution(steps, beta: plant.Order - strainOrder + 1));
    }

    /// <summary>D^μ u + λu = δ(t − c), with u = 0 at both ends and λ below the first eigenvalue.</summary>
    private static Model PointLoad(Draft draft)
    {
        double order = draft.Order(1.2, 2);
        double at = draft.Let("c", draft.Between(0.05, 0.95));
        double rate = draft.Let("lambda", draft.Pick(0, draft.Between(-5, 3)));
        draft.Unknown("u", $"{draft.D("u", order)} + lambda*u = A*dirac(t - c)", 0);
        draft.Condition($"u({draft.End}) = 0");

        var impulse = new Response(order, order, rate);
        var mode = new Response(order, beta: 2, rate);
        var slope = -impulse.At((Inexact)1 - at) / mode.At(1);
        return new(1, t => [impulse.After(t - at) + slope * mode.After(t)]);
    }

    /// <summary>u′ = −u² between the doses, so 1/u grows like t.</summary>
    private static Model Bolus(Draft draft)
    {
        double span = draft.Between(1, 8);
        var doses = Schedule(draft, span, mayStartAtOnce: draft.IsPlain);
        draft.Unknown("u", $"{draft.D("u")} = -u^2/A + A*{Written(doses, at => Invariant($"dirac(t - {at})"))}", 1);

        Inexact U(Inexact t)
        {
            Inexact u = 1;
            Inexact since = 0;
            foreach (var (at, weight) in doses.TakeWhile(dose => dose.At.Value < t.Value))
            {
                u = 1 / (1 / u + (at - since)) + weight;
                since = at;
            }

            return 1 / (1 / u + (t - since));
        }

        return new(span, t => [U(t)]);
    }

    private static Dose[] Schedule(Draft draft, double span, bool mayStartAtOnce)
    {
        double[] times =
        [
            .. Enumerable.Range(0, draft.Whole(1, 4)).Select(_ => span * draft.Between(0.02, 0.95)).Order(),
        ];
        if (mayStartAtOnce && draft.OneIn(4))
        {
            times[0] = 0;
        }

        return Array.ConvertAll(times, at => new Dose(at, draft.Logarithmic(0.01, 10)));
    }

    private static string Written(Dose[] doses, Func<double, string> unit) =>
        $"({string.Join(" + ", doses.Select(dose => Invariant($"{dose.Weight}*{unit(dose.At.Value)}")))})";

    /// <summary>At the start only heaviside counts as a jump. Elsewhere a comparison does too.</summary>
    private static string DerivativeOfSteps(Draft draft, Dose[] steps, double order)
    {
        draft.Define(
            "r",
            Written(steps, at =>
                at > 0 && draft.OneIn(2) ? Invariant($"(t > {at})") : Invariant($"heaviside(t - {at})")
            )
        );
        return draft.D("r", order);
    }

    private sealed record Dose(Inexact At, double Weight);

    /// <summary>D^μ u + λu = forcing.</summary>
    private sealed record Plant(double Order, double Rate, double Initial)
    {
        public static Plant Draw(Draft draft, string forcing, double initial)
        {
            double order = draft.Pick(draft.Order(0.4, 1), draft.Order(0.4, 2));
            double rate = draft.Let("lambda", draft.Logarithmic(0.05, 5));
            draft.Unknown("u", $"{draft.D("u", order)} + lambda*u = A*{forcing}", order > 1 ? [initial, 0] : [initial]);
            return new(order, rate, initial);
        }

        /// <summary>β is that of the response to one dose.</summary>
        public Func<Inexact, Inexact[]> Solution(Dose[] doses, double beta)
        {
            var free = new Response(Order, beta: 1, Rate);
            var forced = new Response(Order, beta, Rate);
            return t => [Initial * free.At(t) + Sum(doses, dose => dose.Weight * forced.After(t - dose.At))];
        }
    }
}
