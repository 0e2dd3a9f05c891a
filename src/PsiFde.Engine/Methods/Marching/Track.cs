using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Where a march has been. Whatever is kept goes to the pass, to the past and to the probe alike.</summary>
internal sealed class Track(PassBuilder pass, Past past, IProbe probe, int unknowns)
{
    /// <summary>An error is noted each time that it has doubled, which keeps the list short.</summary>
    private const double MilestoneGrowth = 2;

    private readonly List<ErrorMilestone> milestones = [];
    private readonly double[] notedErrors = new double[unknowns];

    /// <summary>The size of each monitored term so far.</summary>
    public TermScales Scales => pass.Scales;

    /// <summary>The edges that face the next element.</summary>
    public Neighbours Neighbours => new(pass.LastEdges, After: []);

    /// <summary>A term after the last element and any jumps since.</summary>
    public double ValueOf(Term term) => past.EndValueOf(term);

    public void Append(in ElementAttempt attempt, double errorRatio, bool isResolved)
    {
        pass.Append(attempt.Solution, Neighbours, errorRatio, isResolved);
        probe.Follow(attempt);
        NoteMilestones(attempt.Solution.Element);
        past.Append(attempt.Solution);
    }

    public void Add(Jump jump)
    {
        pass.Add(jump);
        past.Add(jump);
    }

    /// <summary>Notes that the next element starts at a breakpoint or crossing that may be off by so much.</summary>
    public void Misplace(double uncertainty) => probe.Misplace(uncertainty);

    /// <inheritdoc cref="IProbe.Delay"/>
    public void Delay((Term Term, double Delay)[] delays, double size) => probe.Delay(delays, size);

    /// <summary>The pass, with the events that fired on the way.</summary>
    public Pass Finish(IReadOnlyList<FiredEvent> events, bool hasStopped)
    {
        var built = pass.Build(hasStopped ? events[^1].Place : null);
        var approximation = built.Approximation with { Events = events, StopsAt = hasStopped ? events[^1].X : null };
        return built with
        {
            Approximation = approximation,
            AmplifiedErrors = probe.ErrorsAtOutputs,
            Milestones = milestones,
        };
    }

    private void NoteMilestones(Element element)
    {
        for (int k = 0; k < unknowns; k++)
        {
            double error = probe.ErrorOf(k);
            if (error > MilestoneGrowth * notedErrors[k])
            {
                notedErrors[k] = error;
                milestones.Add(new(element.Origin, k, error));
            }
        }
    }
}
