namespace PsiFde.Engine.Numerics;

/// <summary>
/// An order of the rows and columns of a sparse square matrix that brings its entries near the diagonal. The columns
/// keep their order, or take that of Cuthill and McKee's breadth-first search if it gives a narrower band. Each row
/// then goes to the middle of its entries, so equations may come in any order.
/// </summary>
internal sealed class BandOrder
{
    private BandOrder(int[][] columnsOfRows, int[] columns)
    {
        ColumnPlaces = PlacesOf(columns);
        var extents = Array.ConvertAll(columnsOfRows, Extent);
        RowPlaces = PlacesOf([.. Enumerable.Range(0, Size).OrderBy(row => extents[row].First + extents[row].Last)]);
        for (int row = 0; row < Size; row++)
        {
            Below = Math.Max(Below, RowPlaces[row] - extents[row].First);
            Above = Math.Max(Above, extents[row].Last - RowPlaces[row]);
        }
    }

    public int Size => ColumnPlaces.Length;

    /// <summary>Where each row goes.</summary>
    public int[] RowPlaces { get; }

    public int[] ColumnPlaces { get; }

    /// <summary>The diagonals below the main one.</summary>
    public int Below { get; }

    public int Above { get; }

    /// <summary>The memory of one complex matrix in this order, in doubles.</summary>
    public double Doubles => ComplexBand.Doubles(Size, Below, Above);

    /// <summary>About the multiplications in its factorisation.</summary>
    public double Work => Size * (Below + 1.0) * (Above + 1.0);

    public static BandOrder Of(int size, (int Row, int Column)[] entries)
    {
        int[][] columnsOfRows = Group(size, entries);
        int[][] rowsOfColumns = Group(size, Array.ConvertAll(entries, entry => (entry.Column, entry.Row)));
        int[] given = [.. Enumerable.Range(0, size)];

        // A search ends at an edge of the graph, and one from there has narrow levels.
        int[] searched = Search(columnsOfRows, rowsOfColumns, given);
        Array.Reverse(searched);
        searched = Search(columnsOfRows, rowsOfColumns, searched);

        var kept = new BandOrder(columnsOfRows, given);
        var reordered = new BandOrder(columnsOfRows, searched);
        return reordered.Work < kept.Work ? reordered : kept;
    }

    public ComplexBand NewMatrix() => new(Size, Below, Above);

    private static int[][] Group(int size, (int Key, int Member)[] pairs)
    {
        int[] counts = new int[size];
        foreach (var (key, _) in pairs)
        {
            counts[key]++;
        }

        int[][] groups = Array.ConvertAll(counts, count => new int[count]);
        foreach (var (key, member) in pairs)
        {
            groups[key][^counts[key]--] = member;
        }

        return groups;
    }

    /// <summary>The columns, breadth first through shared rows, from each start that is not yet reached.</summary>
    private static int[] Search(int[][] columnsOfRows, int[][] rowsOfColumns, int[] starts)
    {
        var found = new List<int>(starts.Length);
        bool[] isFound = new bool[starts.Length];
        bool[] isRowRead = new bool[starts.Length];
        void Reach(int column)
        {
            if (!isFound[column])
            {
                isFound[column] = true;
                found.Add(column);
            }
        }

        int next = 0;
        foreach (int start in starts)
        {
            for (Reach(start); next < found.Count; next++)
            {
                foreach (int row in rowsOfColumns[found[next]].Where(row => !isRowRead[row]))
                {
                    isRowRead[row] = true;
                    Array.ForEach(columnsOfRows[row], Reach);
                }
            }
        }

        return [.. found];
    }

    private static int[] PlacesOf(int[] order)
    {
        int[] places = new int[order.Length];
        for (int place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        return places;
    }

    private (int First, int Last) Extent(int[] columns)
    {
        int first = Size;
        int last = 0;
        foreach (int column in columns)
        {
            first = Math.Min(first, ColumnPlaces[column]);
            last = Math.Max(last, ColumnPlaces[column]);
        }

        return (first, last);
    }
}
