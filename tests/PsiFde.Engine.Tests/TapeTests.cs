using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tests;

/// <summary>Many expressions, and their slopes, evaluated at once.</summary>
public sealed class TapeTests
{
    private readonly Graph graph = new(Budget.Unlimited);

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(16)]
    public void MembersShareTheirSweepsAndKeepTheirBits(int width)
    {
        const int Members = 200;
        var u = Unknowns(Members + 1);
        Node Member(int i)
        {
            var flux = graph.Multiply(graph.Subtract(u[i + 1], u[i]), i + 2.0);
            var uptake = graph.Divide(graph.Call(Function.Exp, u[i]), graph.Add(u[i + 1], graph.Constant(3)));
            return graph.Add(graph.Negate(flux), graph.Multiply(uptake, u[i]));
        }

        Node[] roots = [.. Enumerable.Range(0, Members).Select(Member), graph.Constant(5)];
        var tape = new Tape(graph, roots, IsTerm) { Width = width };
        static double ValueOf(int member, int point) => Math.Sin(member + 0.3 * point);
        for (int i = 0; i <= Members; i++)
        {
            Enumerable.Range(0, width).Select(point => ValueOf(i, point)).ToArray().CopyTo(tape.Input(i));
        }

        tape.Run();

        for (int i = 0; i < Members; i++)
        {
            var expected = Enumerable
                .Range(0, width)
                .Select(point => (Own: ValueOf(i, point), Next: ValueOf(i + 1, point)))
                .Select(at => -((at.Next - at.Own) * (i + 2)) + Math.Exp(at.Own) / (at.Next + 3) * at.Own);
            Assert.Equal(expected, tape.Output(i).ToArray());
        }

        Assert.Equal(Enumerable.Repeat(5.0, width), tape.Output(Members).ToArray());
        var layout = new TapeLayout(u, graph.Below(roots).FindAll(node => !IsTerm(node)), roots);
        Assert.InRange(layout.Sweeps.Count, 1, 8);
    }

    [Fact]
    public void ALongSumGivesItsWeightsAndNeedsFewRegisters()
    {
        var u = Unknowns(20_000);
        var sum = u.Select((term, j) => graph.Multiply(term, j + 2.0)).Aggregate(graph.Add);

        var slopes = new Gradients(graph, [sum]).Of(sum);
        var layout = new TapeLayout(u, graph.Below([sum]).FindAll(node => !IsTerm(node)), [sum]);

        Assert.Equal(u.Select((_, j) => j + 2.0), u.Select(term => slopes[term].Value));
        Assert.InRange(layout.Registers - u.Length, 1, 8);
    }

    [Fact]
    public void AllSlopesAtOnceAreThoseTakenOneByOne()
    {
        var random = new Random(14);
        var u = Unknowns(6);
        List<Node> nodes = [.. u, graph.X, graph.Constant(2)];
        Node Any() => nodes[random.Next(nodes.Count)];
        for (int i = 0; i < 200; i++)
        {
            nodes.Add(
                random.Next(7) switch
                {
                    0 or 1 => graph.Add(Any(), Any()),
                    2 => graph.Subtract(Any(), Any()),
                    3 => graph.Multiply(Any(), Any()),
                    4 => graph.Divide(Any(), u[0]),
                    5 => graph.If(graph.Less(Any(), Any()), Any(), Any()),
                    _ => graph.Call(Function.Sqrt, Any()),
                }
            );
        }

        Node[] roots = [.. nodes.TakeLast(40)];
        var gradients = new Gradients(graph, roots);

        foreach (var root in roots)
        {
            Assert.Equal(
                u.Select(term => graph.Partial(root, term)),
                u.Select(term => gradients.Of(root).GetValueOrDefault(term, graph.Zero))
            );
        }
    }

    private static bool IsTerm(Node node) => node.Op == Op.Term;

    private Node[] Unknowns(int count) =>
        [.. Enumerable.Range(0, count).Select(k => graph.Of(new Term(k, Operator.Identity)))];
}
