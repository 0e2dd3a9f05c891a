using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Families of 10 to 300 members, each coupled to a few others. Most are small, to keep a run short.</summary>
internal static class SparseSystems
{
    private const string Each = "for i = 1..n";

    public static Model Draw(Draft draft) => draft.Choose(Chain, Ring, Grid, Network, Network, Cascade, Seedlings);

    private static int DrawCount(Draft draft) =>
        (int)draft.Let("n", draft.OneIn(12) ? draft.Whole(40, 300) : draft.Whole(10, 30));

    private static IEnumerable<int> UpTo(int count) => Enumerable.Range(1, count);

    private static void AddFamily(Draft draft, int count, string equation, string start)
    {
        draft.Family("1..n", UpTo(count).Select(i => $"{i}"), $"{equation} {Each}");
        draft.Condition($"u[i]({draft.Start}) = A*({start}) {Each}");
    }

    /// <summary>Diffusion, or above order 1 a wave that starts at rest.</summary>
    private static double DrawOrder(Draft draft, string member, string loops)
    {
        double order = draft.OneIn(5) ? draft.Order(1.05, 1.7) : draft.Order(0.3, 1);
        if (order > 1)
        {
            draft.Condition($"{draft.D(member)}({draft.Start}) = 0 {loops}");
        }

        return order;
    }

    /// <summary>A sum of shapes over the members, each of which relaxes as E_μ(−rate · t^μ).</summary>
    private static Model Relaxing(double order, double stiffness, params (Inexact Rate, Inexact[] Shape)[] modes)
    {
        var relaxation = new Response(order, beta: 1, rate: 1);
        Inexact[] Solution(Inexact t)
        {
            var weights = Array.ConvertAll(modes, mode => relaxation.MittagLeffler(-mode.Rate * Pow(t, order)));
            return
            [
                .. modes[0].Shape.Select((_, i) => Sum(modes.Zip(weights), pair => pair.Second * pair.First.Shape[i])),
            ];
        }

        return new(1, Solution) { Amplification = 10 + stiffness };
    }

    /// <summary>A rod between ends at 0, from two of its sines. They have the rates 4k sin²(θ/2).</summary>
    private static Model Chain(Draft draft)
    {
        int count = DrawCount(draft);
        double order = DrawOrder(draft, "u[i]", Each);
        double k = draft.Let("k", (order > 1 ? 10 : count * count) * draft.Logarithmic(0.01, 2));
        int[] waves = [draft.Whole(1, 2), draft.Whole(2, count)];
        AddFamily(
            draft,
            count,
            $"{draft.D("u[i]", order)} = k*(if(i > 1, u[i - 1], 0) - 2*u[i] + if(i < n, u[i + 1], 0))",
            $"sin({waves[0]}*pi*i/(n + 1)) + sin(mod({waves[1]}*i, 2*n + 2)*pi/(n + 1))"
        );

        (Inexact, Inexact[]) Mode(int wave) =>
            (k * RateOf(wave, count + 1), [.. UpTo(count).Select(i => Sine(wave * i, count + 1))]);

        return Relaxing(order, k, [.. waves.Select(Mode)]);
    }

    /// <summary>A constant and one wave on a ring, where each member also leaks.</summary>
    private static Model Ring(Draft draft)
    {
        int count = DrawCount(draft);
        double order = DrawOrder(draft, "u[i]", Each);
        double k = draft.Let("k", draft.Logarithmic(0.1, order > 1 ? 20 : 1000));
        double leak = draft.Let("c", draft.Between(0, 3));
        int wave = 2 * draft.Whole(1, count / 2);
        AddFamily(
            draft,
            count,
            $"{draft.D("u[i]", order)} = k*(u[mod(i - 2, n) + 1] - 2*u[i] + u[mod(i, n) + 1]) - c*u[i]",
            $"0.5 + sin(mod({wave}*i, 2*n)*pi/n)"
        );
        return Relaxing(
            order,
            k,
            (leak, [.. UpTo(count).Select(_ => (Inexact)0.5)]),
            (leak + k * RateOf(wave, count), [.. UpTo(count).Select(i => Sine(wave * i, count))])
        );
    }

    /// <summary>A plate from one of its modes, whose nodal lines may pass through members.</summary>
    private static Model Grid(Draft draft)
    {
        const string Loops = "for i = 1..n, j = 1..m";
        int most = draft.OneIn(12) ? 16 : 6;
        int rows = (int)draft.Let("n", draft.Whole(3, most));
        int columns = (int)draft.Let("m", draft.Whole(4, most));
        double order = DrawOrder(draft, "u[i, j]", Loops);
        double k = draft.Let("k", draft.Logarithmic(0.1, order > 1 ? 10 : 100));
        int down = draft.Whole(1, 3);
        int across = draft.Whole(1, 3);
        (int I, int J)[] cells = [.. UpTo(rows).SelectMany(i => UpTo(columns).Select(j => (i, j)))];
        draft.Family(
            "1..n, 1..m",
            cells.Select(cell => $"{cell.I},{cell.J}"),
            $"{draft.D("u[i, j]", order)} = k*(if(i > 1, u[i - 1, j], 0) + if(i < n, u[i + 1, j], 0) "
                + $"+ if(j > 1, u[i, j - 1], 0) + if(j < m, u[i, j + 1], 0) - 4*u[i, j]) {Loops}"
        );
        draft.Condition($"u[i, j]({draft.Start}) = A*sin({down}*pi*i/(n + 1))*sin({across}*pi*j/(m + 1)) {Loops}");

        var rate = k * (RateOf(down, rows + 1) + RateOf(across, columns + 1));
        var shape = Array.ConvertAll(cells, cell => Sine(down * cell.I, rows + 1) * Sine(across * cell.J, columns + 1));
        return Relaxing(order, k, (rate, shape));
    }

    /// <summary>
    /// Each member is pulled toward sᵢ = cᵢ + dᵢ t^pᵢ, and by the sine and the square of two others at random.
    /// </summary>
    private static Model Network(Draft draft)
    {
        int count = DrawCount(draft);
        double[] Listed(string name, Func<int, double> draw)
        {
            double[] values = [.. Enumerable.Range(0, count).Select(draw)];
            draft.List(name, values);
            return values;
        }

        double[] choices = [.. UpTo(draft.Pick(1, 1, 2, 3)).Select(_ => draft.Order(0.3, 1))];
        double[] orders = Listed("mu", _ => draft.Pick(choices));
        double[] rises = [0, draft.Between(0, 2)];
        double[] powers = Listed("p", i => orders[i] + draft.Pick(rises));
        double[] starts = Listed("c", _ => draft.Between(-1, 1));
        double[] gains = Listed("d", _ => draft.Between(-0.5, 0.5));
        double stiffest = draft.Logarithmic(2, 1000);
        Listed("k", _ => draft.Logarithmic(1, stiffest));
        Listed("left", _ => draft.Whole(1, count));
        Listed("right", _ => draft.Whole(1, count));
        draft.Define("s[i]", $"c[i] + d[i]*t^p[i] {Each}");
        AddFamily(
            draft,
            count,
            $"{draft.Apply("caputo", "u[i]", "mu[i]")} = k[i]*(A*s[i] - u[i]) "
                + "+ A*d[i]*gamma(p[i] + 1)/gamma(p[i] + 1 - mu[i])*t^(p[i] - mu[i]) "
                + "+ A*(sin(u[left[i]]/A) - sin(s[left[i]]))/2 + A*((u[right[i]]/A)^2 - s[right[i]]^2)/8",
            "c[i]"
        );
        return new(1, t => [.. powers.Select((power, i) => starts[i] + gains[i] * Pow(t, power))])
        {
            Amplification = 10,
        };
    }

    /// <summary>uᵢ′ = uᵢ₋₁ − uᵢ gives Poisson's distribution. The pulse need not reach the last members.</summary>
    private static Model Cascade(Draft draft)
    {
        int count = DrawCount(draft);
        AddFamily(draft, count, $"{draft.D("u[i]")} = if(i > 1, u[i - 1], 0) - u[i]", "i < 2");
        Inexact[] Solution(Inexact t)
        {
            List<Inexact> chain = [Exp(-t)];
            while (chain.Count < count)
            {
                chain.Add(chain[^1] * t / chain.Count);
            }

            return [.. chain];
        }

        return new(draft.Between(1, 40), Solution) { Amplification = count };
    }

    /// <summary>Logistic growth from seeds, some of which are far below the tolerance of their family.</summary>
    private static Model Seedlings(Draft draft)
    {
        int count = DrawCount(draft);
        double least = draft.Logarithmic(1e-20, 1e-2);
        double[] sizes = [least, draft.Logarithmic(least, 1), draft.Between(0.1, 1)];
        double[] seeds = [.. UpTo(count).Select(_ => draft.Pick(sizes))];
        double k = draft.Let("k", -Math.Log(least) * draft.Between(0.5, 2));
        draft.List("seed", seeds);
        AddFamily(draft, count, $"{draft.D("u[i]")} = k*u[i]*(1 - u[i]/A)", "seed[i]");

        Inexact Grown(Inexact seed, Inexact t) => seed / (seed + (1 - seed) * Exp(-k * t));

        return new(1, t => [.. seeds.Select(seed => Grown(seed, t))]) { Amplification = k };
    }

    /// <summary>sin(πp/q).</summary>
    private static Inexact Sine(int p, int q) => Sin(Pi * (p % (2 * q)) / q);

    /// <summary>Minus the second difference of sin(πpi/q) over i, as a multiple of that sine.</summary>
    private static Inexact RateOf(int p, int q) => 4 * Square(Sine(p, 2 * q));
}
