using System.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>The matrix that some terms share on an element, as it is and in a <see cref="SchurBasis"/>.</summary>
internal sealed class TermMatrix(SchurBasis basis)
{
    /// <summary>Entries below this share of the largest are the rounding of the change of basis.</summary>
    private const double Negligible = 1e-13;

    /// <summary>Row k holds the term's values on Legendre polynomial k.</summary>
    public Matrix Transposed { get; } = new(basis.Count, basis.Count);

    /// <summary>The largest magnitude of an entry.</summary>
    public double Size { get; private set; }

    /// <summary>In the basis, each diagonal block as a complex number.</summary>
    public Complex[] Diagonal { get; } = new Complex[basis.Blocks.Length];

    /// <summary>In the basis, the part above the diagonal blocks.</summary>
    public Matrix Upper { get; } = new(basis.Count, basis.Count);

    /// <summary>False for φ itself, which is the identity in any basis.</summary>
    public bool HasUpper { get; private set; }

    public void Set(Matrix matrix)
    {
        int count = basis.Count;
        Span<double> values = stackalloc double[count];
        Span<double> coordinates = stackalloc double[count];
        for (int k = 0; k < count; k++)
        {
            matrix.Apply(basis.Series.Row(k), values);
            coordinates.Clear();
            Vectors.AddRows(1, values, basis.Coordinates.Data, count, coordinates);
            for (int i = 0; i < count; i++)
            {
                Upper[i, k] = coordinates[i];
                Transposed[k, i] = matrix[i, k];
            }
        }

        Size = Vectors.MaxAbs(matrix.Data);
        for (int block = 0; block < Diagonal.Length; block++)
        {
            Diagonal[block] = basis.Diagonal(Upper, block);
            var (first, isPair) = basis.Blocks[block];
            int end = first + (isPair ? 2 : 1);
            for (int row = first; row < end; row++)
            {
                Upper.Row(row)[..end].Clear();
            }
        }

        HasUpper = Vectors.MaxAbs(Upper.Data) > Negligible * Size;
    }
}
