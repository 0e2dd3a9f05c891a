namespace PsiFde.Engine.Methods.Newton;

/// <summary>Where things start when they are laid end to end.</summary>
internal static class Sums
{
    /// <summary>For each count, the sum of those before it.</summary>
    public static int[] Before(int[] counts)
    {
        int[] starts = new int[counts.Length];
        for (int i = 1; i < counts.Length; i++)
        {
            starts[i] = starts[i - 1] + counts[i - 1];
        }

        return starts;
    }
}
