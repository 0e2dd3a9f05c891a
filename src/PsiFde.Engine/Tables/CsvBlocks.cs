namespace PsiFde.Engine.Tables;

/// <summary>Tells blank rows within one table from those between two, which must not be read as one.</summary>
internal static class CsvBlocks
{
    /// <summary>Throws if the first column of numbers runs one way, and turns back only after gaps.</summary>
    public static void RequireOne(CsvRecords records, CsvBody body, double[] lead)
    {
        var rows = body.Rows;
        List<int> afterGaps = [];
        bool rises = false;
        bool falls = false;
        for (int row = 1; row < rows.Count; row++)
        {
            if (records[rows[row]].FollowsBlank || rows[row] != rows[row - 1] + 1)
            {
                afterGaps.Add(row);
                continue;
            }

            rises |= lead[row] > lead[row - 1];
            falls |= lead[row] < lead[row - 1];
        }

        // A single row after a gap is a late addition, and not a table.
        bool StartsAgain(int row) =>
            row > 1 && row + 1 < rows.Count && (rises ? lead[row] < lead[row - 1] : lead[row] > lead[row - 1]);
        int restart = rises == falls ? 0 : afterGaps.Find(StartsAgain);
        if (restart > 0)
        {
            throw new CsvException(
                "syntax",
                $"The numbers start again in line {records[rows[restart]].Line}, after a gap, as in a second table. "
                    + $"Keep only one table in the file, or remove the gap if all the rows belong together."
            );
        }
    }
}
