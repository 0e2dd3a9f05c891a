namespace PsiFde.Engine.Problems;

/// <summary>Which of some quantities belong to one family, and so share the largest of their sizes.</summary>
internal sealed class Kinship
{
    /// <summary>For each quantity, the first of its family, which may be itself. Empty if none has a family.</summary>
    private readonly int[] eldest;

    /// <param name="families">For each quantity, a key that its family shares, or null if it stands alone.</param>
    public Kinship(IEnumerable<object?> families)
    {
        Dictionary<object, int> firsts = [];
        int FirstOf(object? family, int index) =>
            family is null || firsts.TryAdd(family, index) ? index : firsts[family];

        int[] all = [.. families.Select(FirstOf)];
        eldest = firsts.Count == 0 ? [] : all;
    }

    /// <summary>Raises each size to the largest in its family.</summary>
    public void Share(Span<double> sizes)
    {
        for (int k = 0; k < eldest.Length; k++)
        {
            sizes[eldest[k]] = double.MaxNumber(sizes[eldest[k]], sizes[k]);
        }

        for (int k = 0; k < eldest.Length; k++)
        {
            sizes[k] = sizes[eldest[k]];
        }
    }
}
