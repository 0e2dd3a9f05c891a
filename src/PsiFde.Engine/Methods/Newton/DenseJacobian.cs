using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>A Jacobian in which any row may hold any column.</summary>
internal sealed class DenseJacobian(Matrix matrix) : Jacobian(matrix.Rows)
{
    private readonly LuFactorization lu = new(matrix);

    public override void Clear(Budget budget) => matrix.Clear(budget);

    public override void Add(int row, int column, double weight, ReadOnlySpan<double> entries) =>
        Vectors.AddScaled(weight, entries, matrix.Row(row)[column..]);

    public override bool Factor(Budget budget)
    {
        for (int row = 0; row < RowScales.Length; row++)
        {
            var entries = matrix.Row(row);
            TensorPrimitives.Multiply(entries, ColumnScales, entries);
            RowScales[row] = Normalise(entries);
            budget.CheckEvery(row);
        }

        return Vectors.AllFinite(RowScales) && lu.Factor(budget);
    }

    public override void SolveScaled(Span<double> b) => lu.Solve(b);
}
