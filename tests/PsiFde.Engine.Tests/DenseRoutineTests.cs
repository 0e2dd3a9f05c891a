using PsiFde.Engine.Numerics;
using Oracle = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix;

namespace PsiFde.Engine.Tests;

/// <summary>Each width runs on any machine, in software where the processor lacks it.</summary>
public class DenseRoutineTests
{
    private static readonly int[] Widths = [512, 256, 128];

    public static TheoryData<int, int> WidthsAndSizes => Cross([1, 2, 3, 7, 9, 23, 25, 56, 57, 97, 131, 200, 301]);

    [Theory]
    [MemberData(nameof(WidthsAndSizes))]
    public void ProductMatchesMathNet(int width, int n)
    {
        Matrix a = Random(n, n + 2),
            b = Random(n + 2, Math.Max(1, n - 3));
        var product = width switch
        {
            512 => MatrixProduct.AddTo<Lanes512>(new(a.Rows, b.Columns), a, b, Budget.Unlimited),
            256 => MatrixProduct.AddTo<Lanes256>(new(a.Rows, b.Columns), a, b, Budget.Unlimited),
            _ => MatrixProduct.AddTo<Lanes128>(new(a.Rows, b.Columns), a, b, Budget.Unlimited),
        };
        Check.Close(0, (ToOracle(a) * ToOracle(b) - ToOracle(product)).Enumerate().Max(Math.Abs), 1e-15, n + 2);
    }

    [Theory]
    [MemberData(nameof(WidthsAndSizes))]
    public void LuMatchesMathNet(int width, int n) => SolvesLikeMathNet(width, Random(n, n));

    [Theory]
    [InlineData(5, 300)]
    [InlineData(300, 5)]
    [InlineData(40, 17)]
    public void BandedLuMatchesMathNet(int below, int above) => Assert.All(Widths, width =>
        {
            var a = Random(230, 230);
            for (int k = 0; k < a.Data.Length; k++)
            {
                int offset = k % 230 - k / 230;
                a.Data[k] =
                    offset > above || -offset > below ? 0 : a.Data[k] / (1 + offset * offset) + (offset == 0 ? 0.7 : 0);
            }

            SolvesLikeMathNet(width, a);
        });

    [Theory]
    [InlineData(6)]
    [InlineData(150)]
    public void LuReportsASingularMatrix(int n)
    {
        var a = Random(n, n);
        a.Row(3).Clear();
        Assert.False(new LuFactorization(a).Factor(Budget.Unlimited));
    }

    /// <summary>
    /// On a mesh of thousands of coefficients, each of these alone takes longer than a solve may overrun its time
    /// limit.
    /// </summary>
    [Fact]
    public void EveryPassOverALargeMatrixCanBeCancelled()
    {
        var cancelled = new Budget(100, long.MaxValue, () => 0, new CancellationToken(canceled: true));
        var matrix = Random(200, 200);
        Assert.Throws<OperationCanceledException>(() => new Matrix(200, 200, cancelled));
        Assert.Throws<OperationCanceledException>(() =>
            new Methods.Newton.TermBlock(new(0, Language.Operator.Identity), matrix, 0).Update(
                new double[200],
                cancelled
            )
        );
        Assert.Throws<OperationCanceledException>(() => MatrixProduct.Multiply(matrix, matrix, cancelled));
        Assert.Throws<OperationCanceledException>(() => new LuFactorization(matrix).Factor(cancelled));
    }

    [Fact]
    public void IdleCoresChangeNoDigit()
    {
        Matrix alone = Random(700, 700),
            helped = Random(700, 700);
        Assert.True(new LuFactorization(alone).Factor(Budget.Unlimited));
        Assert.True(
            new LuFactorization(helped).Factor(new Budget(100, long.MaxValue, () => 3, CancellationToken.None))
        );
        Assert.Equal(alone.Data, helped.Data);
    }

    private static void SolvesLikeMathNet(int width, Matrix a)
    {
        double[] x = Random(1, a.Rows).Data;
        var oracle = ToOracle(a);
        var right = MathNet.Numerics.LinearAlgebra.Double.DenseVector.OfArray(x);
        var expected = oracle.LU().Solve(right);
        var lu = new LuFactorization(a);
        Assert.True(
            width switch
            {
                512 => lu.Factor<Lanes512>(Budget.Unlimited),
                256 => lu.Factor<Lanes256>(Budget.Unlimited),
                _ => lu.Factor<Lanes128>(Budget.Unlimited),
            }
        );
        lu.Solve(x);
        var found = MathNet.Numerics.LinearAlgebra.Double.DenseVector.OfArray(x);
        Check.Close(0, (found - expected).InfinityNorm(), 1e-9, expected.InfinityNorm());
        Check.Close(0, (oracle * found - right).InfinityNorm(), 1e-14, oracle.InfinityNorm() * found.InfinityNorm());
    }

    private static TheoryData<int, int> Cross(int[] sizes)
    {
        TheoryData<int, int> data = [];
        Array.ForEach(Widths, width => Array.ForEach(sizes, size => data.Add(width, size)));
        return data;
    }

    private static Matrix Random(int rows, int columns)
    {
        var (matrix, random) = (new Matrix(rows, columns), new Random(1000 * rows + columns));
        for (int k = 0; k < matrix.Data.Length; k++)
        {
            matrix.Data[k] = 2 * random.NextDouble() - 1;
        }

        return matrix;
    }

    private static Oracle ToOracle(Matrix matrix) => Oracle.Create(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);
}
