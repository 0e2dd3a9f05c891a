using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Turns the impulses of the equations into masses of the highest derivatives. One that has no meaning is refused, or
/// left out with a warning if it is only the derivative of a step.
/// </summary>
internal sealed class ImpulseReader(Problem problem, ImpulseWarnings warnings)
{
    private readonly HashSet<string> checkedSets = [];
    private LeadingTerms? leading;

    private SpikeFinder Finder => problem.KnownOperators.Spikes;

    private LeadingTerms Leading =>
        leading ??= new(problem.Graph, problem.Unknowns, problem.Equations, problem.Side, Finder);

    /// <summary>In order of x.</summary>
    public Impulse[] Read()
    {
        List<(int Equation, Spike Spike)> spikes = [];
        foreach (var (i, equation) in problem.Equations.Index().Where(each => each.Item.Written.HasImpulse))
        {
            spikes.AddRange(Finder.In(equation.Written).Select(spike => (i, spike)));
        }

        List<Impulse> impulses = [];
        foreach (var together in spikes.GroupBy(each => each.Spike.Anchor).OrderBy(group => group.Key))
        {
            problem.Budget.Check();
            double x = Finder.Limits[together.Key].X;
            if (together.Key == Finder.Limits.Last - Finder.Limits.OriginOf(problem.Side))
            {
                NoteFarEnd(together.First().Equation, x);
            }
            else if (Meaningful([.. together], x) is { Count: > 0 } kept)
            {
                impulses.AddRange(Balance(kept, x));
            }
        }

        return [.. impulses];
    }

    /// <summary>There an unknown has its value from before the impulse, which a condition may not expect.</summary>
    private void NoteFarEnd(int equation, double x)
    {
        if (!problem.IsInitialValue)
        {
            warnings.OnFarEnd(problem.Equations[equation].Source, x);
        }
    }

    /// <summary>Those of the spikes at one anchor that become masses.</summary>
    private List<(int Equation, Spike Spike)> Meaningful(List<(int Equation, Spike Spike)> spikes, double x)
    {
        while (spikes.Count > 0)
        {
            var continuity = new Lazy<Predicate<Term>>(() => ContinuityAcross(spikes));
            var judged = spikes.ConvertAll(each => (each.Equation, Spike: Judge(each, continuity)));
            var leftOut = judged.FindAll(each => each.Spike.IsLeftOut);
            if (leftOut.Count == 0)
            {
                RefuseFlaws(judged, x);
                break;
            }

            // Without them fewer unknowns jump, so the rest are judged again.
            leftOut.ForEach(each => warnings.Meaningless(problem.Equations[each.Equation].Source, x));
            spikes = [.. spikes.Where((_, i) => !judged[i].Spike.IsLeftOut)];
        }

        return spikes;
    }

    private Predicate<Term> ContinuityAcross(List<(int Equation, Spike Spike)> spikes) =>
        Leading.ContinuityAcross(Leading.Reach(spikes.Select(each => each.Equation)));

    /// <summary>Adds the flaw that only the equations show: a factor of the spike or of its masses jumps.</summary>
    private Spike Judge((int Equation, Spike Spike) each, Lazy<Predicate<Term>> continuity)
    {
        var spike = each.Spike;
        if (spike.Flaw != Flaw.None)
        {
            return spike;
        }

        var alone = new MassBalance(Leading, [each], problem.Budget);
        bool knownJumps = Array.Exists(alone.Factors, factor => factor.JumpsAt(spike.Anchor));
        bool termJumps = Array.Exists(alone.Terms, term => !continuity.Value(term));
        return knownJumps || termJumps ? spike with { Flaw = Flaw.FactorJumps } : spike;
    }

    private void RefuseFlaws(List<(int Equation, Spike Spike)> spikes, double x)
    {
        foreach (var (equation, spike) in spikes.Where(each => each.Spike.Flaw != Flaw.None))
        {
            throw Spike.Refusal(spike.Flaw, x, problem.Equations[equation].Source.Path);
        }
    }

    /// <summary>The impulse at one anchor, or none if all of its masses are 0.</summary>
    private Impulse[] Balance(List<(int Equation, Spike Spike)> spikes, double x)
    {
        var source = problem.Equations[spikes[0].Equation].Source;
        var balance = new MassBalance(Leading, spikes, problem.Budget);
        if (!balance.Equations.TrueForAll(Leading.IsMatched))
        {
            throw NoMass(source, x);
        }

        double[] FiniteMasses(double[] values)
        {
            double[] masses = balance.Masses(values);
            return Vectors.AllFinite(masses) ? masses : throw NoMass(source, x);
        }

        double error = spikes.Max(each => each.Spike.RelativeError);
        if (balance.Terms.Length > 0)
        {
            CheckEffects([.. balance.Unknowns], x);
            return [new(x, balance.Terms, FiniteMasses) { RelativeError = error }];
        }

        double[] known = FiniteMasses([]);
        int[] gaining = [.. balance.Unknowns.Where(unknown => known[unknown] != 0)];
        CheckEffects(gaining, x);
        return gaining.Length == 0 ? [] : [new(x, [], _ => [.. known]) { RelativeError = error }];
    }

    /// <summary>What masses do depends only on who gains them, so each set of unknowns is looked at once.</summary>
    private void CheckEffects(int[] gaining, double x)
    {
        if (!checkedSets.Add(string.Join(',', gaining)))
        {
            return;
        }

        NoteUnseenMasses(gaining, x);
        foreach (var equation in problem.Equations)
        {
            if (!Leading.StaysIntegrable(problem.Graph, equation, gaining))
            {
                throw Spike.Refusal(Flaw.ResponseNotIntegrable, x, equation.Source.Path);
            }
        }
    }

    /// <summary>Values at points do not show an impulse in φ itself, or in a whole derivative of it.</summary>
    private void NoteUnseenMasses(IEnumerable<int> gaining, double x)
    {
        foreach (int k in gaining)
        {
            var unknown = problem.Unknowns[k];
            if (unknown is { Hidden: false, Order: 0 })
            {
                warnings.NotInValues(unknown.Name, x);
            }

            bool HoldsMass(Term term)
            {
                double excess = Floating.SnapToWhole(term.Operator.Order - unknown.Order);
                return term.Unknown == k && term.At is null && excess >= 0 && double.IsInteger(excess);
            }

            if (Array.Exists(problem.OutputTerms, HoldsMass))
            {
                warnings.NotInValues("outputs", x);
            }
        }
    }

    private static NoAnswerException NoMass(Source source, double x) =>
        new(
            NoAnswerException.Unsupported,
            $"{source.Path}: the impulse at {x:G7} is unsupported: its weight is not finite, or no highest derivative "
                + $"can take it up. Check that the equation holds one, with a factor that is not 0 there.",
            x
        );
}
