using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// The algebraic system that a method makes of a problem, on one element or on the whole domain: rows from relations,
/// then linear constraints, in the coefficients of all unknowns. Rows and unknowns are scaled before it is factored.
/// </summary>
internal sealed class NonlinearSystem
{
    private readonly TermBlock[] constraints;
    private readonly LuFactorization lu;
    private readonly double[] rowScales;
    private readonly Budget budget;

    public NonlinearSystem(RelationRows[] parts, TermBlock[] constraints, TermBlock[] watched, Budget budget)
    {
        (Parts, this.constraints, Watched, this.budget) = (parts, constraints, watched, budget);
        Blocks = [.. parts.SelectMany(part => part.Blocks).Concat(constraints).Concat(watched).Distinct()];
        Size = parts.Sum(part => part.Count) + constraints.Length;
        (lu, rowScales, ColumnScales) = (new(new(Size, Size, budget)), new double[Size], new double[Size]);
        Array.Fill(ColumnScales, 1);
        IsLinear = Array.TrueForAll(parts, part => part.Residuals.IsLinear);
    }

    public int Size { get; }

    public bool IsLinear { get; }

    public RelationRows[] Parts { get; }

    public TermBlock[] Blocks { get; }

    /// <summary>The terms by which the size of a Newton step is judged.</summary>
    public TermBlock[] Watched { get; }

    /// <summary>Points before this one may lie next to a singularity, and do not count toward a term's typical size.</summary>
    public int FirstTypical { get; init; }

    /// <summary>The expected size of each coefficient.</summary>
    public double[] ColumnScales { get; }

    public void Update(ReadOnlySpan<double> coefficients)
    {
        foreach (var block in Blocks)
        {
            block.Update(coefficients, budget);
        }
    }

    /// <summary>The residual at the values that the blocks hold. Returns whether it is finite.</summary>
    public bool Evaluate(Span<double> residual)
    {
        int row = 0;
        foreach (var part in Parts)
        {
            part.Evaluate(residual[row..]);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            residual[row++] = constraint.Values[0];
        }

        return Vectors.AllFinite(residual);
    }

    /// <summary>Factors the Jacobian at the last evaluation. See <see cref="RelationRows.Linearise"/> for <paramref name="atZero"/>.</summary>
    public bool Factor(Span<double> atZero = default)
    {
        var jacobian = lu.Matrix;
        jacobian.Clear(budget);
        int row = 0;
        foreach (var part in Parts)
        {
            part.Linearise(jacobian, row, atZero.IsEmpty ? default : atZero.Slice(row, part.Count), budget);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            constraint.Matrix.Data.CopyTo(jacobian.Row(row++)[constraint.Column..]);
        }

        for (row = 0; row < Size; row++)
        {
            var entries = jacobian.Row(row);
            TensorPrimitives.Multiply(entries, ColumnScales, entries);
            rowScales[row] = 1 / Vectors.MaxAbs(entries);
            TensorPrimitives.Multiply(entries, rowScales[row], entries);
            budget.CheckEvery(row);
        }

        return Vectors.AllFinite(rowScales) && lu.Factor(budget);
    }

    /// <summary>Replaces a residual by the Newton step for it, −J⁻¹r.</summary>
    public void Step(Span<double> residual)
    {
        TensorPrimitives.Multiply(residual, rowScales, residual);
        lu.Solve(residual);
        for (int i = 0; i < residual.Length; i++)
        {
            residual[i] *= -ColumnScales[i];
        }
    }

    public double Norm(ReadOnlySpan<double> step)
    {
        double norm = 0;
        foreach (var block in Watched)
        {
            norm = Math.Max(
                norm,
                block.Change(
                    step,
                    Math.Max(
                        block.Typical,
                        Vectors.MaxAbs(block.Values.AsSpan(Math.Min(FirstTypical, block.Values.Length - 1)))
                    )
                )
            );
        }

        return norm;
    }

    /// <summary>How far rounding can move each row.</summary>
    public double[] Rounding(ReadOnlySpan<double> coefficients)
    {
        double[] rounding = new double[Size];
        int row = 0;
        foreach (var part in Parts)
        {
            part.Rounding(coefficients, rounding.AsSpan(row, part.Count), budget);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            rounding[row++] = constraint.Rounding(coefficients, 0);
        }

        return rounding;
    }

    /// <summary>A sample of what rounding does to the coefficients.</summary>
    public double[] Noise(ReadOnlySpan<double> coefficients)
    {
        double[] noise = Rounding(coefficients);
        for (int row = 0; row < Size; row++)
        {
            noise[row] = Math.CopySign(noise[row], Floating.Scatter(row + 1));
        }

        Step(noise);
        return noise;
    }

    /// <summary>The scaled coefficients that answer a unit change in one scaled row.</summary>
    public double[] Response(int row)
    {
        double[] response = new double[Size];
        response[row] = 1;
        lu.Solve(response);
        return response;
    }
}
