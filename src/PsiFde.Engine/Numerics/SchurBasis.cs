using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// A basis of an element's polynomials in which an integral is block triangular: its real Schur form. A diagonal block
/// is a real eigenvalue, or [a, −b; b, a], which acts on a pair of coordinates as the complex number a + ib does. The
/// eigenvectors themselves would not do, since their condition grows exponentially with the points.
/// </summary>
internal sealed class SchurBasis
{
    /// <summary>From the values of the Legendre polynomials at the points, and those of their integrals.</summary>
    public SchurBasis(Matrix values, Matrix integrals)
    {
        int count = values.Rows;
        var normalised = CreateMatrix.DenseDiagonal(count, count, k => Math.Sqrt(2 * k + 1));
        var atPoints = ToMathNet(values) * normalised;
        var (vectors, blocks) = Deflate(atPoints.Solve(ToMathNet(integrals) * normalised));
        Blocks = blocks;
        Series = FromMathNet((normalised * vectors).Transpose());
        Coordinates = FromMathNet((atPoints * vectors).Inverse().Transpose());
    }

    public int Count => Series.Rows;

    /// <summary>The first coordinate of each diagonal block, and whether it has a second.</summary>
    public (int First, bool IsPair)[] Blocks { get; }

    /// <summary>Row k holds the Legendre series of basis function k.</summary>
    public Matrix Series { get; }

    /// <summary>Row j holds the coordinates of the polynomial that is 1 at point j and 0 at the others.</summary>
    public Matrix Coordinates { get; }

    public long Bytes => Series.Bytes + Coordinates.Bytes;

    /// <summary>The complex number that is nearest to a diagonal block of a matrix.</summary>
    public Complex Diagonal(Matrix matrix, int block)
    {
        var (k, isPair) = Blocks[block];
        return isPair
            ? new Complex((matrix[k, k] + matrix[k + 1, k + 1]) / 2, (matrix[k + 1, k] - matrix[k, k + 1]) / 2)
            : matrix[k, k];
    }

    /// <summary>Takes an eigenvector at a time, and goes on in the space that is orthogonal to it.</summary>
    private static (Matrix<double> Vectors, (int, bool)[] Blocks) Deflate(Matrix<double> matrix)
    {
        int count = matrix.RowCount;
        var vectors = CreateMatrix.Dense<double>(count, count);
        var rest = CreateMatrix.DenseIdentity<double>(count);
        List<(int, bool)> blocks = [];
        for (int first = 0; first < count; )
        {
            // A pair comes as its real and its imaginary part.
            var eigen = rest.TransposeThisAndMultiply(matrix * rest).Evd(Symmetricity.Asymmetric);
            int width = eigen.EigenValues[0].Imaginary == 0 ? 1 : 2;
            int size = rest.ColumnCount;
            var taken = eigen.EigenVectors.SubMatrix(0, size, 0, width);
            taken /= taken.FrobeniusNorm();
            vectors.SetSubMatrix(0, first, rest * taken);
            blocks.Add((first, width == 2));
            first += width;
            if (first < count)
            {
                rest *= taken.QR(QRMethod.Full).Q.SubMatrix(0, size, width, size - width);
            }
        }

        return (vectors, [.. blocks]);
    }

    private static Matrix<double> ToMathNet(Matrix matrix) =>
        CreateMatrix.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    private static Matrix FromMathNet(Matrix<double> matrix)
    {
        var result = new Matrix(matrix.RowCount, matrix.ColumnCount);
        matrix.ToRowMajorArray().CopyTo(result.Data, 0);
        return result;
    }
}
