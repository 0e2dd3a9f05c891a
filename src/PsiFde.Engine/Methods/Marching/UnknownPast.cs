using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>All that one unknown's start, its accepted elements and its jumps leave to the next element.</summary>
internal sealed class UnknownPast
{
    private readonly Unknown unknown;
    private readonly CarriedDerivatives carried;
    private readonly History history;
    private readonly ExponentialTables tables;
    private readonly ElementTerm[] terms;
    private readonly double[] startPowers;
    private readonly double[] startCoefficients;
    private readonly double horizon;

    /// <summary>
    /// A reset of power k is I^(k+1) of a mass, so an operator with memory keeps those in a history too.
    /// </summary>
    private readonly List<ResetMemory> resets = [];

    public UnknownPast(
        Unknown unknown,
        double[] startCoefficients,
        ElementTerm[] terms,
        Frame frame,
        ElementGrid grid,
        ExponentialTables tables
    )
    {
        this.unknown = unknown;
        this.startCoefficients = startCoefficients;
        this.terms = terms;
        this.tables = tables;
        horizon = frame.Length;
        startPowers = unknown.StartPowers(frame.Origin);
        carried = new(unknown, startCoefficients, grid);
        history = new([.. terms.Select(term => term.Memory).OfType<ExponentialSum>()], tables);
    }

    /// <summary>
    /// Sets the unknown's terms up for an element at this <paramref name="distance"/> from the origin.
    /// </summary>
    public void Prepare(double distance, double size)
    {
        foreach (var term in terms)
        {
            term.Begin(size);
            if (term.Memory is { } memory)
            {
                term.AddIntegral(history, memory, size);
            }

            foreach (var reset in resets)
            {
                if (reset.Term == term)
                {
                    term.AddIntegral(reset.History, reset.Kernel, size);
                }
            }

            if (term.IsCarried)
            {
                term.AddCarried(carried, size);
            }
            else
            {
                term.AddStartTerms(startPowers, startCoefficients, distance, size);
            }

            term.Finish();
        }
    }

    public void Append(double size, ReadOnlySpan<double> phi, double factor)
    {
        carried.Append(size, phi, factor);
        history.Append(size, phi, factor);
        foreach (var reset in resets)
        {
            reset.History.Append(size, [0], factor);
        }
    }

    /// <summary>Adds a jump at the current t.</summary>
    public void Add(Jump jump)
    {
        if (unknown.HighestDerivative.IsCaputo)
        {
            carried.Add(jump);
        }

        if (!jump.IsReset)
        {
            history.AddMass(jump.Coefficient);
            return;
        }

        foreach (var term in terms.Where(term => !term.IsCarried && !term.Operator.Annihilates(jump.Power)))
        {
            MemoryOf(term, jump.Power).History.AddMass(jump.Coefficient);
        }
    }

    private ResetMemory MemoryOf(ElementTerm term, double power)
    {
        if (resets.Find(reset => reset.Term == term && reset.Power == power) is { } known)
        {
            return known;
        }

        var kernel = term.Operator.Kernel.AfterIntegral(power + 1).Exponentials(horizon);
        resets.Add(new(term, power, kernel, new([kernel], tables)));
        return resets[^1];
    }

    private sealed record ResetMemory(ElementTerm Term, double Power, ExponentialSum Kernel, History History);
}
