using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Estimates;

/// <summary>The size of each monitored term so far, which its errors are relative to.</summary>
/// <param name="targets">The terms.</param>
/// <param name="floor">Added to every size, for an absolute tolerance.</param>
internal sealed class TermScales(ErrorTargets targets, double floor)
{
    /// <summary>Keeps 0/0 out of a relative error.</summary>
    private const double Least = 1e-290;

    /// <summary>
    /// A trial whose tail is within this share of its size has the right size, if not yet the digits.
    /// </summary>
    private const double CredibleTail = 1e-3;

    /// <summary>A term that rises faster than this power of t is far below its later size.</summary>
    private const double SteepRise = 1;

    private readonly double usedFloor = targets.FollowsDecay ? 0 : floor;
    private readonly double[] sizes = new double[targets.Terms.Length];

    /// <summary>
    /// Whether a size came from a trial that may be wrong by any factor, and stands only until the next.
    /// </summary>
    private readonly bool[] provisional = new bool[targets.Terms.Length];

    private readonly Kinship families = new(targets.Terms.Select(term => (object?)term.Family));

    /// <summary>
    /// The sizes, each raised to the largest in its family. Like the floor, that is left out to follow a decay.
    /// </summary>
    private readonly double[] shared = new double[targets.Terms.Length];

    public double Of(int term) => shared[term] + usedFloor;

    public bool IsKnown(int term) => shared[term] != 0;

    /// <summary>
    /// An error over the term's size so far, or over its size <paramref name="here"/> if that is larger.
    /// </summary>
    public double Relative(double error, int term, double here = 0) =>
        error / (Math.Max(shared[term], here) + usedFloor + Least);

    public double[] Snapshot() => [.. sizes];

    public void Restore(double[] snapshot)
    {
        snapshot.CopyTo(sizes, 0);
        Share();
    }

    /// <summary>Learns the sizes from an element that is not accepted yet, and may never be.</summary>
    public void Preview(in ElementSolution trial, bool isSolved)
    {
        var element = trial.Element;
        int middle = trial.Grid.Count / 2;
        double shareOfWayToOutput = element.End / targets.FirstOutput(element);
        bool reachesOutput = shareOfWayToOutput >= 1;
        for (int t = 0; t < sizes.Length; t++)
        {
            // The first half of the points may lie next to a singularity.
            var values = trial.Values(t)[middle..];
            double size = Vectors.MaxAbs(values);
            bool credible = isSolved && TailOf(trial, targets.Terms[t]) <= CredibleTail * size;
            if (sizes[t] == 0 || provisional[t])
            {
                double fall = Math.Log(Math.Abs(values[^1] / values[0])) / Math.Log(trial.Grid.Fractions[middle]);

                // Short of the first output point, a term that falls like t^(−fall) is taken to go on falling.
                double ahead =
                    !reachesOutput && fall > 0 ? size * Math.Pow(shareOfWayToOutput, Math.Min(fall, 1)) : size;

                // One that rises steeply from 0, as far along a chain, will come to the size that a larger trial
                // showed.
                sizes[t] = fall < -SteepRise ? Math.Max(sizes[t], ahead) : ahead;
                provisional[t] = !credible && reachesOutput;
            }
            else if (credible && reachesOutput)
            {
                sizes[t] = Math.Max(sizes[t], size);
            }
        }

        Share();
    }

    /// <summary>
    /// Learns the sizes from an accepted element, unless it lies between a singularity and the output points.
    /// </summary>
    public void Include(in ElementSolution accepted)
    {
        Array.Clear(provisional);
        if (targets.FollowsDecay)
        {
            TakeSizesAtEnd(accepted);
            Share();
            return;
        }

        var element = accepted.Element;
        if (element.End < targets.FirstOutput(element))
        {
            return;
        }

        for (int t = 0; t < sizes.Length; t++)
        {
            var values = accepted.Values(t);
            sizes[t] = Math.Max(sizes[t], element.IsFirst ? Math.Abs(values[^1]) : Vectors.MaxAbs(values));
        }

        Share();
    }

    private void Share()
    {
        sizes.CopyTo(shared, 0);
        if (!targets.FollowsDecay)
        {
            families.Share(shared);
        }
    }

    /// <summary>The last quarter of the points gives a size that a zero at the very end cannot spoil.</summary>
    private void TakeSizesAtEnd(in ElementSolution accepted)
    {
        for (int t = 0; t < sizes.Length; t++)
        {
            sizes[t] = Vectors.MaxAbs(accepted.Values(t)[^(accepted.Grid.Count / 4)..]);
        }
    }

    private static double TailOf(in ElementSolution trial, MonitoredTerm term) =>
        Math.Abs(trial.Phi(term.Unknown)[^1]) * Math.Pow(trial.Element.Size / trial.Grid.Count, term.IntegralOrder);
}
