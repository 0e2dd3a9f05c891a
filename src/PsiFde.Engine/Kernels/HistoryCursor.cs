using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// The history of some pieces at the start of any element. A step forward costs one element, and a leap or a step back
/// starts from a checkpoint. The numbers do not depend on the path.
/// </summary>
internal sealed class HistoryCursor
{
    /// <summary>A checkpoint holds about a hundred states, so this many elements cost a few doubles each.</summary>
    private const int ElementsPerCheckpoint = 16;

    private readonly Pieces pieces;
    private readonly History history;
    private readonly Budget budget;
    private readonly List<History.Checkpoint> checkpoints = [];
    private int element;

    /// <summary>Most readers only go forward, so checkpoints are kept from the first step back.</summary>
    private bool keepsCheckpoints;

    /// <summary>
    /// For the kernels that have the spectrum and the power of t of this one, and are polynomials only if it is.
    /// </summary>
    public HistoryCursor(Pieces pieces, ExponentialSum kernel, double horizon, Budget budget)
    {
        this.pieces = pieces;
        this.budget = budget;
        history = new([kernel], ExponentialTables.AtEnds(Math.Max(pieces.Terms, 1) + kernel.Power, horizon));
        checkpoints.Add(history.Save());
    }

    /// <summary>The history of the elements before this one.</summary>
    public History MoveTo(int target)
    {
        keepsCheckpoints |= target < element;
        int nearest = Math.Min(target / ElementsPerCheckpoint, checkpoints.Count - 1);
        if (target < element || nearest * ElementsPerCheckpoint > element + 1)
        {
            history.Restore(checkpoints[nearest]);
            element = nearest * ElementsPerCheckpoint;
        }

        while (element < target)
        {
            budget.CheckEvery(element);
            Advance();
        }

        return history;
    }

    private void Advance()
    {
        if (pieces.Mass(element) != 0)
        {
            history.AddMass(pieces.Mass(element));
        }

        history.Append(pieces.Sizes[element], pieces.Series(element), factor: 1);
        element++;
        if (keepsCheckpoints && element == checkpoints.Count * ElementsPerCheckpoint)
        {
            checkpoints.Add(history.Save());
        }
    }
}
