using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// Finds an element that has stepped over a pole in the unknowns, onto another branch of solutions. That branch may be
/// smooth, so that no tail shows it. Each change of sign in a denominator is put to the <see cref="PoleTest"/>.
/// </summary>
internal sealed class PoleSearch
{
    /// <summary>
    /// No special number. It stands for a term that is not monitored, and so in no denominator.
    /// </summary>
    private const double AnyValue = 0.6180339887;

    private readonly ErrorTargets targets;
    private readonly double[] modes;
    private readonly Node[] denominators;
    private readonly IntervalTape tape;

    /// <summary>The curves of the tape's inputs.</summary>
    private readonly TermCurve[] curves;

    /// <summary>For each denominator, its last sign on this element, and the point at which it had it.</summary>
    private readonly (int Sign, int Point)[] last;

    /// <summary>Few problems ever need it. The sampler gives those of its inputs that are data.</summary>
    private readonly Lazy<(PoleTest Test, Sampler Data)> closerLook;

    /// <param name="problem">The problem.</param>
    /// <param name="targets">Its monitored terms.</param>
    /// <param name="relations">What is solved on an element.</param>
    /// <param name="modes">The values of the modes in them.</param>
    /// <param name="denominators">The expressions at whose zeros they may have poles.</param>
    /// <param name="curveOf">The curve of an input of a denominator, which the caller keeps current.</param>
    public PoleSearch(
        Problem problem,
        ErrorTargets targets,
        IEnumerable<Relation> relations,
        double[] modes,
        Node[] denominators,
        Func<Node, TermCurve> curveOf
    )
    {
        this.targets = targets;
        this.modes = modes;
        this.denominators = denominators;
        tape = new(problem.Graph, denominators);
        curves = [.. tape.Inputs.Select(curveOf)];
        last = new (int, int)[denominators.Length];
        closerLook = new(() =>
        {
            var test = new PoleTest(problem.Graph, denominators, [.. relations.Select(relation => relation.Node)]);
            Node[] data = [.. test.Inputs.Where(input => !input.HasUnknown)];
            return (test, new(problem.Graph, data, problem.KnownOperators.Fine));
        });
    }

    public bool FindsPole(in ElementSolution solution)
    {
        if (!MayChangeSign())
        {
            return false;
        }

        Array.Clear(last);
        for (int point = 0; point <= solution.Grid.Width; point++)
        {
            // Only a segment's start value is in doubt: the others are what the equations were solved with.
            EvaluateAt(point, isExact: point > 0 || !solution.Element.IsFirst);
            for (int d = 0; d < denominators.Length; d++)
            {
                int sign = tape.AtPoint(d).Bounds.Sign();
                if (sign * last[d].Sign < 0 && HasPoleBetween(solution, denominators[d], last[d].Point, point))
                {
                    return true;
                }

                last[d] = sign == 0 ? last[d] : (sign, point);
            }
        }

        return false;
    }

    private bool MayChangeSign()
    {
        for (int k = 0; k < curves.Length; k++)
        {
            tape.InputsOnStretch[k] = curves[k].Whole;
        }

        tape.RunOnStretch();
        for (int d = 0; d < denominators.Length; d++)
        {
            if (tape.OnStretch(d).Range.Sign() == 0)
            {
                return true;
            }
        }

        return false;
    }

    private void EvaluateAt(int point, bool isExact)
    {
        for (int k = 0; k < curves.Length; k++)
        {
            var input = curves[k].AtPoint(point);
            tape.InputsAtPoint[k] = isExact ? new(input.Value, input.Value) : input;
        }

        tape.RunAtPoint();
    }

    /// <summary>What is in no denominator is held at its value at the later point.</summary>
    private bool HasPoleBetween(in ElementSolution solution, Node denominator, int earlier, int later)
    {
        var test = closerLook.Value.Test;
        double[] from = InputsAt(solution, later);
        double[] to = [.. from];
        for (int k = 0; k < curves.Length; k++)
        {
            int input = Array.IndexOf(test.Inputs, tape.Inputs[k]);
            from[input] = curves[k].AtPoint(earlier).Value;
            to[input] = curves[k].AtPoint(later).Value;
        }

        return test.FindsPole(denominator, from, to);
    }

    /// <summary>The inputs of the equations at a point other than the element's start.</summary>
    private double[] InputsAt(in ElementSolution solution, int point)
    {
        var (test, data) = closerLook.Value;
        var dataValues = new Matrix(data.Count, 1);
        if (data.Count > 0)
        {
            var element = solution.Element;
            var position = new Position[1];
            double fraction = solution.Grid.Fractions[point - 1];
            targets.Frame.Locate(element.Origin, element.Size, [fraction], position, data.NeedsX);
            data.Sample(position, dataValues);
        }

        double[] values = new double[test.Inputs.Length];
        int row = 0;
        for (int k = 0; k < values.Length; k++)
        {
            var input = test.Inputs[k];
            int term = targets.IndexOf(input.Payload as Term);
            values[k] = input switch
            {
                { Op: Op.Mode } => modes[(int)input.Value],
                { HasUnknown: false } => dataValues.Row(row++)[0],
                _ => term < 0 ? AnyValue : solution.Values(term)[point - 1],
            };
        }

        return values;
    }
}
