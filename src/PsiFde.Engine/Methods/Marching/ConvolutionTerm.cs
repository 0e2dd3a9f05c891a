using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A term with one kernel. With u = start terms + I^μ φ, and K the kernel of L I^μ,
/// L u = L(start terms) + K(φ on the past) + K(φ on the element). The first two are the offset.
/// </summary>
internal sealed class ConvolutionTerm : ElementTerm
{
    private readonly TermSetting setting;
    private readonly Kernel onStartTerms;
    private readonly SharedKernel shared;
    private readonly double[] fractions;

    private readonly double sign;

    /// <summary>Whether its start terms come from the <see cref="CarriedDerivatives"/>.</summary>
    private readonly bool isCarried;

    /// <summary>
    /// A reset of power k is I^(k+1) of a mass, so an operator with memory keeps those in a history too.
    /// </summary>
    private readonly List<ResetMemory> resets = [];

    public ConvolutionTerm(Term term, TermSetting setting)
        : base(term, setting.Blank)
    {
        this.setting = setting;
        var (problem, frame, grid, _) = setting;
        var unknown = problem.Unknowns[term.Unknown];
        onStartTerms = Operator.Kernel;
        var onPhi = onStartTerms.AfterIntegral(unknown.Order);
        sign = Operator.SignFrom(frame.Origin);
        fractions = grid.Fractions;
        shared = setting.Share(onPhi);
        IsPhi = !onPhi.HasMemory;
        isCarried = CarriedDerivatives.Serves(unknown, Operator);
        bool pastIsCarried = isCarried && CarriedDerivatives.HoldsPhi(unknown);
        Memory = IsPhi || pastIsCarried ? null : shared.Exponentials;
    }

    public override bool IsPhi { get; }

    public override bool DependsOnSizeAlone => true;

    public override ExponentialSum? Memory { get; }

    public override void Append(Element element, ReadOnlySpan<double> phi, double factor)
    {
        foreach (var reset in resets)
        {
            reset.History.Append(element.Size, [0], factor);
        }
    }

    public override void Add(Jump jump)
    {
        if (jump.IsReset && !isCarried && !Operator.Annihilates(jump.Power))
        {
            MemoryOf(jump.Power).History.AddMass(jump.Coefficient);
        }
    }

    protected override void Fill(Element element, UnknownPast past)
    {
        var (scale, matrix, transposed) = shared.OnElement(element.Size);
        Block.Scale = sign * scale;
        Block.Matrix = matrix;
        Block.Transposed = transposed;
        if (Memory is { } memory)
        {
            AddIntegral(past.History.Of(memory), memory, element.Size);
        }

        foreach (var reset in resets)
        {
            AddIntegral(reset.History, reset.Kernel, element.Size);
        }

        if (isCarried)
        {
            AddCarried(past.Carried, element.Size);
        }
        else
        {
            AddStartTerms(past, element);
        }

        if (sign < 0)
        {
            TensorPrimitives.Negate(Block.Offset, Block.Offset);
        }
    }

    private void AddIntegral(History history, ExponentialSum kernel, double size)
    {
        double before = Block.Offset[^1];
        history.AddTo(Block.Offset, kernel, size);
        Block.OffsetSize += Math.Abs(Block.Offset[^1] - before);
    }

    private void AddCarried(CarriedDerivatives carried, double size)
    {
        int order = Operator.Conditions;
        Span<double> part = stackalloc double[fractions.Length];
        for (int i = 0; i < part.Length; i++)
        {
            part[i] = carried.At(order, size * fractions[i]);
        }

        AddToOffset(part);
    }

    private void AddStartTerms(UnknownPast past, Element element)
    {
        Span<double> distances = stackalloc double[fractions.Length];
        Span<double> part = stackalloc double[fractions.Length];
        foreach (var (power, coefficient) in past.StartTerms)
        {
            if (Operator.Annihilates(power))
            {
                continue;
            }

            TensorPrimitives.Multiply(fractions, element.Size, distances);
            TensorPrimitives.Add(distances, setting.Frame.Distance(element.Origin), distances);
            onStartTerms.OnPower(power, coefficient, distances, part);
            AddToOffset(part);
        }
    }

    private ResetMemory MemoryOf(double power)
    {
        if (resets.Find(reset => reset.Power == power) is { } known)
        {
            return known;
        }

        var kernel = onStartTerms.AfterIntegral(power + 1).Exponentials(setting.Frame.Length);
        resets.Add(new(power, kernel, new([kernel], setting.Tables)));
        return resets[^1];
    }

    private sealed record ResetMemory(double Power, ExponentialSum Kernel, History History);
}
