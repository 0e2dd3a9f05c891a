namespace PsiFde.Engine.Tests;

/// <summary>The start of a large system, from conditions that can be read one at a time and from others.</summary>
public sealed class DirectStartTests
{
    private const int Members = 20;

    /// <summary>Each pair gives u(0) = i/2 and u′(0) = 1 − i/2.</summary>
    [Theory]
    [InlineData("2*u[i](0) = i", "u[i]'(0) = 1 - i/2")]
    [InlineData("u[i]'(0) + u[i](0) = 1", "2*u[i](0) = i")]
    [InlineData("u[i]'(0) + u[i](0) = 1", "u[i]'(0) - u[i](0) = 1 - i")]
    public void TheConditionsGiveEachMemberItsLine(string first, string second)
    {
        var solution = new Solver().Solve(Lines(first, second));

        Assert.True(solution.Converged);
        for (int i = 1; i <= Members; i++)
        {
            Assert.Equal(2 - i / 2.0, solution.Unknowns[$"u[{i}]"].Values![^1], 1e-13);
        }
    }

    [Fact]
    public void ConditionsThatRepeatEachOtherAreSingular()
    {
        var spec = Lines("u[i](0) + u[i]'(0) = 1", "2*u[i](0) + 2*u[i]'(0) = 2");

        Assert.Throws<NoAnswerException>(() => new Solver().Solve(spec));
    }

    private static ProblemSpec Lines(string first, string second) =>
        new()
        {
            Domain = [0, 2],
            Unknowns = [$"u[1..{Members}]"],
            Equations = [$"caputo(u[i], 1.5) = 0 for i = 1..{Members}"],
            Conditions = [$"{first} for i = 1..{Members}", $"{second} for i = 1..{Members}"],
        };
}
