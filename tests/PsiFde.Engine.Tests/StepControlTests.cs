using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Marching;

namespace PsiFde.Engine.Tests;

public class StepControlTests
{
    private const int Points = 16;

    private static readonly StepControl Control = new(Points);

    [Theory]
    [InlineData(1e-6)]
    [InlineData(0.9)]
    public void UnderItsOwnModelSizesSettleJustInsideTheGoal(double firstSize)
    {
        var element = new Element(0, 1e6, firstSize);
        for (int step = 0; step < 20; step++)
        {
            double ratio = Math.Pow(element.Size, Points);
            Assert.InRange(ratio, 0, 1);
            element = new(0, element.End, Control.AfterAcceptance(element, ratio, element.End));
        }

        Assert.InRange(element.Size, 0.85, 1);
    }

    [Fact]
    public void AnErrorOfZeroGivesABoundedGrowth() =>
        Assert.InRange(Control.AfterAcceptance(new(0, 1000, 1), 0, 1001), 2, 4.01);

    [Fact]
    public void NearASingularityAnElementIsBoundedByItsOffset() =>
        Assert.InRange(Control.AfterAcceptance(new(0, 1e-3, 4), 0, 4), 4, 60);

    [Theory]
    [InlineData(1.001)]
    [InlineData(1e4)]
    [InlineData(double.PositiveInfinity)]
    public void ARejectionShrinksTheElementButNeverCollapsesIt(double ratio) =>
        Assert.InRange(Control.AfterRejection(1, ratio), 0.25, 0.8);

    [Fact]
    public void NoSliverIsLeftBeforeAStop()
    {
        for (double wanted = 0.01; wanted < 3; wanted *= 1.03)
        {
            double size = StepControl.Fit(wanted, remaining: 1);
            Assert.True(size == 1 || size <= 0.6, $"{wanted} became {size}");
            Assert.InRange(size, Math.Min(0.5, 0.8 * wanted), 1.2 * wanted);
        }
    }

    [Theory]
    [InlineData(1.3, 1.25)]
    [InlineData(0.99, 0.875)]
    [InlineData(48, 48)]
    public void SizesAreRoundedDownToThreeBinaryDigits(double size, double expected) =>
        Assert.Equal(expected, StepControl.Quantised(size));

    /// <summary>Halving would take 330 trials for the exponent 0.1.</summary>
    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(3)]
    public void AFirstElementFindsItsPowerInAFewTrials(double exponent)
    {
        var control = new FirstStepControl(integralOrder: 0.5, SizeLimit.Of(1e-280, 1));
        double RatioAt(double size) => Math.Pow(size, exponent) / 1e-10;

        double size = control.FirstSize(1);
        for (int trial = 0; trial < 7 && RatioAt(size) > 1; trial++)
        {
            size = control.AfterRejection(size, RatioAt(size));
        }

        Assert.InRange(RatioAt(size), 1e-4, 1);
    }

    [Fact]
    public void AFirstElementStopsAtTheLeastSize()
    {
        var limit = SizeLimit.Of(1e-50, 1);
        var control = new FirstStepControl(integralOrder: 0.5, limit);
        double size = control.FirstSize(1);
        for (int trial = 0; trial < 10; trial++)
        {
            size = control.AfterRejection(size, double.PositiveInfinity);
        }

        Assert.InRange(size, 0.8e-50, 1e-50);
        Assert.True(limit.IsReachedBy(new(0, 0, size)));
    }
}
