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
    /// <summary>A slope's entries in the gradients, in the lists here and on the tape, rounded up.</summary>
    private const int DoublesPerSlope = 16;

    private readonly Tape tape;
    private readonly Sampler data;
    private readonly int[] termInputs;
    private readonly int[] dataInputs;
    private readonly int[] modeInputs;
    private Matrix dataValues = new(0, 0);

    public Residuals(Graph graph, Relation[] relations)
    {
        Relations = relations;
        Terms = Problem.TermsOf(graph, relations);
        Node[] values = Array.ConvertAll(relations, relation => relation.Node);
        var found = SlopesOf(graph, values);
        Slopes = [.. found.Select(slope => (slope.Relation, slope.Term))];
        Node[] slopes = [.. found.Select(slope => slope.Node)];
        HasConstantSlopes = Array.TrueForAll(slopes, slope => slope.IsConstant);
        Node[] roots = [.. values, .. slopes];
        NonlinearTerms = TermsUnder(graph, [.. ArgumentsOfCalls(graph, roots), .. slopes]);

        tape = new(graph, roots, node => node.Op is Op.Term or Op.Mode || (!node.HasUnknown && !node.IsConstant));
        var inputs = Enumerable.Range(0, tape.Inputs.Length);

        // The terms and the inputs are both in the order of their nodes.
        termInputs = [.. inputs.Where(input => tape.Inputs[input].Op == Op.Term)];
        modeInputs = [.. inputs.Where(input => tape.Inputs[input].Op == Op.Mode)];
        dataInputs = [.. inputs.Where(input => !tape.Inputs[input].HasUnknown)];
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

    public bool HasConstantSlopes { get; }

    public bool HasData => dataInputs.Length > 0;

    /// <summary>False if τ alone will do, which spares the inversion of ψ.</summary>
    public bool NeedsX { get; }

    /// <summary>Computes the data at some positions. A jitter other than 0 disturbs it as rounding would.</summary>
    public void Load(ReadOnlySpan<Position> positions, KnownTermValues knownTerms, int jitter = 0)
    {
        tape.Width = positions.Length;
        if (!HasData)
        {
            return;
        }

        data.KnownTermValues = knownTerms;
        if (dataValues.Columns == positions.Length)
        {
            data.Sample(positions, dataValues, jitter);
        }
        else
        {
            dataValues = data.Sample(positions, jitter);
        }

        for (int k = 0; k < dataInputs.Length; k++)
        {
            dataValues.Row(k).CopyTo(tape.Input(dataInputs[k]));
        }
    }

    /// <summary>Gives the held switches their modes, after <see cref="Load"/>.</summary>
    public void Hold(ReadOnlySpan<double> modes)
    {
        foreach (int input in modeInputs)
        {
            tape.Input(input).Fill(modes[(int)tape.Inputs[input].Value]);
        }
    }

    public bool DataIsFiniteAt(int point) =>
        Enumerable.Range(0, dataInputs.Length).All(k => double.IsFinite(dataValues[k, point]));

    /// <summary>Where the caller puts a term's values, before <see cref="Run"/>.</summary>
    public Span<double> Input(int term) => tape.Input(termInputs[term]);

    public void Run(int jitter = 0) => tape.Run(jitter);

    public ReadOnlySpan<double> Value(int relation) => tape.Output(relation);

    /// <summary>The values of one of the <see cref="Slopes"/>.</summary>
    public ReadOnlySpan<double> Slope(int index) => tape.Output(Relations.Length + index);

    /// <summary>A switch such as u &gt; 0 has the slope 0, and is nonlinear all the same.</summary>
    private static IEnumerable<Node> ArgumentsOfCalls(Graph graph, Node[] roots) =>
        graph.Below(roots, node => !node.HasUnknown).Where(node => node.Op is Op.Call or Op.If).Select(node => node.A!);

    private static Term[] TermsUnder(Graph graph, Node[] roots) =>
        [.. graph.Below(roots, node => !node.HasUnknown).Where(node => node.Op == Op.Term).Select(node => node.Term)];

    /// <summary>Each relation's slope by each term that it holds, in the order of the <see cref="Terms"/>.</summary>
    private List<(int Relation, int Term, Node Node)> SlopesOf(Graph graph, Node[] values)
    {
        var gradients = new Gradients(graph, values);
        var indexOf = Terms.Index().ToDictionary(each => graph.Of(each.Item), each => each.Index);
        List<(int Relation, int Term, Node Node)> slopes = [];
        for (int relation = 0; relation < values.Length; relation++)
        {
            var own = gradients.Of(values[relation]);
            graph.Budget.Check();
            graph.Budget.Require((double)DoublesPerSlope * (slopes.Count + own.Count), "The slopes of the equations");
            foreach (var (term, slope) in own.OrderBy(each => each.Key.Id))
            {
                slopes.Add((relation, indexOf[term], slope));
            }
        }

        return slopes;
    }
}
