using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Systems of up to 40 unknowns. Most are small, since the cost grows with the cube of the count.</summary>
internal static class Systems
{
    public static Model Draw(Draft draft) => draft.Choose(Diffusion, Ring, DecayChain, HiddenGrowth);

    public static string[] Names(int count) => [.. Enumerable.Range(0, count).Select(i => $"u{i}")];

    private static string[] DrawNames(Draft draft) => Names(draft.OneIn(20) ? draft.Whole(9, 40) : draft.Whole(2, 6));

    /// <summary>D^μ uᵢ = k(uᵢ₋₁ − 2uᵢ + uᵢ₊₁) from a spike. Its modes are sines, with the rates 4k sin²(θ/2).</summary>
    private static Model Diffusion(Draft draft)
    {
        string[] names = DrawNames(draft);
        int count = names.Length;
        int spike = draft.Whole(0, count - 1);
        double order = draft.Order(0.3, 1);
        double k = draft.Let("k", count * count * draft.Logarithmic(0.05, 5));
        foreach (var (i, name) in names.Index())
        {
            string neighbours = $"{names.ElementAtOrDefault(i - 1) ?? "0"} + {names.ElementAtOrDefault(i + 1) ?? "0"}";
            draft.Unknown(name, $"{draft.D(name, order)} = k*({neighbours} - 2*{name})", i == spike ? 1 : 0);
        }

        var relaxation = new Response(order, beta: 1, rate: 1);
        Inexact[] angles = [.. Enumerable.Range(1, count).Select(mode => Pi * mode / (count + 1))];
        Inexact[] Solution(Inexact t)
        {
            Inexact Weight(Inexact angle) =>
                2
                * Sin(angle * (spike + 1))
                / (count + 1)
                * relaxation.MittagLeffler(-4 * k * Square(Sin(angle / 2)) * Pow(t, order));

            var modes = Array.ConvertAll(angles, angle => (Angle: angle, Weight: Weight(angle)));
            return [.. Enumerable.Range(1, count).Select(i => Sum(modes, mode => mode.Weight * Sin(mode.Angle * i)))];
        }

        return new(1, Solution) { Amplification = count * count };
    }

    /// <summary>Each unknown has its own order and scale, and is driven by the sine of the next.</summary>
    private static Model Ring(Draft draft)
    {
        string[] names = DrawNames(draft);
        double[] choices = [draft.Order(0.3, 1), draft.Order(0.3, 1), draft.Order(0.3, 2)];
        double[] orders = Array.ConvertAll(names, _ => draft.Pick(choices));
        double[] scales = Array.ConvertAll(names, _ => draft.Pick(1, draft.Logarithmic(1e-6, 1e6)));
        var shapes = Array.ConvertAll(orders, order => new Manufactured(draft, order));
        foreach (var (i, name) in names.Index())
        {
            int next = (i + 1) % names.Length;
            string coupling = Invariant($"(sin({names[next]}/A/{scales[next]}) - sin({shapes[next].Formula}))/2");
            string force = Invariant($"A*{scales[i]}*({shapes[i].Derivative} + {shapes[i].Formula} + {coupling})");
            double[] initial = Array.ConvertAll(shapes[i].Initial, value => scales[i] * value);
            draft.Unknown(name, $"{draft.D(name, orders[i])} + {name} = {force}", initial);
        }

        return new(draft.Between(0.5, 2), t => [.. shapes.Select((shape, i) => scales[i] * shape.At(t))]);
    }

    /// <summary>uᵢ′ = uᵢ₋₁ − uᵢ, so uᵢ = tⁱ e^−t/i!.</summary>
    private static Model DecayChain(Draft draft)
    {
        string[] names = DrawNames(draft);
        foreach (var (i, name) in names.Index())
        {
            draft.Unknown(name, $"{draft.D(name)} = {names.ElementAtOrDefault(i - 1) ?? "0"} - {name}", i == 0 ? 1 : 0);
        }

        Inexact[] Solution(Inexact t)
        {
            List<Inexact> chain = [Exp(-t)];
            while (chain.Count < names.Length)
            {
                chain.Add(chain[^1] * t / chain.Count);
            }

            return [.. chain];
        }

        return new(names.Length * draft.Between(0.5, 2), Solution) { Amplification = names.Length };
    }

    /// <summary>One unknown grows logistically from a tiny seed, among others that relax.</summary>
    private static Model HiddenGrowth(Draft draft)
    {
        string[] names = DrawNames(draft);
        int growing = draft.Whole(0, names.Length - 1);
        double order = draft.Order(0.3, 1);
        double seed = draft.Logarithmic(1e-30, 1e-3);
        double k = draft.Let("k", -Math.Log(seed) * draft.Between(1.1, 2));
        foreach (var (i, name) in names.Index())
        {
            if (i == growing)
            {
                draft.Unknown(name, $"{draft.D(name)} = k*{name}*(1 - {name}/A)", seed);
            }
            else
            {
                draft.Unknown(name, $"{draft.D(name, order)} = -{i + 1}*{name}", 1);
            }
        }

        var relaxation = new Response(order, beta: 1, rate: 1);
        Inexact Unknown(int i, Inexact t) =>
            i == growing
                ? seed / (seed + ((Inexact)1 - seed) * Exp(-k * t))
                : relaxation.MittagLeffler(-(i + 1) * Pow(t, order));

        return new(1, t => [.. names.Select((_, i) => Unknown(i, t))]) { Amplification = k };
    }
}
