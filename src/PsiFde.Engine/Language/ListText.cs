using System.Globalization;

namespace PsiFde.Engine.Language;

/// <summary>
/// A list [1, k] or a matrix [[1, 0], [0, k]], cut into its entries. It can be far longer than an expression may be,
/// so plain numbers never reach the parser.
/// </summary>
/// <param name="Shape">The ranges of its indices, which count from 1.</param>
/// <param name="Numbers">The entries, row by row. One that is an expression is NaN.</param>
/// <param name="Expressions">The texts of those, by their places.</param>
internal sealed record ListText(Family Shape, double[] Numbers, Dictionary<int, string> Expressions)
{
    public static bool IsList(string? text) => text.AsSpan().TrimStart().StartsWith('[');

    /// <summary>Returns null unless it has entries, or rows of entries that are all equally long.</summary>
    public static ListText? Read(string name, string text)
    {
        if (Split(text.AsMemory().Trim()) is not { } items)
        {
            return null;
        }

        bool isMatrix = items[0].Span.StartsWith('[');
        List<double> numbers = [];
        Dictionary<int, string> expressions = [];
        int? width = null;
        foreach (var row in isMatrix ? items.Select(Split) : [items])
        {
            width ??= row?.Count;
            if (row is null || row.Count != width || row.Exists(entry => entry.Span.StartsWith('[')))
            {
                return null;
            }

            foreach (var entry in row)
            {
                double number = NumberIn(entry.Span);
                if (double.IsNaN(number))
                {
                    expressions[numbers.Count] = entry.ToString();
                }

                numbers.Add(number);
            }
        }

        IndexRange[] ranges = isMatrix ? [new(1, items.Count), new(1, width!.Value)] : [new(1, items.Count)];
        return new(new(name, ranges), [.. numbers], expressions);
    }

    private static double NumberIn(ReadOnlySpan<char> entry)
    {
        bool isNumber = double.TryParse(entry, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : double.NaN;
    }

    /// <summary>The parts of [p, q, …] between its own commas, or null if it is empty or has another form.</summary>
    private static List<ReadOnlyMemory<char>>? Split(ReadOnlyMemory<char> list)
    {
        if (list.Span is not ['[', .. var inside, ']'] || inside.IsWhiteSpace())
        {
            return null;
        }

        var contents = list[1..^1];
        List<ReadOnlyMemory<char>> parts = [];
        int start = 0;
        int depth = 0;
        for (int i = 0; i < inside.Length; i++)
        {
            if (inside[i] is '[' or '(')
            {
                depth++;
            }
            else if (inside[i] is ']' or ')')
            {
                depth--;
            }
            else if (inside[i] == ',' && depth == 0)
            {
                parts.Add(contents[start..i].Trim());
                start = i + 1;
            }
        }

        parts.Add(contents[start..].Trim());
        return parts;
    }
}
