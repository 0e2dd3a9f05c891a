using System.Runtime.CompilerServices;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>
/// A file that is no table, or that can be read in two ways. The message gives the line and the cure.
/// </summary>
internal sealed class CsvException(string code, Message message) : Exception(message.ToString())
{
    public string Code => code;
}

/// <summary>Reads the text of a file as a <see cref="Sheet"/>. docs/csv.md gives the rules.</summary>
internal static class CsvSheet
{
    public const string Path = "data.csv";

    /// <summary>A sweep or a fit reads one string thousands of times, for the same headers.</summary>
    private static readonly ConditionalWeakTable<string, StrongBox<Reading?>> Kept = [];

    /// <summary>Returns null after a fault. The wanted headers choose among several blocks of numbers.</summary>
    public static Sheet? Read(string text, FaultList faults, Budget budget, HashSet<string>? wanted = null)
    {
        wanted ??= [];
        var kept = Kept.GetOrCreateValue(text);
        try
        {
            lock (kept)
            {
                if (kept.Value?.Wanted.SetEquals(wanted) != true)
                {
                    kept.Value = new(wanted, Find(Tidy(text), wanted, budget));
                }

                return kept.Value.Sheet;
            }
        }
        catch (CsvException fault)
        {
            faults.Add(Path, fault.Code, $"{fault.Message}");
            return null;
        }
    }

    /// <summary>
    /// The whole file, unless that is no table under the wanted headers and a section of it has them.
    /// </summary>
    private static Sheet Find(string text, HashSet<string> wanted, Budget budget)
    {
        Sheet whole;
        try
        {
            whole = Parse(text, budget);
        }
        catch (CsvException) when (wanted.Count > 0)
        {
            if (ParseSection(text, wanted, budget) is { } section)
            {
                return section;
            }

            throw;
        }

        bool isHeaded =
            wanted.Count == 0 || whole.HeaderLines.Any(line => wanted.IsSubsetOf(line.Cells.OfType<string>()));
        return isHeaded ? whole : ParseSection(text, wanted, budget) ?? whole;
    }

    private static Sheet? ParseSection(string text, HashSet<string> wanted, Budget budget)
    {
        if (CsvSection.Under(wanted, text, budget) is not { } section)
        {
            return null;
        }

        var sheet = Parse(section.Text, budget);
        return sheet with { Skipped = [.. section.Skipped.Concat(sheet.Skipped).Order()] };
    }

    private static Sheet Parse(string text, Budget budget)
    {
        var records = new CsvRecords(text, CsvSeparator.Of(text), budget);
        var body = new CsvBody(records, budget);
        var heading = new CsvHeading(records, body, budget);
        var shape = new CsvShape(records, body, heading, budget);
        var columns = CsvColumns.Of(records, body, shape.Width, budget);
        CsvBlocks.RequireOne(records, body, columns[body.NumberColumns[0]].Values);
        return new(Path, columns, body.Skipped())
        {
            HeaderLines = heading.Lines,
            WhyNoHeaders = heading.Misfit,
            IfSecondIsUnused = shape.OneColumnDoubt,
        };
    }

    /// <summary>With one kind of line end, and without a byte-order mark or the end mark of DOS.</summary>
    private static string Tidy(string file)
    {
        string text = file.TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
        text = text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        int zero = text.IndexOf('\0', StringComparison.Ordinal);
        if (zero >= 0)
        {
            throw new CsvException(
                "syntax",
                $"The file is not plain text: line {text.AsSpan(0, zero).Count('\n') + 1} holds a zero byte. "
                    + $"Save it as CSV in UTF-8."
            );
        }

        return text;
    }

    private sealed record Reading(HashSet<string> Wanted, Sheet Sheet);
}
