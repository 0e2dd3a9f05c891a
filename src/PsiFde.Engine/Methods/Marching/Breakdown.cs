using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Watches a march for the point past which it cannot go, and says why.</summary>
internal sealed class Breakdown(Layout layout, ElementSolver solver, Pass pass, double goal)
{
    /// <summary>A doubtful element adds four to the count and a sound one takes one away.</summary>
    private const int MostDoubt = 800;

    /// <summary>So many elements must make some headway.</summary>
    private const int Stretch = 8192;

    /// <summary>φ and the size on the last element before the steps collapsed.</summary>
    private readonly double[] calmPhi = new double[layout.Run.Problem.Unknowns.Length];
    private double calmSize;
    private int doubt;

    private Problem Problem => layout.Run.Problem;

    private Element Element => solver.View.Element;

    /// <summary>Before an element is kept. It may be above its limit only because it cannot be made smaller.</summary>
    public void Check(NewtonOutcome outcome, double ratio, double limit)
    {
        bool solved = outcome == NewtonOutcome.Converged;
        doubt = solved && ratio <= limit ? Math.Max(0, doubt - 1) : doubt + 4;
        bool collapsed = ratio > 1e3 * limit && !Element.IsFirst && (!solved || Exploding() is not null);
        if (doubt > MostDoubt || collapsed || (!solved && ratio * goal > 1e-3))
        {
            throw Explain(outcome);
        }
    }

    /// <summary>After an element is kept.</summary>
    public void Note()
    {
        // Steps that stay so small that the end is out of all reach mean chatter, as where sign(u) holds u at 0.
        if (
            pass.Elements.Count % Stretch == 0
            && pass.Elements[^Stretch] is var earlier
            && earlier.Segment == Element.Segment
            && Element.Start - earlier.Start < Math.Min(earlier.Start, 1e-5 * layout.Frame.Length)
        )
        {
            throw Diagnosis.NoConvergence(Problem.Variable, layout.Frame.X(Element.Origin));
        }

        if (Element.Size > 1e-7 * Element.Start)
        {
            calmSize = Element.Size;
            for (int k = 0; k < calmPhi.Length; k++)
            {
                calmPhi[k] = Math.Abs(solver.View.Series(k)[0]);
            }
        }
    }

    public NoAnswerException Explain(NewtonOutcome outcome)
    {
        double x = layout.Frame.X(Element.Origin);
        return Exploding() is { } unknown ? Diagnosis.BlowUp(unknown.Name, Problem.Variable, x)
            : outcome == NewtonOutcome.NotFinite && solver.Culprit is { } source
                ? Diagnosis.NotANumber($"{source}", Problem.Variable, x)
            : outcome == NewtonOutcome.Singular ? Diagnosis.Singular(Problem.Variable, x)
            : Diagnosis.NoConvergence(Problem.Variable, x);
    }

    /// <summary>An unknown that overflows, or whose φ has grown while the steps collapsed, so fast that its own steps h^μ φ have not shrunk.</summary>
    private Unknown? Exploding()
    {
        int last = pass.Elements.Count - 1;
        for (int k = 0; k < calmPhi.Length && !Element.IsFirst; k++)
        {
            double phi = Math.Abs(pass.Phi(k, last)[0]),
                growth = phi / calmPhi[k];
            if (
                phi > 1e290
                || (
                    growth is > 3 and < double.PositiveInfinity
                    && growth * Math.Pow(pass.Elements[last].Size / calmSize, Problem.Unknowns[k].Order) > 0.1
                )
            )
            {
                return Problem.Unknowns[k];
            }
        }

        return null;
    }
}
