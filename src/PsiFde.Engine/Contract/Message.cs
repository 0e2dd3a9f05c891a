using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace PsiFde.Engine;

/// <summary>
/// Words for the user, with numbers written the same in every culture. A long one is written as $"…" + $"…".
/// A plain string does not convert to it, so a number cannot slip in with a decimal comma.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Message
{
    /// <summary>Room for a name or a number in full.</summary>
    private const int CharactersPerValue = 24;

    private readonly StringBuilder text;

    public Message(int literalLength, int formattedCount)
    {
        text = new(literalLength + CharactersPerValue * formattedCount);
    }

    public void AppendLiteral(string literal) => text.Append(literal);

    public void AppendFormatted(object? value, string? format = null)
    {
        string? written = value is IFormattable formattable
            ? formattable.ToString(format, CultureInfo.InvariantCulture)
            : value?.ToString();
        text.Append(written);
    }

    public override string ToString() => text.ToString();
}
