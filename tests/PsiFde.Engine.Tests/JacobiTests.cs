using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;
using static MathNet.Numerics.SpecialFunctions;

namespace PsiFde.Engine.Tests;

/// <summary>
/// The identities of Zhao, Zhao, Li and Li, section 3. Gammas here are MathNet's, so that they are not the engine's
/// own.
/// </summary>
public class JacobiTests
{
    /// <summary>α + β = 0 and −1 are where the printed recurrences divide by zero.</summary>
    public static TheoryData<double, double> Families =>
        new()
        {
            { 0, 0 },
            { -0.5, -0.5 },
            { 0.5, 0.5 },
            { 0.3, -0.3 },
            { -0.2, -0.8 },
            { 1, 1 },
            { 2.5, -0.9 },
        };

    [Theory]
    [MemberData(nameof(Families))]
    public void PolynomialsAreOrthogonalWithThePrintedNorms(double alpha, double beta)
    {
        JacobiFamily family = new(alpha, beta);
        var rule = QuadratureRule.Create(RuleKind.Gauss, family, 13);
        for (int n = 1; n <= 12; n++)
        {
            double norm =
                Math.Pow(2, alpha + beta + 1)
                * G(n + alpha + 1)
                * G(n + beta + 1)
                / ((2 * n + alpha + beta + 1) * Factorial(n) * G(n + alpha + beta + 1));
            for (int m = 0; m <= n; m++)
            {
                Check.Close(
                    m == n ? norm : 0,
                    Integrate(rule, s => family.Value(n, s) * family.Value(m, s)),
                    1e-12,
                    norm
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void RulesAreExactToTheirDegreeAndNoFurther(double alpha, double beta)
    {
        foreach (
            var (kind, loss) in new[]
            {
                (RuleKind.Gauss, 1),
                (RuleKind.Radau, 2),
                (RuleKind.SkewedRadau, 3),
                (RuleKind.Lobatto, 3),
            }
        )
        {
            var rule = QuadratureRule.Create(kind, new(alpha, beta), 5);
            for (int k = 0; k <= 10 - loss + 1; k++)
            {
                double error = Math.Abs(Integrate(rule, s => Math.Pow((1 + s) / 2, k)) / Moment(alpha, beta, k) - 1);
                Assert.True(k <= 10 - loss ? error < 1e-12 : error > 1e-8, $"{kind}, degree {k}: {error}");
            }
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void RulesAndInterpolationHoldAtDegree1024(double alpha, double beta)
    {
        foreach (var (kind, count) in new[] { (RuleKind.Gauss, 1024), (RuleKind.Lobatto, 1025) })
        {
            var rule = QuadratureRule.Create(kind, new(alpha, beta), count);
            Assert.All(rule.Nodes.Zip(rule.Nodes.Skip(1)), pair => Assert.True(pair.First < pair.Second));
            Check.Close(Moment(alpha, beta, 7), Integrate(rule, s => Math.Pow((1 + s) / 2, 7)), 1e-12);

            double[] coefficients = new double[count];
            rule.Transform(count).Apply(Array.ConvertAll(rule.Nodes, s => Math.Sin(300 * s)), coefficients);
            Check.Close(
                Math.Sin(300 * 0.123),
                new JacobiPolynomials(rule.Family, count).Sum(coefficients, 0.123),
                1e-10,
                1
            );
        }
    }

    [Fact]
    public void ChebyshevNodesAndWeightsAreThoseOfTheCosineFormula()
    {
        var rule = QuadratureRule.Create(RuleKind.Lobatto, new(-0.5, -0.5), 1025);
        Assert.All(Enumerable.Range(0, 1025), j =>
        {
            Check.Close(-double.CosPi(j / 1024.0), rule.Nodes[j], 3e-16, 1);
            Check.Close(Math.PI / (j % 1024 == 0 ? 2048 : 1024), rule.Weights[j], 1e-10);
        });
    }

    [Fact]
    public void ProjectionGivesTheLegendreSeriesOfTheExponential()
    {
        var rule = QuadratureRule.Create(RuleKind.Gauss, default, 20);
        double[] coefficients = new double[2];
        rule.Transform(2).Apply(Array.ConvertAll(rule.Nodes, Math.Exp), coefficients);
        Check.Close(Math.Sinh(1), coefficients[0], 1e-14);
        Check.Close(3 / Math.E, coefficients[1], 1e-14);
    }

    /// <summary>By Gauss–Jacobi quadrature of the defining integral, which is exact for polynomials.</summary>
    [Theory]
    [MemberData(nameof(Families))]
    public void RecurrenceGivesTheIntegralsOfItsDefinition(double alpha, double beta)
    {
        JacobiFamily family = new(alpha, beta);
        double[] left = new double[1025],
            right = new double[1025];
        foreach (double order in new[] { 0.3, 1.6 })
        {
            var rule = QuadratureRule.Create(RuleKind.Gauss, new(order - 1, 0), 513);
            foreach (double s in new[] { -0.9, 0.35, 0.999 })
            {
                new PolynomialOperator(family, 1025, -order, false, right: false).Values(s, left);
                new PolynomialOperator(family, 1025, -order, false, right: true).Values(s, right);
                foreach (int n in new[] { 0, 1, 2, 3, 40, 1024 })
                {
                    double size = Math.Max(1, Math.Max(Math.Abs(family.Value(n, 1)), Math.Abs(family.Value(n, -1))));
                    Check.Close(
                        Math.Pow((1 + s) / 2, order)
                            / G(order)
                            * Integrate(rule, y => family.Value(n, -1 + (1 + s) * (1 + y) / 2)),
                        left[n],
                        1e-12,
                        size
                    );
                    Check.Close(
                        Math.Pow((1 - s) / 2, order)
                            / G(order)
                            * Integrate(rule, y => family.Value(n, 1 - (1 - s) * (1 + y) / 2)),
                        right[n],
                        1e-12,
                        size
                    );
                }
            }
        }
    }

    [Theory]
    [InlineData(0.4)]
    [InlineData(1.7)]
    [InlineData(-0.6)]
    public void RecurrenceAgreesWithTheClosedFormToDegree1024(double order)
    {
        double[] recurrence = new double[1025],
            closed = new double[1025];
        foreach (double s in new[] { -0.999, 0.1, 1 })
        {
            new PolynomialOperator(new(0.7, 0), 1025, order, caputo: false, right: false).Values(s, recurrence);
            new WeightedJacobi(new(0.7, 0), -order, 1025).Values(s, 1 + s, closed);
            Check.Close(0, recurrence.Zip(closed, (p, q) => Math.Abs(p - q)).Max(), 1e-10, Vectors.MaxAbs(closed));
        }
    }

    /// <summary>
    /// Two closed forms, one of each side, make the fractional Sturm–Liouville operator, and return to the family they
    /// left.
    /// </summary>
    [Theory]
    [InlineData(0.5, 0.2, 0.6)]
    [InlineData(1.2, -0.4, 1.5)]
    public void SturmLiouvilleEigenvaluesAreThePrintedOnes(double alpha, double beta, double mu)
    {
        var inner = new WeightedJacobi(new JacobiFamily(alpha, beta).Mirrored, -mu, 9);
        var outer = new WeightedJacobi(inner.Image.Family.Mirrored, -mu, 9);
        Check.Close(alpha, outer.Image.Family.Alpha, 1e-15);
        Check.Close(beta, outer.Image.Family.Beta, 1e-14);
        for (int n = 1; n < 9; n++)
        {
            double eigenvalue = G(n + alpha + 1) * G(n + beta + mu + 1) / (G(n + alpha - mu + 1) * G(n + beta + 1));
            Check.Close(eigenvalue, inner.Factors[n] * outer.Factors[n], 1e-12);
        }

        // The same by quadrature, under ψ = log x.
        string j = FormattableString.Invariant($"jacobi(3, {alpha}, {beta}, kappa*tau - 1)"),
            image = FormattableString.Invariant($"jacobi(3, {alpha - mu}, {beta + mu}, kappa*tau - 1)");
        Check.Same(
            FormattableString.Invariant($"{inner.Factors[3]:R}*(psi_b - psi)^({alpha} - {mu})*{image}"),
            FormattableString.Invariant($"rl_right((psi_b - psi)^{alpha}*{j}, {mu})"),
            1,
            3,
            "log(x)",
            1e-11
        );
        Check.Same(
            FormattableString.Invariant($"{outer.Factors[3]:R}*tau^{beta}*{j}"),
            FormattableString.Invariant($"rl(tau^({beta} + {mu})*{image}, {mu})"),
            1,
            3,
            "log(x)",
            1e-11
        );
    }

    /// <summary>Against Gauss panels that halve toward the element's end.</summary>
    [Theory]
    [InlineData(0.05)]
    [InlineData(0.7)]
    [InlineData(2.4)]
    public void IntegralsBeyondAnElementMatchQuadrature(double order)
    {
        var (integrals, rule) = (new PowerLawIntegrals(order, 20), QuadratureRule.Create(RuleKind.Gauss, default, 40));
        double[] values = new double[20];
        foreach (double gap in new[] { 1e-14, 1e-6, 1e-3, 0.01, 1, 1e4 })
        {
            integrals.Beyond(1, gap, values);
            foreach (int k in new[] { 0, 1, 7, 19 })
            {
                double expected = Enumerable
                    .Range(0, 100)
                    .Sum(panel =>
                        Math.ScaleB(1, -panel - 2)
                        * Integrate(rule, s =>
                            Math.ScaleB(3 + s, -panel - 2) is var distance
                                ? Math.Pow(gap + distance, order - 1) * JacobiFamily.Legendre.Value(k, 1 - 2 * distance)
                                : 0
                        )
                    );
                Check.Close(expected / G(order), values[k], 1e-13, values[0]);
            }
        }
    }

    private static double G(double x) => MathNet.Numerics.SpecialFunctions.Gamma(x);

    private static double Moment(double alpha, double beta, int k) =>
        Math.Pow(2, alpha + beta + 1) * Beta(alpha + 1, beta + k + 1);

    private static double Integrate(QuadratureRule rule, Func<double, double> f) =>
        rule.Nodes.Zip(rule.Weights, (s, w) => w * f(s)).Sum();
}
