using System.Numerics.Tensors;
using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// Solves J d = f with the factors at hand, to see what the problem amplifies. Forced with each element's own error and
/// rounding, d is a sample of the error of the whole solution. Forced smoothly, d holds the modes that decide the
/// conditioning, which the solution itself may lack, and an element too large for such a mode would hide its growth.
/// The equations must have been evaluated on this mesh last.
/// </summary>
internal sealed class MeshProbe(Problem problem, Residuals equations, ErrorTargets targets, MeshSolution solution)
{
    /// <summary>Errors of mixed signs may cancel in one sample, but hardly in all of these.</summary>
    private const int Samples = 3;

    /// <summary>The forces are bounds already, but three samples of a response can all be small by chance.</summary>
    private const double Safety = 4;

    /// <summary>Roundings differ in size by up to this share, so that two of one sign do not cancel exactly.</summary>
    private const double SizeSpread = 0.25;

    /// <summary>A tail may be several times the one sample of noise by chance.</summary>
    private const double NoiseMargin = 6;

    /// <summary>With a tail of this share, a mode grows by the right amount to about the square of it.</summary>
    private const double ModeGoal = 1e-2;

    /// <summary>Growth by this factor is no longer that of a mode which merely oscillates or decays.</summary>
    private const double LargeGrowth = 1e8;

    private readonly NonlinearSystem system = solution.Solved.System;
    private readonly Element[] mesh = solution.Setting.Mesh;
    private readonly ElementGrid grid = solution.Setting.Grid;

    private int RowsPerEquation => mesh.Length * grid.Count;

    /// <summary>For each monitored term, the largest error that the samples show.</summary>
    public double[] AmplifiedErrors(bool refactor)
    {
        double[] rounding = system.Rounding(solution.Solved.Coefficients);
        double[] residual = new double[system.Size];
        system.Evaluate(residual);

        double[] errors = new double[targets.Terms.Length];

        // Newton's last factors may be some steps old, and the conditioning of a shock hangs on its last digits.
        bool isRegular = !refactor || system.Factor();
        if (!isRegular || HasUnmeasuredGrowth())
        {
            Array.Fill(errors, double.PositiveInfinity);
            return errors;
        }

        double[] defects = new double[system.Size];
        for (int sample = 0; sample < Samples; sample++)
        {
            double[] probe = Force(residual, rounding, defects, sample);
            system.Step(probe);
            for (int t = 0; t < errors.Length; t++)
            {
                double error = Safety * LargestThatCounts(system.Monitored[t].Change(probe));
                errors[t] = Math.Max(errors[t], double.IsNaN(error) ? double.PositiveInfinity : error);
            }

            // The first sample is of rounding alone, and shows how much of each tail is noise.
            if (sample == 0)
            {
                AddDefects(defects, noise: probe);
            }
        }

        return errors;
    }

    /// <summary>
    /// For each element, the tail of the smoothly forced probe over what it may have. Gauss points pass a mode on with
    /// an error of about tail²/size, and that must be small beside the smaller neighbour, where the mode is yet to
    /// grow. Nothing below the force, which is about 1, counts. A probe that overflows has shown all that it can.
    /// </summary>
    public double[] ModeExcesses() => ModeExcesses(SmoothResponse());

    /// <summary>Whether a mode overflows, or has grown large and still spoils a run of elements.</summary>
    private bool HasUnmeasuredGrowth()
    {
        double[] probe = SmoothResponse();
        if (!Vectors.AllFinite(probe))
        {
            return true;
        }

        double GrowthOf(MonitoredTerm term, int index) =>
            LargestThatCounts(system.Monitored[index].Change(probe))
            / Math.Pow(targets.Frame.Length, term.IntegralOrder);

        if (targets.Terms.Select(GrowthOf).Max() < LargeGrowth)
        {
            return false;
        }

        double[] excesses = ModeExcesses(probe);
        return excesses.Zip(excesses.Skip(1), Math.Min).Any(excess => excess > 1);
    }

    private double[] ModeExcesses(double[] probe)
    {
        double[] excesses = new double[mesh.Length];
        if (!Vectors.AllFinite(probe))
        {
            return excesses;
        }

        for (int k = 0; k < problem.Unknowns.Length; k++)
        {
            double[] sizes = [.. mesh.Select((_, e) => Math.Max(1, Vectors.MaxAbs(solution.Phi(k, e, probe))))];
            for (int e = 0; e < mesh.Length; e++)
            {
                double least = TensorPrimitives.Min<double>(
                    sizes.AsSpan(Math.Max(e - 1, 0)..Math.Min(e + 2, mesh.Length))
                );
                double tail = Vectors.MaxAbs(solution.Phi(k, e, probe)[^Math.Min(2, grid.Count)..]);
                excesses[e] = Math.Max(excesses[e], tail / (ModeGoal * Math.Sqrt(sizes[e]) * Math.Sqrt(least)));
            }
        }

        return excesses;
    }

    /// <summary>Rounding has a sign for each row, and a defect one for each equation on each element.</summary>
    private double[] Force(double[] residual, double[] rounding, double[] defects, int sample)
    {
        double[] force = new double[system.Size];
        for (int row = 0; row < force.Length; row++)
        {
            int seed = sample * force.Length + 1;
            double defectSign = Math.CopySign(1, Floating.Scatter(seed + row / grid.Count));
            force[row] = residual[row] + RoundingDraw(row, sample) * rounding[row] + defectSign * defects[row];
        }

        return force;
    }

    /// <summary>
    /// About ±1. Two rows that nearly repeat each other, as conditions at close points do, amplify only the difference
    /// of their roundings, so the draws must not be alike. Their sizes differ, and each later sample turns the signs of
    /// the first by one binary digit of the row, so that nearby rows meet with both equal and opposite signs.
    /// </summary>
    private double RoundingDraw(int row, int sample)
    {
        bool isTurned = sample > 0 && int.IsOddInteger(row >> (sample - 1));
        double sign = Math.CopySign(1, Floating.Scatter(row + 1)) * (isTurned ? -1 : 1);
        return sign * (1 + SizeSpread * Floating.Scatter((sample + 1) * system.Size + row + 1));
    }

    /// <summary>
    /// What a series of p terms leaves out is about its tail ε, so a term I^ν φ is off by ε (h/2p)^ν. The defect that
    /// this leaves in an equation oscillates, and is given the shape of the last polynomial that the points can hold.
    /// </summary>
    private void AddDefects(double[] defects, double[] noise)
    {
        double[] shape = LastPolynomial();
        foreach (var (s, (relation, index)) in equations.Slopes.Index())
        {
            var term = equations.Terms[index];
            double order = problem.Unknowns[term.Unknown].Order - term.Operator.Order;
            var slopes = equations.Slope(s);
            for (int e = 0; e < mesh.Length && term.At is null; e++)
            {
                double error = TailOf(term.Unknown, e, noise) * Math.Pow(mesh[e].Size / (2 * grid.Count), order);
                for (int i = 0; i < grid.Count; i++)
                {
                    double defect = error * Math.Abs(slopes[e * grid.Width + i]) * shape[i];
                    defects[relation * RowsPerEquation + e * grid.Count + i] += double.IsFinite(defect) ? defect : 0;
                }
            }
        }
    }

    private double TailOf(int unknown, int element, double[] noise)
    {
        var phi = solution.Phi(unknown, element, solution.Solved.Coefficients);
        double level = Vectors.MaxAbs(solution.Phi(unknown, element, noise)[(grid.Count / 2)..]);
        return Math.Max(0, Math.Abs(phi[^1]) - NoiseMargin * level);
    }

    private double[] LastPolynomial()
    {
        var values = Operator.Identity.Kernel.OnElement(grid.Grid, grid.Count)(1).Matrix;
        return [.. Enumerable.Range(0, grid.Count).Select(i => values[i, grid.Count - 1])];
    }

    /// <summary>
    /// Shifts each highest derivative by an exponential of its own, which has no symmetry that a mode could hide
    /// behind. Weighted by the slope, the force is no more singular than the equation.
    /// </summary>
    private double[] SmoothResponse()
    {
        var frame = targets.Frame;
        double[] force = new double[system.Size];
        foreach (var (s, (relation, index)) in equations.Slopes.Index())
        {
            var term = equations.Terms[index];
            if (term.At is not null || term.Operator != problem.Unknowns[term.Unknown].HighestDerivative)
            {
                continue;
            }

            var slopes = equations.Slope(s);
            double rate = (1 + 1.0 / (term.Unknown + 2)) / frame.Length;
            for (int row = 0; row < RowsPerEquation; row++)
            {
                var (e, i) = Math.DivRem(row, grid.Count);
                double distance = frame.Distance(mesh[e].Origin) + mesh[e].Size * grid.Fractions[i];
                double shift = slopes[e * grid.Width + i] * Math.Exp(rate * distance);
                force[relation * RowsPerEquation + row] += double.IsFinite(shift) ? shift : 0;
            }
        }

        system.Step(force);
        return force;
    }

    /// <summary>
    /// Well short of a segment's first output point, a term may be unbounded and need not be accurate.
    /// </summary>
    private double LargestThatCounts(double[] values)
    {
        double largest = 0;
        for (int point = 0; point < values.Length; point++)
        {
            var (e, i) = Math.DivRem(point, grid.Width);
            if (mesh[e].Start + mesh[e].Size * grid.Fractions[i] > targets.FirstOutput(mesh[e].Segment) / 2)
            {
                largest = Math.Max(largest, Math.Abs(values[point]));
            }
        }

        return largest;
    }
}
