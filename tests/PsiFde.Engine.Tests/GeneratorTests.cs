using System.Globalization;
using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Engine.Tests;

/// <summary>The generator of known problems judges the solver, so it is tested first.</summary>
public class GeneratorTests
{
    public static TheoryData<string> Kinds => [.. KnownProblems.Kinds];

    [Fact]
    public void ItsMittagLefflerFunctionIsWithinItsOwnError()
    {
        double[][] rows =
        [
            .. File.ReadLines("mittag-leffler.csv")
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))
                )
                .Where(row => row is [>= 0.2 and <= 2, > 0 and <= 3, ..]),
        ];
        Assert.True(rows.Length > 100);
        Assert.All(rows, row =>
        {
            // The table's z is a decimal, which a double only comes close to.
            var z = new Inexact(row[2], Inexact.Rounding * Math.Abs(row[2]));
            var value = new Response(order: row[0], beta: row[1], rate: 1).MittagLeffler(z);
            Check.Close(row[3], value.Value, value.Error, scale: 1);
            Assert.InRange(value.Error, 0, 1e-11 * Math.Max(1, Math.Abs(row[3])));
        });
    }

    [Fact]
    public void ItsRootsAndIntegralsAreWithinTheirOwnError()
    {
        var root = Inexact.Root(x => -Inexact.Cos(x) - 0.5, 0, 3);
        Check.Close(2 * Math.PI / 3, root.Value, root.Error, scale: 1);
        Assert.InRange(root.Error, 0, 1e-14);

        var integral = Inexact.Integral(x => 120 * x * Inexact.Exp(60 * x * x), 1);
        Check.Close(Math.Exp(60) - 1, integral.Value, integral.Error, scale: 1);
        Assert.InRange(integral.Error / integral.Value, 0, 1e-12);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ItsRequestsAreValidAndFollowFromTheSeed(string kind) => Assert.All(Enumerable.Range(0, 100), seed =>
        {
            var spec = KnownProblems.Draw(kind, seed).Spec;
            Assert.Empty(Check.Shared.Check(spec));
            Assert.Equal(RequestJson.Of(spec), RequestJson.Of(KnownProblems.Draw(kind, seed).Spec));
        });
}
