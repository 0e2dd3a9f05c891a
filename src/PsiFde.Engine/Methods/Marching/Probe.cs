using System.Numerics.Tensors;
using PsiFde.Engine.Estimates;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A function d that solves the linearised equations, Σ (∂F/∂Lᵢu)(Lᵢd + εᵢ) = 0, with the Jacobian that each element
/// has already factored. It starts from 0 and is forced by the march's own errors: the rounding εᵢ of each term, what
/// each series of φ leaves out, and jumps that are misplaced. Two passes can share a blind spot, as when both cancel to
/// 0 and stay there, but d cannot.
/// </summary>
/// <param name="solver">Solves the linearised equations of the element at hand.</param>
/// <param name="solutionPast">The solution's terms, whose sizes set their rounding.</param>
/// <param name="past">d's own terms, in the same order.</param>
/// <param name="targets">The terms whose errors are wanted, and where.</param>
/// <param name="scales">Their sizes.</param>
/// <param name="equations">The equations.</param>
/// <param name="nonlinearUnknowns">The unknowns that the slopes, the switches or the events depend on.</param>
/// <param name="unknowns">The unknowns.</param>
/// <param name="points">The points on an element.</param>
/// <param name="sample">Which sample of the errors' signs it draws.</param>
internal sealed class Probe(
    ElementSolver solver,
    Past solutionPast,
    Past past,
    ErrorTargets targets,
    TermScales scales,
    Residuals equations,
    HashSet<int> nonlinearUnknowns,
    Unknown[] unknowns,
    int points,
    int sample
) : IProbe
{
    /// <summary>d is one sample of errors whose signs are unknown.</summary>
    private const double Safety = 2;

    /// <summary>
    /// Beyond this share of a term's size, d is no longer a small disturbance. The solution may have left for another
    /// state, on which d dies out again and says nothing.
    /// </summary>
    private const double LinearRange = 0.01;

    /// <summary>The roundings that an element leaves in a history. They stay there.</summary>
    private const double HistoryRounding = 0.5;

    /// <summary>The roundings in making a value afresh on each element: of the data, the solve and the sum.</summary>
    private const double FreshRoundings = 8;

    /// <summary>
    /// What underflow takes from a term, however small the term is. It is some 10⁵ times the least double, so that d
    /// keeps a few digits of it.
    /// </summary>
    private const double Underflow = 1e-318;

    /// <summary>Newton's method stops sooner, since it judges no change against a size below this.</summary>
    private const double UnderflowIfNonlinear = 1e-300;

    /// <summary>The samples draw from stretches of one sequence that lie so far apart.</summary>
    private const int SampleStride = 1 << 28;

    /// <summary>Successive multiples of this number, modulo 1, are never close.</summary>
    private const double GoldenSection = 0.6180339887498949;

    private readonly TermBlock[] inEquations = Array.ConvertAll(equations.Terms, past.BlockOf);
    private readonly bool[] isNonlinear = Array.ConvertAll(targets.Terms, monitored =>
        nonlinearUnknowns.Contains(monitored.Unknown)
    );

    /// <summary>The first monitored term of each unknown that has one.</summary>
    private readonly Dictionary<int, int> firstTerms = targets
        .Terms.Index()
        .DistinctBy(each => each.Item.Unknown)
        .ToDictionary(each => each.Item.Unknown, each => each.Index);

    /// <summary>Each term's largest size so far, and its error from where d left the linear range.</summary>
    private readonly double[] peaks = new double[targets.Terms.Length];

    private readonly double[] lost = new double[targets.Terms.Length];
    private readonly TermBlock[] monitored = Array.ConvertAll(targets.Terms, term => past.BlockOf(term.Term));
    private readonly double[] coefficients = new double[unknowns.Length * points];
    private readonly double[] largest = new double[targets.Terms.Length];

    /// <summary>For each term, the roundings that have piled up in its history, as a random walk.</summary>
    private readonly double[] piledUp = new double[past.Terms.Length];

    /// <summary>Whether each term has left 0. One that never has is exact, and has lost nothing to underflow.</summary>
    private readonly bool[] hasLeftZero = new bool[past.Terms.Length];

    /// <summary>Each φ of the solution at the end of the last element.</summary>
    private readonly double[] lastPhi = new double[unknowns.Length];

    private readonly double underflow = equations.IsLinear ? Underflow : UnderflowIfNonlinear;

    private double misplacement;

    /// <summary>How much later the next jump in φ comes because d has moved its crossing.</summary>
    private double lateness;

    private int draws;
    private int jumps;

    public double[] ErrorsAtOutputs =>
        Array.ConvertAll(largest, error => double.IsNaN(error) ? double.PositiveInfinity : Safety * error);

    public void Follow(in ElementAttempt attempt)
    {
        var solution = attempt.Solution;

        // An exact equilibrium commits no error, however unstable it is.
        if (draws == 0 && Vectors.MaxAbs(solution.Coefficients) == 0)
        {
            // φ has not jumped here, so nothing was misplaced.
            misplacement = 0;
            past.Append(solution);
            return;
        }

        AddMisplacedJumps(solution);
        past.Prepare(solution.Element);
        AddRounding(solution.Grid.Fractions);
        if (attempt.IsSolved)
        {
            solver.SolveLinearised(inEquations, coefficients);
        }

        foreach (var block in past.VaryingBlocks)
        {
            block.Update(coefficients, Budget.Unlimited);
        }

        Measure(solution);
        // A first element's flat tail comes from a singular power, which the two passes meet at different depths.
        if (!solution.Element.IsFirst)
        {
            AddTruncation(solution);
        }
        past.Append(solution with { Coefficients = coefficients });
    }

    public void Misplace(double uncertainty) => misplacement += uncertainty;

    /// <summary>At a graze the tangent says nothing, so a crossing moves by no more than its element.</summary>
    public void Delay((Term Term, double Delay)[] delays, double size)
    {
        double fraction = delays.Sum(each => each.Delay * past.EndValueOf(each.Term));
        lateness += double.IsNaN(fraction) ? 0 : Math.Clamp(fraction, -1, 1) * size;
    }

    public double ErrorOf(int term) => Safety * Vectors.MaxAbs(monitored[term].Values);

    public double RelativeError(in ElementSolution solution, int unknown) =>
        firstTerms.TryGetValue(unknown, out int term) ? ErrorOf(term) / Vectors.MaxAbs(solution.Values(term)) : 0;

    /// <summary>A number of either sign with a magnitude from ½ to 1, the same in every run.</summary>
    private double Draw()
    {
        double scatter = Floating.Scatter(sample * SampleStride + ++draws);
        return Math.CopySign(0.5, scatter) + scatter / 2;
    }

    /// <summary>
    /// The same for a jump. The two ends of a pulse weigh alike, so their draws must not cancel: successive ones differ
    /// in size, and if they have the same sign in one sample, they have opposite signs in the next.
    /// </summary>
    private double DrawForJump()
    {
        jumps++;
        double sign = Floating.Direction(sample / 2, jumps) * (int.IsOddInteger(sample * jumps) ? -1 : 1);
        return sign * (1 - jumps * GoldenSection % 1 / 2);
    }

    /// <summary>A jump in φ that comes too early or too late is a mass of the jump times the delay.</summary>
    private void AddMisplacedJumps(in ElementSolution solution)
    {
        double delay = lateness + (misplacement == 0 ? 0 : misplacement * DrawForJump());
        for (int k = 0; k < unknowns.Length; k++)
        {
            var phi = solution.Phi(k);
            if (delay != 0)
            {
                past.Add(
                    Jump.OfMass(
                        k,
                        unknowns[k].Order,
                        solution.Element.Segment,
                        delay * (lastPhi[k] - Tails.SumAtEnd(phi, -1))
                    )
                );
            }

            lastPhi[k] = Tails.SumAtEnd(phi, 1);
        }

        misplacement = 0;
        lateness = 0;
    }

    /// <summary>
    /// A history's rounding drifts across an element. A step in it would make a stiff d spike, as no error does.
    /// </summary>
    private void AddRounding(double[] fractions)
    {
        for (int t = 0; t < piledUp.Length; t++)
        {
            var term = solutionPast.Terms[t];
            var own = past.Terms[t].Block;

            // d's own rounding counts too, or d could cancel to 0 where the solution has.
            double rounding =
                Floating.Epsilon * (term.Block.OffsetSize + Math.Abs(term.Block.Values[^1]) + own.OffsetSize);
            hasLeftZero[t] |= term.Block.Values[^1] != 0;
            rounding += hasLeftZero[t] ? underflow : 0;
            if (term.Memory is null)
            {
                TensorPrimitives.Add(own.Offset, FreshRoundings * Draw() * rounding, own.Offset);
                continue;
            }

            double before = piledUp[t];
            piledUp[t] += HistoryRounding * Draw();
            for (int i = 0; i < fractions.Length; i++)
            {
                own.Offset[i] += double.Lerp(before, piledUp[t], fractions[i]) * rounding;
            }
        }
    }

    /// <summary>
    /// The points integrate polynomials of twice the degree, so what φ's mean misses is about tail²/head: the
    /// coefficient that far out. A series that does not decay misses its whole tail, spread over its points.
    /// </summary>
    private void AddTruncation(in ElementSolution solution)
    {
        for (int k = 0; k < solution.Columns.Length; k++)
        {
            var phi = solution.Phi(k);
            double tail = Vectors.MaxAbs(phi[^2..]);
            if (tail > 0)
            {
                coefficients[solution.Columns[k]] += Draw() * tail * (tail / Vectors.MaxAbs(phi)) / phi.Length;
            }
        }
    }

    private void Measure(in ElementSolution solution)
    {
        var element = solution.Element;
        bool holdsOutput = targets.DistanceToOutput(element) == 0;

        // The first points of a first element may lie next to a singularity.
        int firstPoint = element.IsFirst ? points / 2 : 0;
        for (int t = 0; t < monitored.Length; t++)
        {
            monitored[t].Update(coefficients, Budget.Unlimited);
            double error = monitored[t].SizeFrom(firstPoint);
            double size = Math.Max(scales.Of(t), Vectors.MaxAbs(solution.Values(t)));
            peaks[t] = targets.FollowsDecay ? Math.Max(peaks[t], size) : size;
            if (isNonlinear[t] && error > LinearRange * peaks[t])
            {
                lost[t] = Math.Max(lost[t], Math.Max(error, peaks[t]));
            }

            if (holdsOutput)
            {
                largest[t] = Math.Max(largest[t], Math.Max(error, lost[t]));
            }
        }
    }
}
