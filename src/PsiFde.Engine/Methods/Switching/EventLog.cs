using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>Fires the events whose conditions turn true when the modes change, and keeps the record of them.</summary>
/// <param name="problem">The problem.</param>
/// <param name="conditions">The condition of each event, as a function of the modes.</param>
/// <param name="modes">The current mode of each switch.</param>
/// <param name="frame">The frame of the march.</param>
/// <param name="knownTerms">Gives the operators on known functions.</param>
internal sealed class EventLog(
    Problem problem,
    Residuals conditions,
    double[] modes,
    Frame frame,
    KnownTermValues knownTerms
)
{
    private readonly bool[] holds = new bool[problem.Events.Length];
    private readonly EventSpacing[] spacings = Array.ConvertAll(problem.Events, _ => new EventSpacing());
    private readonly Residuals?[] compiledResets = new Residuals?[problem.Events.Length];

    public List<FiredEvent> Fired { get; } = [];

    /// <summary>Whether an event has ended the solution.</summary>
    public bool HasStopped { get; private set; }

    /// <summary>Reads the conditions where nothing can fire, since nothing came before.</summary>
    public void Start()
    {
        foreach (int index in TurnedTrue())
        {
            holds[index] = true;
        }
    }

    /// <summary>Fires, in their order, the events that a change of modes at a place has made true.</summary>
    /// <param name="place">Where the modes changed.</param>
    /// <param name="uncertainty">How well that is known, in τ.</param>
    /// <param name="valueOf">The value of a term there.</param>
    /// <param name="apply">Adds a jump there, which changes those values.</param>
    public void Fire(Place place, double uncertainty, Func<Term, double> valueOf, Action<Jump> apply)
    {
        foreach (int index in TurnedTrue())
        {
            holds[index] = true;
            var position = new Position[1];
            frame.Locate(place, 0, [0], position, needsX: true);
            double x = frame.X(place);
            RequireRoom(index, place, x);

            var visible = problem.Unknowns.TakeWhile(unknown => !unknown.Hidden);
            double[] before = [.. visible.Select((_, k) => valueOf(new(k, Operator.Identity)))];
            var jumps = JumpsOf(index, place, position[0], valueOf);
            var jumpsOf = jumps.ToLookup(jump => jump.Unknown);
            double[] steps =
            [
                .. before.Select(
                    (_, k) => jumpsOf[k].Sum(jump => jump.StepIn(new(k, Operator.Identity), frame.Origin))
                ),
            ];
            double earlier = frame.X(place with { Offset = Math.Max(0, place.Offset - uncertainty) });
            Fired.Add(new(index, place, x, Math.Abs(x - earlier), before, steps));

            HasStopped |= problem.Events[index].Stops;
            jumps.ForEach(apply);
        }
    }

    private List<int> TurnedTrue()
    {
        List<int> turned = [];
        if (holds.Length > 0)
        {
            PointValues.Evaluate(conditions, default, _ => 0, modes, knownTerms);
        }

        for (int index = 0; index < holds.Length; index++)
        {
            bool holdsNow = conditions.Value(index)[0] != 0;
            if (holdsNow && !holds[index])
            {
                turned.Add(index);
            }

            holds[index] &= holdsNow;
        }

        return turned;
    }

    private void RequireRoom(int index, Place place, double x)
    {
        if (spacings[index].PilesUpAt(frame.Distance(place)))
        {
            throw new NoAnswerException(
                NoAnswerException.NoConvergence,
                $"events[{index}] fires again and again without end near {problem.Variable} = {x:G7}. "
                    + $"End the domain before that point, or add to events one that stops the solution there.",
                x
            );
        }

        if (Fired.Count + problem.Landmarks.BreakpointsBesideRows >= problem.MostEvents)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"By {problem.Variable} = {x:G7}, the events and breakpoints have reached the limit Events, "
                    + $"of {problem.MostEvents}. End the domain sooner.",
                x
            );
        }
    }

    /// <summary>
    /// Each target is linear in its terms, so the jump of its highest one follows from those of the lower.
    /// </summary>
    private List<Jump> JumpsOf(int index, Place place, Position position, Func<Term, double> valueOf)
    {
        var resets = problem.Events[index].Resets;
        List<Jump> jumps = [];
        if (resets.Length == 0)
        {
            return jumps;
        }

        var relations = compiledResets[index] ??= new(
            problem.Graph,
            [.. resets.Select(reset => reset.Gap), .. resets.Select(reset => reset.Target)]
        );
        PointValues.Evaluate(relations, position, valueOf, modes, knownTerms);
        var slopesOf = relations.Slopes.Index().ToLookup(each => each.Item.Relation, each => each.Index);
        Dictionary<Term, double> stepsSoFar = [];
        foreach (var (r, reset) in resets.Index())
        {
            double gap = relations.Value(r)[0];
            double ownFactor = 0;
            foreach (int slope in slopesOf[resets.Length + r])
            {
                var term = relations.Terms[relations.Slopes[slope].Term];
                double factor = relations.Slope(slope)[0] * term.Operator.SignFrom(frame.Origin);
                gap -= stepsSoFar.TryGetValue(term, out double lower) ? factor * lower : 0;
                ownFactor = term == reset.Term ? factor : ownFactor;
            }

            double step = gap / ownFactor;
            stepsSoFar[reset.Term] = stepsSoFar.GetValueOrDefault(reset.Term) + step;
            if (!double.IsFinite(step))
            {
                throw Diagnosis.NotANumber($"{reset.Gap.Source}", problem.Variable, position.X);
            }

            jumps.Add(
                new(reset.Term.Unknown, place.Segment, reset.Term.Operator.Order, step, IsReset: true)
                {
                    Offset = place.Offset,
                }
            );
        }

        return jumps;
    }
}
