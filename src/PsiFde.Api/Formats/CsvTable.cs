using System.Globalization;
using CsvHelper;
using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>Streams a CSV reply, a few rows at a time.</summary>
internal sealed class CsvTable : IDisposable
{
    /// <summary>Few writes for a long table, from strings that stay off the large object heap.</summary>
    private const int CharactersPerWrite = 1 << 15;

    private readonly StringWriter buffer = new(CultureInfo.InvariantCulture);
    private readonly CsvWriter csv;
    private readonly HttpContext context;

    public CsvTable(HttpContext context)
    {
        this.context = context;
        csv = new(buffer, CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// A result that did not converge gets a last column that says so, where a comment line would break most readers.
    /// </summary>
    public static async Task WriteAsync(
        HttpContext context,
        Column[] columns,
        bool converged,
        IReadOnlyList<Warning> warnings
    )
    {
        using var table = new CsvTable(context);
        List<object?> row = [.. columns.Select(column => column.Name)];
        if (!converged)
        {
            row.Add("warning");
        }

        await table.RowAsync(row);
        for (int i = 0; i < columns[0].Values.Count; i++)
        {
            row.Clear();
            foreach (var column in columns)
            {
                row.Add(column.Values[i]);
            }

            if (!converged)
            {
                row.Add(i == 0 ? $"not converged: {warnings[0].Message}" : "not converged");
            }

            await table.RowAsync(row);
        }

        // An event stopped the solution before its first point.
        if (!converged && columns[0].Values.Count == 0)
        {
            await table.RowAsync([.. new object?[columns.Length], $"not converged: {warnings[0].Message}"]);
        }

        await table.FlushAsync();
    }

    /// <summary>Each cell is a number, a text, or null for an empty one.</summary>
    public Task RowAsync(IEnumerable<object?> cells)
    {
        foreach (object? cell in cells)
        {
            csv.WriteField(Written(cell));
        }

        csv.NextRecord();
        bool isFull = buffer.GetStringBuilder().Length > CharactersPerWrite;
        return isFull ? FlushAsync() : Task.CompletedTask;
    }

    public Task FlushAsync()
    {
        if (!context.Response.HasStarted)
        {
            context.Response.ContentType = Reply.Csv + "; charset=utf-8";
        }

        string text = buffer.ToString();
        buffer.GetStringBuilder().Clear();
        return context.Response.WriteAsync(text, context.RequestAborted);
    }

    public void Dispose()
    {
        csv.Dispose();
        buffer.Dispose();
    }

    private static string? Written(object? cell) =>
        cell switch
        {
            double number when double.IsFinite(number) => number.ToString("R", CultureInfo.InvariantCulture),
            double number => number > 0 ? "inf" : "-inf",
            string text when StartsLikeFormula(text) => "'" + text,
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
        };

    /// <summary>A spreadsheet would run such a text, unless an apostrophe comes first.</summary>
    private static bool StartsLikeFormula(string text) =>
        text.AsSpan().TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];
}
