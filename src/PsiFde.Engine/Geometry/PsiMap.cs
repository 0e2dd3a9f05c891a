using System.Numerics.Tensors;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// An end or a breakpoint. Nearby points are kept as offsets from it, and never pass through x.
/// Within <paramref name="Blur"/> of it, in τ, rounding decides which side of a switch a point is on.
/// </summary>
internal sealed record Anchor(double X, double Tau, double Blur = 0);

/// <summary>The change of variable τ = ψ(x) − ψ(a), and its inverse. In τ every ψ-operator is the classical one.</summary>
internal sealed class PsiMap
{
    private const int Increment = 0,
        Value = 1,
        Slope = 2;

    private readonly Dictionary<double, (Sampler Sampler, double Psi)> increments = [];
    private readonly Graph? graph;
    private readonly Node? psi,
        slope;
    private readonly double[] tableX = [],
        tableTau = [];

    /// <summary>ψ(x) = x.</summary>
    public PsiMap(double a, double b) => (A, B, PsiA, PsiB) = (new(a, 0), new(b, b - a), a, b);

    /// <summary>A ψ whose values at the points <paramref name="x"/>, from a to b, are known to increase.</summary>
    public PsiMap(Graph graph, Node psi, Node slope, double[] x, double[] values)
    {
        (this.graph, this.psi, this.slope, tableX) = (graph, psi, slope, x);
        tableTau = Array.ConvertAll(values, value => value - values[0]);
        (A, PsiA, PsiB) = (new(x[0], 0), values[0], values[^1]);
        B = AnchorAt(x[^1]);
    }

    public Anchor A { get; }

    public Anchor B { get; }

    public double PsiA { get; }

    public double PsiB { get; }

    /// <summary>Where ψ has a kink or stands still for an instant, so that x is not a smooth function of τ.</summary>
    public double[] Corners { get; init; } = [];

    public double Length => B.Tau;

    public bool IsIdentity => psi is null;

    public Anchor AnchorAt(double x) => new(x, Rises(A, [x])[0]);

    /// <summary>ψ(x) − ψ(from), each to full relative precision.</summary>
    public double[] Rises(Anchor from, ReadOnlySpan<double> x)
    {
        double[] rises = new double[x.Length];
        TensorPrimitives.Subtract(x, from.X, rises);
        if (IsIdentity || x.IsEmpty)
        {
            return rises;
        }

        var steps = new Position[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            steps[i] = new(x[i], 0, rises[i], 0);
        }

        var (sampler, start) = IncrementFrom(from);
        var values = sampler.Sample(steps);
        for (int i = 0; i < x.Length; i++)
        {
            rises[i] =
                x[i] == from.X ? 0
                : IsFar(from, x[i]) || !double.IsFinite(values[Increment, i]) ? values[Value, i] - start
                : values[Increment, i];
        }

        return rises;
    }

    /// <summary>The points where ψ has risen by rise + rest from an anchor. Their x is left out unless it is needed.</summary>
    public void Locate(
        Anchor from,
        ReadOnlySpan<double> rises,
        ReadOnlySpan<double> rests,
        Span<Position> positions,
        bool needsX
    )
    {
        bool invert = needsX && !IsIdentity && !rises.IsEmpty;
        if (invert)
        {
            Invert(from, rises, positions);
        }

        for (int i = 0; i < rises.Length; i++)
        {
            var (x, xRest) = invert ? (positions[i].X, positions[i].XRest) : Floating.TwoSum(from.X, rises[i]);
            var (tau, tauRest) = Floating.TwoSum(from.Tau, rises[i]);
            positions[i] = invert
                ? new(x, xRest, tau, tauRest + rests[i], positions[i].XError)
                : new(x, xRest + rests[i], tau, tauRest + rests[i]);
        }
    }

    /// <summary>Where x is much smaller than the anchor, the step between them has lost the digits of x, and ψ(x) itself is better.</summary>
    private static bool IsFar(Anchor from, double x) => Math.Abs(x) < Math.Abs(from.X) / 2;

    private static Position Step(Anchor from, double step)
    {
        var (x, rest) = Floating.TwoSum(from.X, step);
        return new(x, rest, step, 0);
    }

    private (Sampler Sampler, double Psi) IncrementFrom(Anchor from)
    {
        if (!increments.TryGetValue(from.X, out var entry))
        {
            var sampler = new Sampler(graph!, [graph!.Increment(psi!, from.X), psi!, slope!]);
            increments[from.X] = entry = (sampler, sampler.Sample([Position.At(from.X)])[Value, 0]);
        }

        return entry;
    }

    /// <summary>Newton's method inside a bracket. Far from the root it works on log τ against log(x − anchor), which is exact for a power.</summary>
    private void Invert(Anchor from, ReadOnlySpan<double> rises, Span<Position> steps)
    {
        var (sampler, start) = IncrementFrom(from);
        var brackets = new (double Low, double High, bool Done)[rises.Length];
        for (int i = 0; i < rises.Length; i++)
        {
            double reach = rises[i] < 0 ? from.X - A.X : B.X - from.X,
                guess = Math.Abs(Interpolate(from.Tau + rises[i]) - from.X);
            guess = Math.Abs(rises[i]) > 1e-9 * Length && guess > 0 ? guess : Math.Abs(rises[i]) / Length * (B.X - A.X);
            brackets[i] = (0, reach, rises[i] == 0);
            steps[i] = Step(from, Math.CopySign(Math.Min(guess, reach), rises[i]));
        }

        var values = new Matrix(3, rises.Length);
        for (int iteration = 0; iteration < 120 && !Array.TrueForAll(brackets, bracket => bracket.Done); iteration++)
        {
            sampler.Sample(steps, values);
            for (int i = 0; i < rises.Length; i++)
            {
                ref var bracket = ref brackets[i];
                if (bracket.Done)
                {
                    continue;
                }

                bool far = IsFar(from, steps[i].X);
                double sign = Math.Sign(rises[i]),
                    wanted = sign * rises[i],
                    step = sign * steps[i].Tau;
                double rise = sign * (far ? values[Value, i] - start : values[Increment, i]),
                    correction = (wanted - rise) / values[Slope, i];
                (bracket.Low, bracket.High) = rise < wanted ? (step, bracket.High) : (bracket.Low, step);
                bool close = Math.Abs(rise - wanted) <= 1e-3 * wanted;
                if (close && Math.Abs(correction) <= 1e-9 * (far ? Math.Abs(steps[i].X) : step))
                {
                    double error =
                        2 * Floating.Epsilon * (far ? Math.Abs(steps[i].X) : step)
                        + Floating.Epsilon * wanted / values[Slope, i];
                    steps[i] = (
                        far ? Position.At(steps[i].X + sign * correction) : Step(from, sign * (step + correction))
                    ) with
                    {
                        XError = error,
                    };
                    bracket.Done = true;
                    continue;
                }

                double next = close
                    ? step + correction
                    : step * Math.Pow(wanted / rise, rise / (step * values[Slope, i]));
                next =
                    next > bracket.Low && next < bracket.High ? next
                    : bracket.Low == 0 ? bracket.High * 1e-6
                    : bracket.High > 4 * bracket.Low ? Math.Sqrt(bracket.Low) * Math.Sqrt(bracket.High)
                    : (bracket.Low + bracket.High) / 2;
                bracket.Done = rise == wanted || next == step || next < 1e-305;
                steps[i] = (rise == wanted ? steps[i] : Step(from, sign * next)) with
                {
                    XError = Math.Min(step, Floating.Epsilon * (step + wanted / values[Slope, i])),
                };
            }
        }
    }

    private double Interpolate(double tau)
    {
        int found = Array.BinarySearch(tableTau, tau),
            i = Math.Clamp(found < 0 ? ~found : found, 1, tableTau.Length - 1);
        return double.Lerp(tableX[i - 1], tableX[i], (tau - tableTau[i - 1]) / (tableTau[i] - tableTau[i - 1]));
    }
}
