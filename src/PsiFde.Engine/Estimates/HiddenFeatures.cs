using PsiFde.Engine.Geometry;
using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// Finds features in the unknowns that lie between the points of an element, where no tail can show them. The terms
/// enter as their series. If bounds on the whole element do not rule all features out, <see cref="GapSearch"/> looks
/// into each gap between two points. <see cref="PoleSearch"/> looks for a pole that the points lie on both sides of.
/// </summary>
internal sealed class HiddenFeatures
{
    /// <summary>The error ratio for an element that has stepped over a feature in the unknowns.</summary>
    private const double SteppedOverRatio = 1e6;

    /// <summary>
    /// An element below this share of its offset hides only rounding, or a pole. It ends the cuts at an exact touch.
    /// </summary>
    private const double LeastShareOfOffset = 1e-12;

    /// <summary>
    /// The same next to an anchor, as a share of the domain, where features crowd toward the start.
    /// </summary>
    private const double LeastShareOfDomain = 1e-30;

    private readonly ErrorTargets targets;
    private readonly double[] modes;
    private readonly Node[] inputs;
    private readonly TermCurve[] curves;
    private readonly GapSearch search;
    private readonly PoleSearch? poles;

    /// <summary>For each input, its index among the monitored terms, or −1 if it is data or a mode.</summary>
    private readonly int[] monitored;

    /// <summary>The inputs that are data, in their order: x, τ and operators on known functions.</summary>
    private readonly Sampler data;

    private readonly Matrix dataValues;
    private readonly Position[] positions;

    /// <summary>The element's start, and then its points.</summary>
    private readonly double[] fractions;

    /// <param name="problem">The problem.</param>
    /// <param name="targets">Its monitored terms, which include <see cref="TermsIn"/>.</param>
    /// <param name="grid">The points of an element.</param>
    /// <param name="relations">What is solved on an element, with modes in the place of any held switches.</param>
    /// <param name="modes">The values of those modes, which the caller keeps current.</param>
    public HiddenFeatures(
        Problem problem,
        ErrorTargets targets,
        ElementGrid grid,
        IEnumerable<Relation> relations,
        double[] modes
    )
    {
        this.targets = targets;
        this.modes = modes;
        var parts = RoughParts.Of(problem, relations);
        var tape = new IntervalTape(problem.Graph, parts.Roots);
        inputs = tape.Inputs;
        curves = Array.ConvertAll(inputs, _ => new TermCurve(grid));
        monitored = Array.ConvertAll(inputs, input => targets.IndexOf(input.Payload as Term));
        search = new(parts, tape, curves, [-1, .. grid.Grid.Points]);
        if (parts.Denominators.Length > 0)
        {
            var curveOf = inputs.Zip(curves).ToDictionary();
            poles = new(problem, targets, relations, modes, parts.Denominators, input => curveOf[input]);
        }

        data = new(problem.Graph, [.. inputs.Where(input => !input.HasUnknown)], problem.KnownOperators.Fine);
        fractions = [0, .. grid.Fractions];
        positions = new Position[data.Count > 0 ? fractions.Length : 0];
        dataValues = new(data.Count, positions.Length);
    }

    /// <summary>The terms inside the rough parts of the equations.</summary>
    public static Term[] TermsIn(Problem problem)
    {
        var relations = problem.Equations.Concat(problem.Events.Select(each => each.When));
        var nodes = problem.Graph.Below(RoughParts.Of(problem, relations).Roots);
        return [.. nodes.Where(node => node.Op == Op.Term).Select(node => node.Term)];
    }

    /// <summary>
    /// The error ratio for what the rough parts do between the points and their values at them do not show: 0 if there
    /// is nothing, and infinite for a pole that shrinking has not resolved.
    /// </summary>
    /// <param name="solution">The element.</param>
    /// <param name="before">The monitored terms at the end of the element before.</param>
    /// <param name="failsAnyway">Whether its tails fail it. It is then searched only if it is tiny.</param>
    public double ErrorRatio(in ElementSolution solution, Edge[] before, bool failsAnyway)
    {
        var element = solution.Element;
        double least = Math.Max(LeastShareOfDomain * targets.Frame.Length, LeastShareOfOffset * element.Origin.Offset);
        bool isTiny = element.Size <= least;
        bool isWorthSearching = isTiny ? poles is not null : inputs.Length > 0 && !failsAnyway;
        if (!isWorthSearching)
        {
            return 0;
        }

        FitCurves(solution, before);
        if (poles is not null && poles.FindsPole(solution))
        {
            return isTiny ? double.PositiveInfinity : SteppedOverRatio;
        }

        return !isTiny && search.FindsFeature(startIsSeen: !element.IsFirst) ? SteppedOverRatio : 0;
    }

    private void FitCurves(in ElementSolution solution, Edge[] before)
    {
        var element = solution.Element;
        if (data.Count > 0)
        {
            targets.Frame.Locate(element.Origin, element.Size, fractions, positions, data.NeedsX);
            data.Sample(positions, dataValues);
        }

        int row = 0;
        for (int k = 0; k < inputs.Length; k++)
        {
            if (inputs[k].Op == Op.Mode)
            {
                double mode = modes[(int)inputs[k].Value];
                curves[k].Values.Fill(mode);
                curves[k].Fit(mode);
                continue;
            }

            int term = monitored[k];
            if (term < 0)
            {
                var values = dataValues.Row(row++);
                values[1..].CopyTo(curves[k].Values);
                curves[k].Fit(double.IsFinite(values[0]) ? values[0] : values[1]);
                continue;
            }

            solution.Values(term).CopyTo(curves[k].Values);
            if (element.IsFirst)
            {
                curves[k].FitFromSegmentStart(targets.Terms[term].IntegralOrder);
            }
            else
            {
                curves[k].Fit(before[term].Value);
            }
        }
    }
}
