using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// A system's J, and then its factors. What is factored is R J C, where C holds the expected sizes of the coefficients
/// and R brings each row to size 1.
/// </summary>
internal abstract class Jacobian : IJacobian
{
    private bool isFactored;

    protected Jacobian(int size)
    {
        RowScales = new double[size];
        ColumnScales = new double[size];
        Array.Fill(ColumnScales, 1);
    }

    /// <summary>C. It must not change between <see cref="Clear"/> and the last use of the factors.</summary>
    public double[] ColumnScales { get; }

    /// <summary>Whether J is always the same, so that it is factored only once.</summary>
    public bool IsConstant { get; init; }

    public bool IsDirect => true;

    protected double[] RowScales { get; }

    public abstract void Clear(Budget budget);

    /// <summary>Adds weight · entries to a row, from a column on.</summary>
    public abstract void Add(int row, int column, double weight, ReadOnlySpan<double> entries);

    /// <summary>Returns false if J is singular or not finite.</summary>
    public abstract bool Factor(Budget budget);

    /// <summary>Replaces b by (R J C)⁻¹b.</summary>
    public abstract void SolveScaled(Span<double> b);

    public bool Factor(RelationRows[] parts, TermBlock[] constraints, Budget budget)
    {
        if (IsConstant && isFactored)
        {
            return true;
        }

        Clear(budget);
        int row = 0;
        foreach (var part in parts)
        {
            part.AddJacobian(this, row, budget);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            for (int i = 0; i < constraint.Values.Length; i++)
            {
                Add(row++, constraint.ColumnOf(i), constraint.Scale, constraint.Matrix.Row(i));
            }
        }

        isFactored = Factor(budget);
        return isFactored;
    }

    public void Step(Span<double> residual, double accuracy = 0)
    {
        TensorPrimitives.Multiply(residual, RowScales, residual);
        SolveScaled(residual);
        for (int i = 0; i < residual.Length; i++)
        {
            residual[i] *= -ColumnScales[i];
        }
    }

    /// <summary>Brings a row to size 1, and returns the factor that did so.</summary>
    protected static double Normalise(Span<double> entries)
    {
        double scale = 1 / Vectors.MaxAbs(entries);
        TensorPrimitives.Multiply(entries, scale, entries);
        return scale;
    }
}
