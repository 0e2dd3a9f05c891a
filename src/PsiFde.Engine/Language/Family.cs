using System.Globalization;

namespace PsiFde.Engine.Language;

/// <summary>
/// Unknowns or list entries that share a name. They lie in order, with the last index running fastest.
/// </summary>
/// <param name="Name">As the user wrote it.</param>
/// <param name="Ranges">One for each index.</param>
internal sealed record Family(string Name, IndexRange[] Ranges)
{
    public const int MostIndices = 2;

    /// <summary>In a family of unknowns, the place of the first member among all the unknowns.</summary>
    public int Start { get; init; }

    public double Count => Ranges.Aggregate(1.0, (count, range) => count * range.Count);

    /// <summary>The name of a member, such as u[9,4].</summary>
    public static string MemberName(string family, IEnumerable<double> indices) =>
        $"{family}[{string.Join(',', indices.Select(index => index.ToString(CultureInfo.InvariantCulture)))}]";

    /// <summary>The place of a member within the family, or null if it has no such member.</summary>
    public int? PlaceOf(double[] indices)
    {
        if (indices.Length != Ranges.Length)
        {
            return null;
        }

        double place = 0;
        for (int k = 0; k < indices.Length; k++)
        {
            if (!Ranges[k].Contains(indices[k]))
            {
                return null;
            }

            place = place * Ranges[k].Count + (indices[k] - Ranges[k].First);
        }

        return (int)place;
    }

    public double[] IndicesAt(int place)
    {
        double[] indices = new double[Ranges.Length];
        for (int k = Ranges.Length - 1; k >= 0; k--)
        {
            (place, int offset) = Math.DivRem(place, (int)Ranges[k].Count);
            indices[k] = Ranges[k].First + offset;
        }

        return indices;
    }

    public override string ToString() => $"{Name}[{string.Join(", ", Ranges)}]";
}
