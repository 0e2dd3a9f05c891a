using static PsiFde.Engine.Tests.NoisyRelaxation;

namespace PsiFde.Engine.Tests;

/// <summary>What a fit finds, against closed forms that made the data.</summary>
public class FitTests
{
    /// <summary>
    /// Parameters anywhere: the equation, conditions, ψ, the exact solution, and the starts and true values.
    /// </summary>
    private static readonly Dictionary<
        string,
        (ProblemSpec Problem, Func<double, double> Exact, double Start, double Truth)
    > Places = new()
    {
        ["ψ"] = (Equation("delta(u) = -u", "u(0) = 1") with { Psi = "log(1 + p*t)" }, t => 1 / (1 + 0.7 * t), 2, 0.7),
        ["domain"] = (
            Equation("caputo(u, 0.5) = 1", "u(a) = 0") with
            {
                Domain = ["p", 5],
            },
            t => 2 * Math.Sqrt((t + 0.4) / Math.PI),
            0,
            -0.4
        ),
        ["breakpoint"] = (Equation("u' = (t > p)", "u(0) = 1"), t => 1 + Math.Max(0, t - 2.1), 1.5, 2.1),
        ["impulse"] = (
            Equation("u' = -u + p*dirac(t - 1.1)", "u(0) = 0"),
            t => t > 1.1 ? 3 * Math.Exp(1.1 - t) : 0,
            1,
            3
        ),
        ["event"] = (
            Equation("u' = 1", "u(0) = 0") with
            {
                Events = [new() { When = "u > 3.1", Set = Check.Named(("u", "p")) }],
            },
            t => t < 3.1 ? t : t - 3.1 + 0.5,
            0,
            0.5
        ),
        ["boundary"] = (Equation("u'' = p^2*u", "u(0) = 0;u(5) = 1"), t => Math.Sinh(0.6 * t) / Math.Sinh(3), 1, 0.6),
        ["one domain"] = (
            Equation("u' = -p*u", "u(0) = 1") with
            {
                Method = new() { Name = "collocation" },
            },
            t => Math.Exp(-0.6 * t),
            1,
            0.6
        ),
        ["nonlinear"] = (Equation("u' = p*u*(1 - u)", "u(0) = 0.1"), t => 1 / (1 + 9 * Math.Exp(-1.3 * t)), 0.5, 1.3),
        ["beside a blow-up"] = (Equation("u' = p*u^2", "u(0) = 1"), t => 1 / (1 - 0.19 * t), 0.01, 0.19),
        ["order within (1, 2]"] = (
            Equation("caputo(u, p) = 1", "u(0) = 0;u'(0) = 0"),
            t => Math.Pow(t, 1.5) / (0.75 * Math.Sqrt(Math.PI)),
            2,
            1.5
        ),
    };

    public static TheoryData<string> PlaceNames => [.. Places.Keys];

    [Theory]
    [MemberData(nameof(PlaceNames))]
    public void AParameterIsFoundWhereverItStands(string place)
    {
        var (problem, exact, start, truth) = Places[place];
        var fit = Converged(Of(problem with { Data = Table("u", Sample(exact, 0, noise: 0)) }, ("p", start)));
        Check.Close(truth, fit.Parameters["p"].Value, 1e-8);
    }

    [Fact]
    public void ALineHasTheTextbookStatistics()
    {
        double[] y = Sample(t => 1 + 2 * t, seed: 1);
        var fit = Converged(Of(Expression("c + m*t", y), ("c", 0), ("m", 0)));

        int n = y.Length;
        double mean = Times.Average();
        double spread = Times.Sum(t => (t - mean) * (t - mean));
        double slope = Times.Zip(y, (t, v) => (t - mean) * v).Sum() / spread;
        double[] residuals = [.. Times.Zip(y, (t, v) => y.Average() + slope * (t - mean) - v)];
        double squares = residuals.Sum(r => r * r);
        double s = Math.Sqrt(squares / (n - 2));
        const double Student23 = 2.068657610419;

        var m = fit.Parameters["m"];
        Check.Close(slope, m.Value, 1e-7);
        Check.Close(s / Math.Sqrt(spread), m.StandardError!.Value, 1e-6);
        Check.Close(Student23 * s / Math.Sqrt(spread), m.Interval![1] - m.Value, 1e-6);
        Check.Close(-mean / Math.Sqrt(spread / n + mean * mean), fit.Correlation[0][1], 1e-6);
        Check.Close(n * Math.Log(squares / n) + 4, fit.Aic, 1e-8);
        Assert.Equal(n - 2, fit.DegreesOfFreedom);
        Check.Close(residuals[3], fit.Results[0].Residuals!["value"][3], 1e-6, scale: 1);

        var band = fit.Results[0].Bands!["value"];
        Check.Close(
            Student23 * s * Math.Sqrt(1.0 / n + Math.Pow(band.X[7] - mean, 2) / spread),
            band.High[7] - band.Values[7],
            1e-6
        );
    }

    [Fact]
    public void AColumnOfSigmasGivesTheWeightedMean()
    {
        double[] y = Sample(_ => 3, seed: 2);
        var columns = new Dictionary<string, DataColumn>
        {
            ["t"] = Times,
            ["value"] = y,
            ["error"] = Times,
        };
        var spec = Of(Expression("c", y) with { Data = new() { Columns = columns } }, ("c", 1));
        var fit = Converged(spec with { Sigma = new Dictionary<string, Noise> { ["value"] = "error" } });

        double weight = Times.Sum(t => 1 / (t * t));
        var c = fit.Parameters["c"];
        Check.Close(Times.Zip(y, (t, v) => v / (t * t)).Sum() / weight, c.Value, 1e-7);
        Check.Close(1.959963984540 / Math.Sqrt(weight), c.Interval![1] - c.Value, 1e-6);
        Check.Close(fit.SumOfSquares + 2, fit.Aic, 1e-12);
        Assert.Contains(fit.Results[0].Data!.Columns, column => column is { Name: "error", Role: "sigma" });
    }

    [Fact]
    public void LogResidualsWeighEveryDecadeAlike()
    {
        double[] y = Array.ConvertAll(Sample(t => -2 * t, seed: 3), Math.Exp);
        var problem = Equation("u' = -k*u", "u(0) = 1") with { Data = Table("u", y) };
        var k = Converged(Of(problem, ("k", 1)) with { Residuals = "log" }).Parameters["k"];
        double best = -Times.Zip(y, (t, v) => t * Math.Log(v)).Sum() / Times.Sum(t => t * t);
        Check.Close(best, k.Value, 2e-3, k.StandardError);
    }

    [Theory]
    [InlineData("p", 1)]
    [InlineData("2*p", 0.5)]
    public void AnOrderStopsWhereItsConditionsEnd(string order, double wall)
    {
        var problem = Equation($"caputo(u, {order}) = k", "u(0) = 0") with
        {
            Data = Table("u", Sample(t => Math.Pow(t, 1.2), 4)),
        };
        var fit = Converged(Of(problem, ("p", 0.3), ("k", 1)));
        Check.Close(wall, fit.Parameters["p"].Value, 1e-8);
        Assert.Equal("at-bound", Assert.Single(fit.Warnings).Code);
    }

    [Fact]
    public void ALimitOnASumOfParametersIsNoMinimum()
    {
        var problem = Equation("caputo(u, p + q) = q", "u(0) = 0") with
        {
            Data = Table("u", Sample(t => 0.3 * Math.Pow(t, 1.5), 4)),
        };
        var fit = Check.Shared.Fit(Of(problem, ("p", 0.3), ("q", 0.1)));
        Assert.Equal((false, "no-minimum"), (fit.Converged, fit.Warnings[0].Code));
    }

    [Fact]
    public void AProductLeavesTheOtherErrorsAsTheyWere()
    {
        var plain = Fit(seed: 5);
        var problem = (ProblemSpec)plain.Problem with { Equations = ["caputo(u, mu) = -k1*k2*u"] };
        var fit = Converged(Of(problem, ("mu", 0.5), ("k1", 1), ("k2", 2), ("u0", 1)));

        Assert.Contains("k1 and k2", Assert.Single(fit.Warnings, warning => warning.Code == "unidentifiable").Message);
        Assert.Null(fit.Parameters["k1"].Interval);
        double expected = Converged(plain).Parameters["mu"].StandardError!.Value * Math.Sqrt(22.0 / 21);
        Check.Close(expected, fit.Parameters["mu"].StandardError!.Value, 1e-3);
    }

    /// <summary>Each start has no slope toward the minimum.</summary>
    [Theory]
    [InlineData("exp(-p*t) + exp(-q*t)", 1, 1)]
    [InlineData("exp(-p^2*t) + exp(-q*t)", 0, 3)]
    [InlineData("exp(-p*t) + exp(-q*t)", 0.3, 900)]
    public void ASaddleOrPlateauIsLeft(string model, double p, double q)
    {
        double[] y = Sample(t => Math.Exp(-0.3 * t) + Math.Exp(-3 * t), 0, noise: 0);
        Assert.InRange(Converged(Of(Expression(model, y), ("p", p), ("q", q))).SumOfSquares, 0, 1e-20);
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e9)]
    [InlineData(1e15)]
    public void AnAmplitudeMayStartFarBelowTheData(double size)
    {
        var relaxation = Equation("caputo(u, mu) = -k*u", "u(0) = u0");
        double[] y = Sample(
            t => size * Math.Exp(t) * MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(t)),
            0,
            noise: 0
        );
        var fit = Converged(Of(relaxation with { Data = Table("u", y) }, ("mu", 0.8), ("k", 2), ("u0", 1)));
        Check.Close(0.5, fit.Parameters["mu"].Value, 1e-6);
        Check.Close(size, fit.Parameters["u0"].Value, 1e-6);

        y = Sample(t => size * (2 * Math.Exp(-t) + 0.3), 0, noise: 0);
        fit = Converged(Of(Expression("A*exp(-k*t) + c", y), ("A", 1), ("k", 10), ("c", 1)));
        Check.Close(1, fit.Parameters["k"].Value, 1e-8);
    }

    [Fact]
    public void ASlopeThatRoundingHidesIsTakenWithALongerStep()
    {
        double[] y = Sample(t => 1e12 * (Math.Exp(-t) + 0.1 * t), 0, noise: 0);
        var fit = Converged(Of(Expression("1e12*exp(-t) + A*t", y), ("A", 1)));
        Check.Close(1e11, fit.Parameters["A"].Value, 1e-8);
    }

    [Theory]
    [InlineData(1e20)]
    [InlineData(-1e20)]
    public void AValueThatHasRunOffIsBroughtBack(double start)
    {
        double[] y = Sample(t => 1 / (0.1 + Math.Exp(-t)), 0, noise: 0);
        var fit = Converged(
            Of(Expression("1/(1/K + exp(-r*t))", y), ("K", start), ("r", 1)) with
            {
                Residuals = "log",
            }
        );
        Check.Close(10, fit.Parameters["K"].Value, 1e-8);
    }

    /// <summary>The data lie above the model for every K, so the sum falls all the way to infinity.</summary>
    [Fact]
    public void AValueThatIsBestAtInfinityIsNoMinimum()
    {
        double[] y = Sample(t => t + 1, seed: 1);
        var fit = Check.Shared.Fit(Of(Expression("m*t - 1/K^2", y), ("m", 1), ("K", 1e12)));
        Assert.Equal((false, "no-minimum"), (fit.Converged, fit.Warnings[0].Code));
    }

    [Theory]
    [InlineData("(1/p + 1/q)*t")]
    [InlineData("p*exp(q)*t")]
    [InlineData("(p^2 + q^2)*t")]
    public void ACurvedValleyThatIsLevelIsAMinimum(string model)
    {
        var fit = Converged(Of(Expression(model, Sample(t => 2 * t, seed: 1)), ("p", 1), ("q", 3)));
        Assert.Equal("unidentifiable", Assert.Single(fit.Warnings).Code);
    }

    [Fact]
    public void AStepThatLandsBesideAnOpenEndMeetsItsWall()
    {
        var problem = Equation("caputo(u, p) = 1", "u(0) = 0") with
        {
            Data = Table("u", Sample(t => Math.Pow(t, -0.3), 0, noise: 0)),
        };
        Check.Close(1e-4, Converged(Of(problem, ("p", 0.5))).Parameters["p"].Value, 1e-8);
    }

    [Fact]
    public void AResidualThatIsNotFiniteNamesItsRow()
    {
        var spec = Of(Expression("p*(t < 4.9)", Sample(_ => 7, 0, noise: 0)), ("p", 1)) with { Residuals = "log" };
        var failure = Assert.Throws<NoAnswerException>(() => Check.Shared.Fit(spec));
        Assert.Contains("the row at 5, where value is 7,", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void BoundsAloneFindTheLowestOfSeveralMinima()
    {
        var fit = Converged(
            Of(Expression("sin(w*t)", Sample(t => Math.Sin(7.3 * t), 6)), ("w", new() { Min = 0.5, Max = 12 }))
        );
        Check.Close(7.3, fit.Parameters["w"].Value, 1e-3);
        Assert.Equal("several-minima", Assert.Single(fit.Warnings).Code);
    }

    [Fact]
    public void ExactDataWithAValueOfZeroHaveOneMinimum()
    {
        var problem = Equation("u' = c - k*u", "u(0) = 1") with
        {
            Data = Table("u", Sample(t => Math.Exp(-t), 0, noise: 0)),
        };
        var fit = Converged(Of(problem, ("k", 0), ("c", new() { Min = -1, Max = 2 })));
        Check.Close(0, fit.Parameters["c"].Value, 1e-10, scale: 1);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void ALooseToleranceDoesNotMoveTheMinimum()
    {
        var spec = Fit(seed: 7, noise: 1e-6);
        var tight = Converged(spec).Parameters["mu"];
        var loose = Converged(spec with { Problem = spec.Problem with { Tolerance = 1e-2, Points = 3 } });
        Check.Close(tight.Value, loose.Parameters["mu"].Value, 1e-2, tight.StandardError);
        Assert.Equal(3, ((Solution)loose.Results[0]).X!.Count);
    }

    /// <summary>Of 150 fits, 95% is 142.5 with a standard deviation of 2.7.</summary>
    [Fact]
    public void IntervalsCoverTheTruth() =>
        Assert.All(Coverage(Check.Shared, 150), each => Assert.InRange(each.Value, 0.9, 0.995));

    internal static FitSpec Of(RequestSpec problem, params (string Name, FitParameter Value)[] parameters) =>
        new() { Problem = problem, Parameters = parameters.ToDictionary() };

    internal static ProblemSpec Equation(string equation, string conditions) =>
        new()
        {
            Variable = "t",
            Equations = [equation],
            Conditions = conditions.Split(';'),
        };

    private static EvaluationSpec Expression(string text, double[] values) =>
        new()
        {
            Variable = "t",
            Expression = text,
            Data = Table("value", values),
        };

    private static FitResult Converged(FitSpec spec)
    {
        var fit = Check.Shared.Fit(spec);
        Assert.True(fit.Converged, string.Join(" ", fit.Warnings.Select(warning => warning.Message)));
        return fit;
    }
}
