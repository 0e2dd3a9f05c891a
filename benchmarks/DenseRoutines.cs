using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using PsiFde.Engine.Numerics;
using DenseMatrix = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix;

namespace PsiFde.Benchmarks;

/// <summary>
/// The dense kernels beside MathNet's managed ones, each on one thread. LU includes a copy of its input.
/// </summary>
public class DenseRoutines
{
    private Matrix source = null!;
    private LuFactorization lu = null!;
    private DenseMatrix mathNet = null!;

    [Params(128, 256, 512, 1024)]
    public int N { get; set; }

    public static int Run()
    {
        var job = Job
            .ShortRun.WithIterationTime(Perfolizer.Horology.TimeInterval.FromMilliseconds(150))
            .WithToolchain(InProcessEmitToolchain.Instance);
        var config = DefaultConfig.Instance.AddJob(job).WithArtifactsPath("artifacts/benchmarks");
        return BenchmarkRunner.Run<DenseRoutines>(config).HasCriticalValidationErrors ? 1 : 0;
    }

    [GlobalSetup]
    public void Setup()
    {
        MathNet.Numerics.Control.UseSingleThread();
        var random = new Random(1);
        mathNet = DenseMatrix.Create(N, N, (_, _) => random.NextDouble() - 0.5);
        source = new(N, N);
        lu = new(new Matrix(N, N));
        mathNet.Values.CopyTo(source.Data, 0);
    }

    [Benchmark]
    public bool Lu()
    {
        source.Data.CopyTo(lu.Matrix.Data, 0);
        return lu.Factor(Budget.Unlimited);
    }

    [Benchmark]
    public object MathNetLu() => mathNet.LU();

    [Benchmark]
    public object Product()
    {
        lu.Matrix.Clear(Budget.Unlimited);
        return MatrixProduct.AddTo(lu.Matrix, source, source, Budget.Unlimited);
    }

    [Benchmark]
    public object MathNetProduct() => mathNet * mathNet;

    [Benchmark]
    public object GaussNodes() => Engine.Jacobi.JacobiZeros.Of(default, N);

    /// <summary>The same nodes as eigenvalues of the dense matrix of the recurrence.</summary>
    [Benchmark]
    public object MathNetGaussNodes() =>
        DenseMatrix
            .Create(N, N, (i, j) =>
                Math.Abs(i - j) == 1 ? Math.Max(i, j) / Math.Sqrt(4.0 * Math.Max(i, j) * Math.Max(i, j) - 1) : 0
            )
            .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric);
}
