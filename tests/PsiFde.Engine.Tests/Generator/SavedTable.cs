using System.Globalization;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Seeded columns x and f, saved with a random separator, decimal mark, quoting, notes and line end.</summary>
internal sealed class SavedTable
{
    private readonly Random random;
    private readonly string separator;
    private readonly bool hasDecimalComma;
    private readonly bool quotesAll;
    private readonly string format;
    private readonly string ending;
    private readonly int textColumn;
    private readonly List<string> lines = [];

    /// <summary>Saves a table. A word, if one is given, stands in place of one value of f.</summary>
    public SavedTable(int seed, string? word = null)
    {
        random = new(seed);
        separator = Pick(",", ", ", ";", "\t", " ", "    ", "|");
        hasDecimalComma = random.Next(3) == 0;
        quotesAll = random.Next(6) == 0;
        format = Pick("0.0###", "F4", "E9", "N4");
        ending = IsSpaced ? "" : Pick("", "", separator);
        textColumn = Pick(-1, -1, 0, 1, 2);

        // The longest cross the parser's buffer, and are sampled for their separator.
        int rows = Pick(3, 4, 9, 30, seed % 10 == 0 ? 700 : 5);
        X = [.. Enumerable.Range(0, rows).Select(row => row / 4.0)];
        F = [.. X.Select(_ => random.Next(-99_999_999, 99_999_999) / Pick(1, 100, 10_000) / 1e4)];
        if (rows > 4)
        {
            F[random.Next(rows)] = double.NaN;
        }

        AddHeading();
        AddRows(word);
        AddNotes(Pick<string[]>([], [], ["End of data"], ["", "Exported by rig 2"], ["# 3 runs, 2 days"]));
        string lineEnd = Pick("\n", "\r\n", "\r");
        Text = Pick("", "\uFEFF") + string.Join(lineEnd, lines) + Pick("", lineEnd, lineEnd + lineEnd);
    }

    public double[] X { get; }

    public double[] F { get; }

    public string Text { get; }

    /// <summary>The lines that are neither blank, nor the header, nor a row.</summary>
    public List<int> Notes { get; } = [];

    public int LineOfWord { get; private set; }

    private bool IsSpaced => separator[0] == ' ';

    private void AddHeading()
    {
        AddNotes(random.Next(8) == 0 ? [$"sep={separator[0]}"] : []);
        AddNotes(Pick<string[]>([], ["Creep test"], ["Run 7, 21.12.2026", ""], ["# gain 5", $"Load{separator}25", ""]));
        lines.Add(Join("x", "f", "note"));
        AddNotes(random.Next(3) == 0 ? [Join("s", "[µN]", "-")] : []);
    }

    private void AddRows(string? word)
    {
        int rowOfWord = word is null ? -1 : Pick(0, X.Length - 1, random.Next(X.Length));
        for (int row = 0; row < X.Length; row++)
        {
            AddNotes(random.Next(12) == 0 && word is null ? [Pick("", "# paused")] : []);
            string value = double.IsNaN(F[row]) ? Pick("NaN", "NA", "#N/A", IsSpaced ? "null" : "") : Written(F[row]);
            string text = Pick("Ann", "2026-01-05 12:00", "Rig 2, left; low", "a 5\" bar");
            lines.Add(Join(Written(X[row]), row == rowOfWord ? word! : value, text));
            LineOfWord = row == rowOfWord ? lines.Count : LineOfWord;
        }
    }

    private void AddNotes(string[] notes)
    {
        foreach (string note in notes)
        {
            lines.Add(note);
            Notes.AddRange(note.Length > 0 ? [lines.Count] : []);
        }
    }

    private string Written(double value)
    {
        var (mark, group) = hasDecimalComma ? (",", ".") : (".", ",");
        return value.ToString(
            format,
            new NumberFormatInfo { NumberDecimalSeparator = mark, NumberGroupSeparator = group }
        );
    }

    private string Join(string x, string f, string text)
    {
        List<string> cells = [x, f];
        if (textColumn >= 0)
        {
            cells.Insert(textColumn, text);
        }

        return string.Join(separator, cells.Select(Quoted)) + ending;
    }

    private string Quoted(string cell) =>
        quotesAll || cell.AsSpan().ContainsAny(separator[0], '"')
            ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : cell;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
