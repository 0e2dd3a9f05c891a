using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Methods;
using PsiFde.Engine.Methods.Marching;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>The element solve and the growing modes of large systems, against dense solves and against modes.</summary>
public class StructuredSolveTests
{
    private const string Neighbours = "(if(i > 1, u[i - 1], 0) - 2*u[i] + if(i < n, u[i + 1], 0))";
    private const string Mode = "sin(pi*i/(n + 1))";
    private const int Links = 24;

    /// <summary>The chain's differences multiply its first mode by minus this.</summary>
    private static readonly double Rate = 4 * Math.Pow(Math.Sin(Math.PI / (2 * (Links + 1))), 2);

    [Theory]
    [InlineData(1, 0, 0)]
    [InlineData(30, 1, 1)]
    [InlineData(30, 5, 0)]
    [InlineData(30, 2, 7)]
    [InlineData(31, 30, 30)]
    public void ABandIsSolvedAsADenseMatrixIs(int size, int below, int above)
    {
        var random = new Random(size + below);
        Complex Draw() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        var dense = CreateMatrix.Dense<Complex>(size, size);
        var band = new ComplexBand(size, below, above);
        for (int i = 0; i < size; i++)
        {
            for (int j = Math.Max(0, i - below); j <= Math.Min(size - 1, i + above); j++)
            {
                band[i, j] = dense[i, j] = Draw();
            }
        }

        Complex[] x = [.. Enumerable.Range(0, size).Select(_ => Draw())];
        var expected = dense.Solve(CreateVector.DenseOfArray(x));
        Assert.True(band.Factor(Budget.Unlimited));
        band.Solve(x);
        Close(0, (expected - CreateVector.DenseOfArray(x)).InfinityNorm(), 1e-10, expected.InfinityNorm());
    }

    [Theory]
    [InlineData(500, 1, 3)]
    [InlineData(30, 20, 70)]
    public void AShuffledTorusGetsANarrowBand(int length, int width, int widest)
    {
        int size = length * width;
        var random = new Random(1);
        int[] rows = [.. Enumerable.Range(0, size).OrderBy(_ => random.Next())];
        int[] columns = [.. Enumerable.Range(0, size).OrderBy(_ => random.Next())];
        int At(int i, int j) => (i + length) % length * width + (j + width) % width;
        (int Row, int Column)[] entries =
        [
            .. from i in Enumerable.Range(0, length)
            from j in Enumerable.Range(0, width)
            from other in new[] { At(i, j), At(i - 1, j), At(i + 1, j), At(i, j - 1), At(i, j + 1) }
            select (rows[At(i, j)], columns[other]),
        ];

        var order = BandOrder.Of(size, entries);

        Assert.InRange(Math.Max(order.Below, order.Above), 1, widest);
        Assert.All(entries, entry =>
            Assert.InRange(order.ColumnPlaces[entry.Column] - order.RowPlaces[entry.Row], -order.Below, order.Above)
        );
    }

    [Theory]
    [InlineData(8, 0.05)]
    [InlineData(17, 0.6)]
    [InlineData(26, 1)]
    [InlineData(26, 1.9)]
    public void AnIntegralIsTriangularInItsBasis(int points, double order)
    {
        var grid = ElementGrid.ForMarching(new OperatorCache(1 << 20), points, order);
        var basis = ElementJacobians.BasisFor(grid, order);
        var integral = new PowerLawKernel(order).OnElement(grid.Grid, points)(1).Matrix;
        var term = new TermMatrix(basis);
        term.Set(integral);

        // The image of a block's first function has no part in later blocks, and shows the block's number.
        foreach (var (block, (first, isPair)) in basis.Blocks.Index())
        {
            double[] image = new double[points];
            double[] values = new double[points];
            integral.Apply(basis.Series.Row(first), values);
            basis.Coordinates.Transpose().Apply(values, image);
            int end = first + (isPair ? 2 : 1);
            Close(0, Vectors.MaxAbs(image.AsSpan(end)), 1e-13, 1);
            Close(term.Diagonal[block].Real, image[first], 1e-13, 1);
            Close(term.Diagonal[block].Imaginary, isPair ? image[first + 1] : 0, 1e-13, 1);
        }
    }

    /// <summary>A chain that starts in its first mode stays in it, and one equation gives the amplitude.</summary>
    [Theory]
    [InlineData("caputo(#, 0.6) = 600*@", "")]
    [InlineData("caputo(#, 0.7) = 1e10*@ + 1e8*cos(x)*$", "")]
    [InlineData("caputo(#, 1.8) = 600*@", "#'(0) = 0")]
    [InlineData("#' + caputo(#, 0.3) = 100*exp(4*x)*@", "")]
    [InlineData("caputo(#, 0.5 + 0.3*x) = 100*@", "")]
    [InlineData("exp(-2*x)*caputo(exp(2*x)*#, 0.5) = 100*@", "")]
    [InlineData("caputo(#, 0.7) = 100*@ - 3*#(x/2)", "")]
    [InlineData("caputo(#, 0.7) = 100*@ - #^3/$^2", "")]
    public void AChainFollowsItsMode(string equation, string condition)
    {
        string Written(string unknown, string differences, string shape, string text) =>
            text.Replace("#", unknown).Replace("@", differences).Replace("$", shape);
        string conditions = $"#(0) = $;{condition}";
        var single = Problem(Written("u", $"(-{Rate:R}*u)", "1", equation), Written("u", "", "1", conditions));
        var chain = Chain(Written("u[i]", Neighbours, Mode, equation), Written("u[i]", "", Mode, conditions));

        var amplitude = Shared.Solve(single with { Points = chain.Points }).Unknowns["u"];
        AssertMode(Shared.Solve(chain), amplitude.Values!, amplitude.ErrorEstimate);
    }

    [Fact]
    public void UnequalOrdersAndAlgebraicEndsAreSolved()
    {
        // u[i] = 1 + i x², on which the differences are 0.
        const string Order = "(0.1 + 0.9*i/n)";
        var spec = Chain(
            $"caputo(u[i], {Order}) = 1e4*(u[i - 1] - 2*u[i] + u[i + 1]) + 2*i*x^(2 - {Order})/gamma(3 - {Order})",
            "u[i](0) = 1"
        );
        var solution = Shared.Solve(
            spec with
            {
                Unknowns = ["u[0..n + 1]"],
                Equations = ["u[n + 1] = u[n] + x^2", .. spec.Equations!, "u[0] = 1"],
            }
        );

        Assert.True(solution.Converged);
        for (int i = 1; i <= Links; i++)
        {
            var u = solution.Unknowns[$"u[{i}]"];
            Close(1 + i, u.Values![^1], u.ErrorEstimate, 1);
        }
    }

    /// <summary>D^μ u = A u has a mode e^(st) where s^μ is an eigenvalue of A.</summary>
    [Theory]
    [InlineData(0.6, 1)]
    [InlineData(1, 1)]
    [InlineData(1, 3)]
    [InlineData(1, Links)]
    [InlineData(1.7, 2)]
    public void GrowingModesAreThoseOfTheEigenvalues(double order, int reach)
    {
        var random = new Random(reach);
        string conditions = order > 1 ? "u[i](0) = 1;u[i]'(0) = 0" : "u[i](0) = 1";
        string sum = $"sum(j, max(1, i - {reach}), min(n, i + {reach}), 2*u[j])";
        var problem = new ProblemReader(
            Chain($"caputo(u[i], {order}) = {sum}", conditions),
            new(),
            Budget.Unlimited
        ).Build();
        var equations = new CompiledRelations(problem).Equations;
        double[] slopes = new double[equations.Slopes.Length];
        var walk = new ContourWalk(new(equations, problem), slopes, Budget.Unlimited);
        int growing = 0;
        const int Trials = 150;
        for (int trial = 0; trial < Trials; trial++)
        {
            double size = Math.Pow(10, 8 * random.NextDouble());
            double damping = (order > 1 ? 6 : 1.2) * Math.Sqrt(reach) * random.NextDouble();
            var a = CreateMatrix.Dense<double>(Links, Links);
            foreach (var (k, (row, index)) in equations.Slopes.Index())
            {
                var term = equations.Terms[index];
                bool isPhi = term.Operator.Order > 0;
                double entry = size * (random.NextDouble() - 0.5 - (term.Unknown == row ? damping : 0));
                a[row, term.Unknown] += isPhi ? 0 : entry;
                slopes[k] = isPhi ? 1 : -entry;
            }

            bool grows = a.Evd()
                .EigenValues.Any(z => z.Magnitude > 1 && Math.Abs(z.Phase) < order * (Math.PI / 2 - 1e-3));
            Assert.Equal(grows, walk.HasZero(0, 300));
            growing += grows ? 1 : 0;
        }

        Assert.InRange(growing, Trials / 10, Trials - Trials / 10);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("1e-30*u[i]^2")]
    public void AModeIsFollowedAsItGrowsFromRest(string rest)
    {
        string equation = $"u[i]' = 1e4*{Neighbours} + {1e4 * Rate + 300:R}*u[i] + 1e-40*{Mode} - {rest}";
        var solution = Shared.Solve(
            Chain(equation, "u[i](0) = 0") with
            {
                Domain = [0, 0.2],
                Points = (double[])[0.2],
            }
        );
        AssertMode(solution, [1e-40 * Math.Exp(60) / 300], 1e-27);
    }

    [Fact]
    public void WhereTheMeanSlopesSayNothingTheStepsAreStillExact()
    {
        // Each pair is mixed by a fast rotation, which leaves u[i] = i x.
        const string Other = "(i + 1 - 2*mod(i + 1, 2))";
        var spec = Chain(
            $"cos(40*ceil(i/2)*x)*(u[i] - i*x) + (-1)^i*2*(u[{Other}] - {Other}*x)*sin(40*ceil(i/2)*x) = 0",
            ""
        );
        var u = Shared.Solve(spec).Unknowns["u[7]"];
        Close(7, u.Values![^1], 1e-10);
    }

    [Fact]
    public void IdleCoresChangeNoDigit()
    {
        var spec = Chain("caputo(u[i], 0.6) = u[i]*(1 - u[i] - sum(j, 1, n, u[j]/(i + j))/n)", "u[i](0) = 0.5", 60);
        double[] ValuesWith(int idleCores)
        {
            var budget = new Budget(double.PositiveInfinity, long.MaxValue, () => idleCores, default);
            var reader = new ProblemReader(spec with { Tolerance = 1e-4 }, new(), budget);
            var answer = new Dispatch(reader.Build(), new(1 << 24), 100, new()).Solve(reader.Method).Last();
            return answer.Sampled.Magnitudes;
        }

        Assert.Equal(ValuesWith(0), ValuesWith(3));
    }

    [Fact]
    public void ALongChainNeedsLittleMemory()
    {
        // Its dense matrix would take a gigabyte.
        var spec = Chain($"caputo(u[i], 0.6) = {Neighbours}", "u[i](0) = 1", 1000) with { Tolerance = 1e-4 };
        var solution = new Solver(new() { SolveMegabytes = 64 }).Solve(spec);
        Assert.True(solution.Converged);
        Close(1, solution.Unknowns["u[500]"].Values![^1], 1e-12);
    }

    private static ProblemSpec Chain(string equation, string conditions, int links = Links) =>
        new()
        {
            Domain = [0, 1],
            Unknowns = ["u[1..n]"],
            Equations = [$"{equation} for i = 1..n"],
            Conditions =
            [
                .. conditions.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(each => $"{each} for i = 1..n"),
            ],
            Parameters = Named(("n", links)),
            Points = (double[])[0.01, 0.3, 1],
        };

    private static void AssertMode(Solution chain, IReadOnlyList<double> amplitudes, double doubt)
    {
        Assert.True(chain.Converged);
        for (int i = 1; i <= Links; i++)
        {
            var u = chain.Unknowns[$"u[{i}]"];
            foreach (var (amplitude, value) in amplitudes.Zip(u.Values!))
            {
                Close(amplitude * Math.Sin(Math.PI * i / (Links + 1)), value, u.ErrorEstimate + doubt, 1);
            }
        }
    }
}
