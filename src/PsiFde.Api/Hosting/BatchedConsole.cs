using System.Globalization;
using System.Text;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Compact;
using Serilog.Formatting.Display;

namespace PsiFde.Api.Hosting;

/// <summary>
/// Writes log lines a batch at a time, since a write for each would take a tenth of a small solve: JSON, or plain text
/// on a terminal.
/// </summary>
internal sealed class BatchedConsole : IBatchedLogEventSink
{
    private readonly ITextFormatter formatter = Console.IsOutputRedirected
        ? new RenderedCompactJsonFormatter()
        : new MessageTemplateTextFormatter(
            "{Timestamp:HH:mm:ss} {Level:u3} {Message:lj}{NewLine}{Exception}",
            CultureInfo.InvariantCulture
        );

    public Task EmitBatchAsync(IReadOnlyCollection<LogEvent> batch)
    {
        using var lines = new StringWriter(CultureInfo.InvariantCulture);
        foreach (var line in batch)
        {
            formatter.Format(line, lines);
        }

        using var output = Console.OpenStandardOutput();
        output.Write(Encoding.UTF8.GetBytes(lines.ToString()));
        return Task.CompletedTask;
    }
}
