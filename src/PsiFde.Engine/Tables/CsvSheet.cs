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

    /// <summary>A sweep or a fit reads one string thousands of times.</summary>
    private static readonly ConditionalWeakTable<string, StrongBox<Sheet?>> Kept = [];

    /// <summary>Returns null after a fault.</summary>
    public static Sheet? Read(string text, FaultList faults, Budget budget)
    {
        var kept = Kept.GetOrCreateValue(text);
        try
        {
            lock (kept)
            {
                return kept.Value ??= Parse(text, budget);
            }
        }
        catch (CsvException fault)
        {
            faults.Add(Path, fault.Code, $"{fault.Message}");
            return null;
        }
    }

    private static Sheet Parse(string file, Budget budget)
    {
        string text = Tidy(file);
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
}
