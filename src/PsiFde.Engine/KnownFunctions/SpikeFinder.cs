using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Locates and weighs the impulses of expressions: dirac(g) = Σ δ(x − c)/|g′(c)| over the zeros of g, and
/// δf = its pointwise value + Σ (f(c+) − f(c−)) δ(τ − τ(c)). Every such c is an anchor.
/// </summary>
internal sealed class SpikeFinder
{
    private readonly Graph graph;
    private readonly Dictionary<Node, Dictionary<int, Weight>> sizesByImpulse = [];
    private readonly Dictionary<Node, Factor> factors = [];

    /// <param name="graph">Holds the expressions.</param>
    /// <param name="frame">The frame from a, with an anchor at each of their breakpoints.</param>
    /// <param name="knownValues">Computes the operators in them.</param>
    public SpikeFinder(Graph graph, Frame frame, KnownTermValues knownValues)
    {
        this.graph = graph;
        Limits = new(graph, frame, knownValues);
        Zeros = new(graph, Limits);
        Steps = new(graph, Limits, Zeros, [Function.Heaviside, Function.Dirac]);
    }

    public AnchorLimits Limits { get; }

    public Zeros Zeros { get; }

    public EndSteps Steps { get; }

    /// <summary>The impulses that no operator acts on.</summary>
    public List<Spike> In(Node expression)
    {
        List<Spike> spikes = [];
        foreach (var (impulse, written) in expression.HasImpulse ? graph.FactorsOfImpulses(expression) : [])
        {
            var factor = FactorOf(graph.Pointwise(written));
            var others = graph.ImpulsesIn(written);
            foreach (var (anchor, (size, error, ownFlaw)) in SizesOf(impulse))
            {
                graph.Budget.Check();
                bool isLinear = !others.Exists(other => SizesOf(other).ContainsKey(anchor));
                bool isAbsent = ownFlaw == Flaw.NotIntegrable ? factor.VanishesAt(anchor) : factor.IsZeroAround(anchor);
                if (isLinear && isAbsent)
                {
                    continue;
                }

                var flaw = isLinear ? FlawOfProduct(factor, anchor, ownFlaw) : Flaw.NotLinear;
                spikes.Add(
                    new(anchor, size, factor, impulse.Function == Function.Dirac, flaw) { RelativeError = error }
                );
            }
        }

        return spikes;
    }

    /// <summary>The same, but for those on the far end, which nothing that starts from the origin ever sees.</summary>
    public List<Spike> In(Node expression, Side origin) =>
        In(expression).FindAll(spike => spike.Anchor != Limits.Last - Limits.OriginOf(origin));

    /// <summary>The mass at each anchor that has one, in a known function that an operator acts on.</summary>
    /// <param name="known">The function.</param>
    /// <param name="origin">The operator's side.</param>
    /// <param name="field">What a refusal names.</param>
    public Dictionary<int, double> MassesIn(Node known, Side origin, string field = "Under an operator")
    {
        Dictionary<int, double> masses = [];
        foreach (var spike in In(known, origin).Where(spike => !spike.IsLeftOut))
        {
            double mass = MassOf(spike);
            if (spike.Flaw != Flaw.None || !double.IsFinite(mass))
            {
                var flaw = spike.Flaw == Flaw.None ? Flaw.NotIntegrable : spike.Flaw;
                throw Spike.Refusal(flaw, Limits[spike.Anchor].X, field);
            }

            // Every mesh shares the error of a slope, so it goes among the doubts.
            if (spike.IsDirac)
            {
                var doubts = graph.Budget.Doubts;
                doubts.Note(spike.RelativeError * Math.Abs(mass), Math.Abs(mass));
                mass *= 1 + doubts.Lean * spike.RelativeError;
            }

            masses[spike.Anchor] = masses.GetValueOrDefault(spike.Anchor) + mass;
        }

        return masses;
    }

    public Factor FactorOf(Node pointwise)
    {
        if (!factors.TryGetValue(pointwise, out var factor))
        {
            factor = new(graph, pointwise, Limits, Steps);
            factors[pointwise] = factor;
        }

        return factor;
    }

    private static Flaw FlawOfProduct(Factor factor, int anchor, Flaw own) =>
        own == Flaw.None && factor.JumpsAt(anchor) ? Flaw.FactorJumps : own;

    /// <summary>For a spike whose factor is known.</summary>
    private static double MassOf(Spike spike)
    {
        double Read(int reading) => spike.Size * spike.Factor.At(spike.Anchor, reading, _ => double.NaN);

        return Floating.Limit(far: Read(0), middle: Read(1), near: Read(2));
    }

    private Dictionary<int, Weight> SizesOf(Node impulse)
    {
        if (!sizesByImpulse.TryGetValue(impulse, out var sizes))
        {
            sizes = impulse.Function == Function.Dirac ? SizesAtZeros(impulse.A!) : SizesAtJumps(impulse.A!);
            sizesByImpulse[impulse] = sizes;
        }

        return sizes;
    }

    private Dictionary<int, Weight> SizesAtZeros(Node g) =>
        Zeros
            .Of(g)
            .ToDictionary(
                zero => zero.Anchor,
                zero => new Weight(
                    1 / Math.Abs(zero.Slope),
                    zero.SlopeDoubt / Math.Abs(zero.Slope),
                    zero.IsSimple ? Flaw.None : Flaw.ZeroIsNotSimple
                )
            );

    private Dictionary<int, Weight> SizesAtJumps(Node f)
    {
        Dictionary<int, Weight> sizes = [];
        var pointwise = graph.Pointwise(f);
        for (int anchor = 0; anchor <= Limits.Last; anchor++)
        {
            double jump = Steps.JumpOf(pointwise, anchor);
            if (jump != 0)
            {
                var (before, after) = Limits.Of(pointwise, anchor);
                double error = (before.Doubt + after.Doubt) / Math.Abs(jump);
                sizes[anchor] = new(jump, error, double.IsFinite(jump) ? Flaw.None : Flaw.NotIntegrable);
            }
        }

        foreach (var spike in In(f).Where(spike => spike.Flaw != Flaw.None || MassOf(spike) != 0))
        {
            sizes[spike.Anchor] = new(double.NaN, 0, Flaw.DerivativeOfImpulse);
        }

        return sizes;
    }

    /// <summary>A spike without its factor.</summary>
    private readonly record struct Weight(double Size, double RelativeError, Flaw Flaw);
}
