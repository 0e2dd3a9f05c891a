using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// Tells whether the equations have a pole where a denominator z changes sign between two points. However weak it is,
/// as in u/(10⁻⁹ + u), no solution goes through one. The test closes in on the zero along the chord between the inputs
/// at the two points, and watches the residue: the jump of an equation across the zero, times |z|. That vanishes with z
/// if the singularity is removable, as in sin(u)/u, or integrable.
/// </summary>
internal sealed class PoleTest
{
    /// <summary>Enough to take z down by about 1e-38.</summary>
    private const int MostCuts = 128;

    /// <summary>Off the middle, where the zero of a symmetric problem would be hit exactly.</summary>
    private const double CutAt = 0.45;

    /// <summary>At a pole the residue lasts while z falls by this factor.</summary>
    private const double TellingFall = 1e3;

    /// <summary>
    /// At a simple pole it varies by a factor of 2, with where the zero lies between the sides.
    /// </summary>
    private const double LastingShare = 0.4;

    private readonly IntervalTape tape;
    private readonly Node[] denominators;
    private readonly Side near;
    private readonly Side far;

    /// <summary>For each equation, its residue and |z| when the residue last fell.</summary>
    private readonly (double Residue, double Distance)[] marks;

    /// <summary>For each equation, its residue before the last cut.</summary>
    private readonly double[] earlier;

    public PoleTest(Graph graph, Node[] denominators, Node[] equations)
    {
        this.denominators = denominators;
        tape = new(graph, [.. denominators, .. equations]);
        near = new(Inputs.Length, equations.Length);
        far = new(Inputs.Length, equations.Length);
        marks = new (double, double)[equations.Length];
        earlier = new double[equations.Length];
    }

    public Node[] Inputs => tape.Inputs;

    /// <summary>Whether a denominator has a pole of the equations between two sets of <see cref="Inputs"/>.</summary>
    public bool FindsPole(Node denominator, ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        int root = Array.IndexOf(denominators, denominator);
        int nearSign = SignBetween(root, from, to, 0);
        Keep(near, root);
        int farSign = SignBetween(root, to, from, 0);
        Keep(far, root);
        if (nearSign * farSign >= 0)
        {
            return false;
        }

        Array.Clear(marks);
        Array.Clear(earlier);
        for (int cut = 0; cut < MostCuts; cut++)
        {
            if (ResidueHasLasted())
            {
                return true;
            }

            int sign = SignBetween(root, near.Inputs, far.Inputs, CutAt);
            if (sign == 0)
            {
                return false;
            }

            Keep(sign == nearSign ? near : far, root);
        }

        return false;
    }

    /// <summary>Runs the tape at a share of the way along a chord, and gives a denominator's certain sign.</summary>
    private int SignBetween(int root, ReadOnlySpan<double> from, ReadOnlySpan<double> to, double share)
    {
        for (int k = 0; k < from.Length; k++)
        {
            double value = from[k] + share * (to[k] - from[k]);
            tape.InputsAtPoint[k] = new(value, value);
        }

        tape.RunAtPoint();
        return tape.AtPoint(root).Bounds.Sign();
    }

    private void Keep(Side side, int root)
    {
        side.Distance = Math.Abs(tape.AtPoint(root).Value);
        for (int k = 0; k < side.Inputs.Length; k++)
        {
            side.Inputs[k] = tape.InputsAtPoint[k].Value;
        }

        for (int e = 0; e < side.Equations.Length; e++)
        {
            side.Equations[e] = tape.AtPoint(denominators.Length + e).Bounds;
        }
    }

    private bool ResidueHasLasted()
    {
        double distance = Math.Min(near.Distance, far.Distance);
        double greaterDistance = Math.Max(near.Distance, far.Distance);
        for (int e = 0; e < marks.Length; e++)
        {
            double certainJump = (near.Equations[e] - far.Equations[e]).Abs().Low;

            // An even function has no jump between two sides that happen to be equally far, but never twice running.
            double residue = Math.Max(certainJump * distance, earlier[e]);
            earlier[e] = certainJump * distance;
            bool lasts = marks[e].Residue > 0 && residue >= LastingShare * marks[e].Residue;
            if (!lasts)
            {
                marks[e] = (residue, distance);
            }
            else if (TellingFall * greaterDistance < marks[e].Distance)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The nearest place so far on one side of the zero.</summary>
    private sealed class Side(int inputs, int equations)
    {
        public double[] Inputs { get; } = new double[inputs];

        public Interval[] Equations { get; } = new Interval[equations];

        /// <summary>|z| there.</summary>
        public double Distance { get; set; }
    }
}
