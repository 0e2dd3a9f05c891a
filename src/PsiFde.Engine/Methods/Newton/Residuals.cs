using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// Relations F(data, terms) and their slopes ∂F/∂term, over a span of points. The data, which is all that holds
/// no unknown, is computed once for the points, and only the rest in each Newton step.
/// </summary>
internal sealed class Residuals
{
    private readonly Tape tape;
    private readonly Sampler data;
    private readonly int[] termInputs,
        dataInputs;
    private Matrix sampled = new(0, 0);

    public Residuals(Graph graph, Relation[] relations)
    {
        Relations = relations;
        Terms = Problem.TermsOf(graph, relations);
        List<Node> roots = [.. relations.Select(relation => relation.Node)];
        List<(int, int)> slopes = [];
        for (int i = 0; i < relations.Length; i++)
        {
            foreach (var term in relations.Length == 1 ? Terms : Problem.TermsOf(graph, [relations[i]]))
            {
                slopes.Add((i, Array.IndexOf(Terms, term)));
                roots.Add(graph.Partial(relations[i].Node, graph.Of(term)));
            }
        }

        Slopes = [.. slopes];
        var curved = graph
            .Below([.. roots], node => !node.HasUnknown)
            .Where(node => node.Op is Op.Call or Op.If)
            .Select(node => node.A!)
            .Concat(roots.Skip(relations.Length));
        NonlinearTerms = Problem.TermsOf(graph, curved.Select(node => new Relation(node, null!)));

        tape = new(graph, [.. roots], node => node.Op == Op.Term || (!node.HasUnknown && !node.IsConstant));
        termInputs = Array.ConvertAll(Terms, term => Array.IndexOf(tape.Inputs, graph.Of(term)));
        dataInputs = [.. Enumerable.Range(0, tape.Inputs.Length).Except(termInputs)];
        data = new(graph, Array.ConvertAll(dataInputs, input => tape.Inputs[input]));
        NeedsX = data.NeedsX || Array.Exists(Terms, term => term.Operator.Varying is not null);
    }

    public Relation[] Relations { get; }

    public Term[] Terms { get; }

    /// <summary>The slopes that are not zero by structure.</summary>
    public (int Relation, int Term)[] Slopes { get; }

    /// <summary>The terms whose values the slopes or a switch depend on.</summary>
    public Term[] NonlinearTerms { get; }

    public bool IsLinear => NonlinearTerms.Length == 0;

    public bool HasData => dataInputs.Length > 0;

    public bool NeedsX { get; }

    public void Load(ReadOnlySpan<Position> positions, KnownTermValues known, int jitter = 0)
    {
        tape.Width = positions.Length;
        if (!HasData)
        {
            return;
        }

        data.KnownTermValues = known;
        if (sampled.Columns == positions.Length)
        {
            data.Sample(positions, sampled, jitter);
        }
        else
        {
            sampled = data.Sample(positions, jitter);
        }

        for (int k = 0; k < dataInputs.Length; k++)
        {
            sampled.Row(k).CopyTo(tape.Input(dataInputs[k]));
        }
    }

    public bool DataIsFiniteAt(int point) =>
        Enumerable.Range(0, dataInputs.Length).All(k => double.IsFinite(sampled[k, point]));

    public Span<double> Input(int term) => tape.Input(termInputs[term]);

    public void Run(int jitter = 0) => tape.Run(jitter);

    public Span<double> Value(int relation) => tape.Output(relation);

    public Span<double> Slope(int index) => tape.Output(Relations.Length + index);
}
