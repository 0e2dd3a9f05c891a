using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A function d that solves the linearised equations, Σ (∂F/∂Lᵢu)(Lᵢd + εᵢ) = 0, with the Jacobian that each element
/// has already factored. It starts from 0 and is forced by the march's own errors: the rounding εᵢ of each term, and
/// what each series of φ leaves out. Two passes can share a blind spot, as when both cancel to 0 and stay there, but d
/// cannot.
/// </summary>
/// <param name="solver">Solves the linearised equations of the element at hand.</param>
/// <param name="solutionPast">The solution's terms, whose sizes set their rounding.</param>
/// <param name="past">d's own terms, in the same order.</param>
/// <param name="targets">The terms whose errors are wanted, and where.</param>
/// <param name="equationTerms">The terms of the equations.</param>
/// <param name="size">The coefficients of one element.</param>
internal sealed class Probe(
    ElementSolver solver,
    Past solutionPast,
    Past past,
    ErrorTargets targets,
    Term[] equationTerms,
    int size
) : IProbe
{
    /// <summary>
    /// d is one sample of errors whose signs are unknown, and each value takes a few roundings to make.
    /// </summary>
    private const double Safety = 8;

    private readonly TermBlock[] inEquations = Array.ConvertAll(equationTerms, past.BlockOf);
    private readonly TermBlock[] monitored = Array.ConvertAll(targets.Terms, term => past.BlockOf(term.Term));
    private readonly double[] coefficients = new double[size];
    private readonly double[] largest = new double[targets.Terms.Length];

    /// <summary>For each term, the roundings that have piled up in its history, as a random walk.</summary>
    private readonly double[] piledUp = new double[past.Terms.Length];

    private int draws;

    public double[] ErrorsAtOutputs =>
        Array.ConvertAll(largest, error => double.IsNaN(error) ? double.PositiveInfinity : Safety * error);

    public void Follow(in ElementAttempt attempt)
    {
        var solution = attempt.Solution;

        // An exact equilibrium commits no error, however unstable it is.
        if (draws == 0 && Vectors.MaxAbs(solution.Coefficients) == 0)
        {
            past.Append(solution);
            return;
        }

        past.Prepare(solution.Element);
        AddRounding();
        if (attempt.IsSolved)
        {
            solver.SolveLinearised(inEquations, coefficients);
        }

        Measure(solution.Element);
        AddTruncation(solution);
        past.Append(solution with { Coefficients = coefficients });
    }

    public double RelativeError(in ElementSolution solution, int unknown)
    {
        int term = Array.FindIndex(targets.Terms, monitoredTerm => monitoredTerm.Unknown == unknown);
        return term < 0 ? 0 : Safety * Vectors.MaxAbs(monitored[term].Values) / Vectors.MaxAbs(solution.Values(term));
    }

    /// <summary>A number of either sign with a magnitude from ½ to 1, the same in every run.</summary>
    private double Draw()
    {
        double scatter = Floating.Scatter(++draws);
        return Math.CopySign(0.5, scatter) + scatter / 2;
    }

    private void AddRounding()
    {
        for (int t = 0; t < piledUp.Length; t++)
        {
            var term = solutionPast.Terms[t];
            double rounding = Draw() * (term.Block.OffsetSize + Math.Abs(term.Block.Values[^1]));
            if (term.Memory is not null)
            {
                piledUp[t] += Draw() / 2;
                rounding += piledUp[t] * term.Block.OffsetSize;
            }

            foreach (ref double offset in past.Terms[t].Block.Offset.AsSpan())
            {
                offset += Floating.Epsilon * rounding;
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

    private void Measure(Element element)
    {
        bool holdsOutput = targets.DistanceToOutput(element) == 0;
        for (int t = 0; t < monitored.Length; t++)
        {
            monitored[t].Update(coefficients, Budget.Unlimited);
            if (holdsOutput)
            {
                // The first points of a first element may lie next to a singularity.
                double error = monitored[t].SizeFrom(element.IsFirst ? monitored[t].Values.Length / 2 : 0);
                largest[t] = Math.Max(largest[t], error);
            }
        }
    }
}
