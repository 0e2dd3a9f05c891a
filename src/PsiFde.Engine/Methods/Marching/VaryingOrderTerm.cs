using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A term of variable order m(t), which at each point is the operator of the order there. With
/// u = start terms + I^μ φ it is I^(μ−m(t)) φ, plus the operator on the start terms.
/// </summary>
internal sealed class VaryingOrderTerm : ElementTerm
{
    /// <summary>A share of a segment at which an order is unlikely just to touch a whole number.</summary>
    private const double TypicalPoint = 0.4142135;

    private readonly TermSetting setting;
    private readonly double orderOfPhi;
    private readonly double leastOrder;
    private readonly Sampler sampler;
    private readonly Position[] positions;
    private readonly Matrix sampled;
    private readonly Operator[] operators;
    private readonly double[] kernelOrders;
    private readonly double[] part;

    /// <summary>The resets of the k-th derivative, each I^(k+1) of a mass, by k.</summary>
    private readonly Dictionary<double, History> resets = [];

    public VaryingOrderTerm(Term term, TermSetting setting)
        : base(term, setting.Grid)
    {
        this.setting = setting;
        var problem = setting.Problem;
        int points = setting.Grid.Width;
        orderOfPhi = problem.Unknowns[term.Unknown].Order;
        leastOrder = problem.LeastOrderOf(Operator);
        sampler = new(problem.Graph, [Operator.Varying!]);
        positions = new Position[points];
        sampled = new(1, points);
        operators = new Operator[points];
        kernelOrders = new double[points];
        part = new double[points];
        IsPhi = Operator.Order == orderOfPhi;
        Memory = WidestKernel(orderOfPhi);
    }

    /// <summary>It is φ where its order is greatest, and takes φ's place in the equation.</summary>
    public override bool IsPhi { get; }

    public override ExponentialSum Memory { get; }

    public override Operator OperatorAt(int point) => operators[point];

    public override void Append(Element element, ReadOnlySpan<double> phi, double factor)
    {
        foreach (var history in resets.Values)
        {
            history.Append(element.Size, [0], factor);
        }
    }

    public override void Add(Jump jump)
    {
        if (!jump.IsReset)
        {
            return;
        }

        if (!resets.TryGetValue(jump.Power, out var history))
        {
            history = resets[jump.Power] = new([WidestKernel(jump.Power + 1)], setting.Tables);
        }

        history.AddMass(jump.Coefficient);
    }

    protected override void Fill(Element element, UnknownPast past)
    {
        ReadOrders(element);
        foreach (var (power, coefficient) in past.StartTerms)
        {
            for (int i = 0; i < part.Length; i++)
            {
                double distance = setting.Frame.Distance(element.Origin) + element.Size * setting.Grid.Fractions[i];
                part[i] = Annihilates(i, power, element)
                    ? 0
                    : operators[i].Kernel.OnPower(power, coefficient, distance);
            }

            AddToOffset(part);
        }

        foreach (var (power, history) in resets)
        {
            Integrate(history, power + 1, element.Size);
            for (int i = 0; i < part.Length; i++)
            {
                part[i] = Annihilates(i, power, element) ? 0 : part[i];
            }

            AddToOffset(part);
        }

        Integrate(past.History.Of(Memory), orderOfPhi, element.Size);
        AddToOffset(part);
        for (int i = 0; i < part.Length && element.Size > 0; i++)
        {
            VaryingPowerLaw.Inside(kernelOrders[i], element.Size, setting.Grid.Fractions[i], Block.Matrix.Row(i));
        }
    }

    /// <summary>A kernel whose history serves the operator at every order, after an integral of this order.</summary>
    private ExponentialSum WidestKernel(double integralOrder) =>
        VaryingPowerLaw.Widest(integralOrder - leastOrder, setting.Frame.Length);

    private void ReadOrders(Element element)
    {
        setting.Frame.Locate(element.Origin, element.Size, setting.Grid.Fractions, positions, sampler.NeedsX);
        sampler.Sample(positions, sampled);
        for (int i = 0; i < operators.Length; i++)
        {
            operators[i] = Operator.WithOrder(sampled[0, i]);
        }
    }

    /// <summary>
    /// The null space changes where the order passes a whole number, which is at a breakpoint. A point at which the
    /// order is whole, if only by rounding, takes the null space of the rest of its segment.
    /// </summary>
    private bool Annihilates(int point, double power, Element element)
    {
        if (operators[point].Annihilates(power))
        {
            return true;
        }

        if (!Operator.IsCaputo || !double.IsInteger(operators[point].Order))
        {
            return false;
        }

        var inside = new Position[1];
        double length = setting.Frame.Segments[element.Segment].Length;
        setting.Frame.Locate(new(element.Segment, 0), length, [TypicalPoint], inside, sampler.NeedsX);
        return Operator.WithOrder(sampler.Sample(inside)[0, 0]).Annihilates(power);
    }

    /// <summary>Sets the part to the operator on I^order of what a history holds.</summary>
    private void Integrate(History history, double order, double size)
    {
        for (int i = 0; i < part.Length; i++)
        {
            kernelOrders[i] = Floating.SnapToWhole(order - operators[i].Order);
            if (!(kernelOrders[i] <= history.HighestOrder))
            {
                throw new NoAnswerException(
                    NoAnswerException.Unsupported,
                    $"A variable order leaves the range that was found for it, on a very short stretch. "
                        + $"Add breakpoints around that stretch, or widen it."
                );
            }
        }

        Array.Clear(part);
        history.AddPowerLaws(part, kernelOrders, size);
    }
}
