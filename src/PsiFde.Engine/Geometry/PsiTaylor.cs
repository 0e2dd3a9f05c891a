using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// ψ(c + h) − ψ(c) = Σ ψ⁽ᵏ⁾(c) hᵏ/k! + hᵐ/(m − 1)! ∫₀¹ (1 − t)ᵐ⁻¹ ψ⁽ᵐ⁾(c + th) dt, over 0 &lt; k &lt; m. With ψ⁽ᵐ⁾ the
/// first derivative whose formula does not cancel near c, nothing here does: for x − sin x at 0 it is cos x.
/// </summary>
internal sealed class PsiTaylor
{
    /// <summary>Enough for sin x less three terms of its series. Each derivative enlarges the formula.</summary>
    private const int HighestOrder = 9;

    /// <summary>The search for m ends at a formula of more operations than this.</summary>
    private const int LargestFormula = 2000;

    /// <summary>A derivative with less noise than so many roundings does not cancel.</summary>
    private const double CleanRoundings = 64;

    /// <summary>If ψ⁽ᵐ⁾ is singular at c, the two rules differ by a small part of their error.</summary>
    private const double QuadratureSafety = 20;

    /// <summary>A step that takes a switch to one side, and changes no smooth value.</summary>
    private const double JustBeside = 1e-300;

    /// <summary>Over that step a power of it can change by this much.</summary>
    private const double LeastJump = 1e-100;

    private static readonly QuadratureRule Fine = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, 14);
    private static readonly QuadratureRule Coarse = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, 10);

    private readonly double c;

    /// <summary>ψ′(c), …, ψ⁽ᵐ⁻¹⁾(c).</summary>
    private readonly List<Inexact> derivatives = [];

    private readonly Sampler highest;

    /// <param name="graph">The graph of ψ.</param>
    /// <param name="psi">The formula.</param>
    /// <param name="c">The point that the increments start from.</param>
    /// <param name="probes">Points close to c on the side of the increments, at which cancellation shows.</param>
    public PsiTaylor(Graph graph, Node psi, double c, Position[] probes)
    {
        this.c = c;

        // In the request's graph, a derivative that holds ψ's own formula would be read as τ.
        var own = new Graph(graph.Budget);
        Node Copy(Node leaf) => leaf.IsConstant ? own.Constant(leaf.Value) : own.Add(own.X, own.Constant(-leaf.Value));
        var derivative = own.ThroughX(graph.Substitute(psi, Copy, own));
        highest = new(own, [derivative]);
        while (!IsClean(highest, probes) && Order < HighestOrder && own.Below([derivative]).Count < LargestFormula)
        {
            var atC = Limit(highest, side: Math.Sign(probes[0].Tau));
            if (!double.IsFinite(atC.Value + atC.Error))
            {
                break;
            }

            derivatives.Add(atC);
            derivative = own.ThroughX(derivative);
            highest = new(own, [derivative]);
        }

        TightenZeros(probes[0]);
    }

    /// <summary>m.</summary>
    private int Order => derivatives.Count + 1;

    /// <summary>The increment over a step, and ψ′ at its end.</summary>
    public (Inexact Rise, double Slope) Over(double step)
    {
        Inexact rise = default;
        double slope = 0;
        double power = 1;
        for (int k = 1; k < Order; k++)
        {
            var (value, error) = derivatives[k - 1];
            slope += value * power;
            power *= step / k;
            rise += new Inexact(value * power, Math.Abs(power) * (error + Floating.Epsilon * Math.Abs(value)));
        }

        // Here power is hᵐ⁻¹/(m − 1)!.
        var fine = highest.WithNoise(PointsOf(Fine, step));
        double[] coarse = highest.Sample(PointsOf(Coarse, step)).Data;
        double integral = Integral(Fine, Order - 1, j => fine[0, j].Value);
        double noise = Integral(Fine, Order - 1, j => fine[0, j].Error + Floating.Epsilon * Math.Abs(fine[0, j].Value));
        double disagreement = Math.Abs(integral - Integral(Coarse, Order - 1, j => coarse[j]));
        double quadrature = disagreement < CleanRoundings * noise ? disagreement : QuadratureSafety * disagreement;
        rise += new Inexact(power * step * integral, Math.Abs(power * step) * (noise + quadrature));
        slope +=
            Order == 1
                ? highest.Sample([PointAt(step)])[0, 0]
                : power * (Order - 1) * Integral(Fine, Order - 2, j => fine[0, j].Value);
        return (rise, slope);
    }

    private static bool IsClean(Sampler derivative, Position[] probes) =>
        derivative.WithNoise(probes).Cast<Inexact>().All(value => value.IsWithin(CleanRoundings));

    /// <summary>∫₀¹ (1 − t)^power f(t) dt, from f at the nodes.</summary>
    private static double Integral(QuadratureRule rule, int power, Func<int, double> atNode)
    {
        double sum = 0;
        for (int j = 0; j < rule.Count; j++)
        {
            sum += rule.Weights[j] / 2 * Math.Pow((1 - rule.Nodes[j]) / 2, power) * atNode(j);
        }

        return sum;
    }

    /// <summary>The value at c, unless c is a corner and the formula has another just beside it.</summary>
    private Inexact Limit(Sampler derivative, int side)
    {
        var values = derivative.WithNoise([Position.At(c), PointAt(side * JustBeside)], exactInputs: true);
        double gap = Math.Abs(values[0, 0].Value - values[0, 1].Value);
        bool isContinuous = gap <= values[0, 0].Error + values[0, 1].Error + LeastJump;
        return isContinuous ? values[0, 0] : values[0, 1];
    }

    private Position[] PointsOf(QuadratureRule rule, double step) =>
        Array.ConvertAll(rule.Nodes, node => PointAt(step * (1 + node) / 2));

    private Position PointAt(double step)
    {
        var (x, rest) = Floating.TwoSum(c, step);
        return new(x, rest, 0, 0);
    }

    /// <summary>
    /// A derivative that rounds to 0, as 1 − cos x does at 2π, is no larger than the next one times the distance to the
    /// point where ψ pauses. There either ψ⁽ᵐ⁻¹⁾ or ψ⁽ᵐ⁾ vanishes, and a Newton step on it gives that distance.
    /// </summary>
    private void TightenZeros(Position probe)
    {
        static double Size(Inexact derivative) => Math.Abs(derivative.Value) + derivative.Error;

        if (derivatives.Count == 0)
        {
            return;
        }

        var atC = Limit(highest, side: Math.Sign(probe.Tau));
        double next = Size(atC);
        double slope = (highest.Sample([probe])[0, 0] - atC.Value) / probe.Tau;
        double distance = double.MinNumber(Size(derivatives[^1]) / next, next / Math.Abs(slope));
        for (int k = derivatives.Count - 1; k >= 0; k--)
        {
            if (derivatives[k].Value == 0 && next * distance < derivatives[k].Error)
            {
                derivatives[k] = new(0, next * distance);
            }

            next = Size(derivatives[k]);
        }
    }
}
