using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// An expression in known functions and terms, read at anchors. It is read three times on the way to one, so that a
/// ratio of factors has its limit where each is 0 or infinite, as ψ′ can be at an end.
/// </summary>
internal sealed class Factor
{
    private readonly Tape tape;
    private readonly AnchorLimits limits;
    private readonly EndSteps steps;
    private readonly Node[] knownParts;

    public Factor(Graph graph, Node pointwise, AnchorLimits limits, EndSteps steps)
    {
        this.limits = limits;
        this.steps = steps;
        tape = new(graph, [pointwise], node => node.Op == Op.Term || !node.HasUnknown) { Width = 1 };
        knownParts = Array.FindAll(tape.Inputs, input => !input.HasUnknown);
        Terms = [.. tape.Inputs.Where(input => input.HasUnknown).Select(input => input.Term)];
    }

    public Term[] Terms { get; }

    /// <summary>Whether a known function in it jumps.</summary>
    public bool JumpsAt(int anchor) => Array.Exists(knownParts, part => steps.JumpOf(part, anchor) != 0);

    /// <summary>Whether it is known and tends to 0 from both sides.</summary>
    public bool VanishesAt(int anchor) =>
        Terms.Length == 0 && limits.Of(knownParts[0], anchor) is { Before.Vanishes: true, After.Vanishes: true };

    /// <summary>Whether it is known, and 0 all around the anchor.</summary>
    public bool IsZeroAround(int anchor) =>
        VanishesAt(anchor) && limits.Of(knownParts[0], anchor) is { Before.Far: 0, After.Far: 0 };

    /// <summary>Its value in one of the readings, which are numbered from the furthest.</summary>
    public double At(int anchor, int reading, Func<Term, double> valueOf)
    {
        foreach (var (k, input) in tape.Inputs.Index())
        {
            tape.Input(k)[0] = input.HasUnknown ? valueOf(input.Term) : Read(input, anchor, reading);
        }

        tape.Run();
        return tape.Output(0)[0];
    }

    private double Read(Node known, int anchor, int reading)
    {
        var approach = limits.Of(known, anchor).After;
        bool isPower = approach.Vanishes || double.IsInfinity(approach.Limit);
        if (isPower && approach.IsDeep)
        {
            ReadOnlySpan<double> values = [approach.Far, approach.Middle, approach.Near];
            return values[reading];
        }

        return approach.Vanishes ? 0 : approach.Limit;
    }
}
