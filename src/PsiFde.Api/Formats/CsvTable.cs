using System.Globalization;
using CsvHelper;
using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>Streams a CSV reply, a few rows at a time.</summary>
internal sealed class CsvTable : IDisposable
{
    private readonly StringWriter buffer = new(CultureInfo.InvariantCulture);
    private readonly CsvWriter csv;
    private readonly HttpContext context;

    public CsvTable(HttpContext context) => (this.context, csv) = (context, new(buffer, CultureInfo.InvariantCulture));

    /// <summary>A result that did not converge gets a last column that says so, where a comment line would break most readers.</summary>
    public static async Task WriteAsync(
        HttpContext context,
        Column[] columns,
        bool converged,
        IReadOnlyList<Warning> warnings
    )
    {
        using var table = new CsvTable(context);
        await table.RowAsync([.. columns.Select(column => column.Name), .. converged ? [] : (object[])["warning"]]);
        for (int i = 0; i < columns[0].Values.Count; i++)
        {
            await table.RowAsync([
                .. columns.Select(column => column.Values[i]),
                .. converged ? [] : (object[])[i == 0 ? $"not converged: {warnings[0].Message}" : "not converged"],
            ]);
        }

        await table.FlushAsync();
    }

    /// <summary>Each cell is a number, a text, or null for an empty one.</summary>
    public Task RowAsync(IEnumerable<object?> cells)
    {
        foreach (object? cell in cells)
        {
            csv.WriteField(
                cell switch
                {
                    double number => double.IsFinite(number) ? number.ToString("R", CultureInfo.InvariantCulture)
                    : number > 0 ? "inf"
                    : "-inf",

                    // A spreadsheet would run a text that starts like a formula.
                    string text => text.AsSpan().TrimStart(' ')
                        is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..]
                        ? "'" + text
                        : text,
                    _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
                }
            );
        }

        csv.NextRecord();
        return buffer.GetStringBuilder().Length > 1 << 15 ? FlushAsync() : Task.CompletedTask;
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
}
