using System.Buffers;
using System.Text;
using System.Text.Unicode;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Decodes an uploaded table, whose encoding nothing but its bytes can tell.</summary>
internal static class TextFile
{
    private const string Cure = "Save the table as CSV or plain text, and upload that, uncompressed.";

    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>
    /// The control characters below tab. Instruments do write some of the others, such as form feeds.
    /// </summary>
    private static readonly SearchValues<char> NeverInText = SearchValues.Create("\0\x01\x04\x05\x06\x07\x08");

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (BinaryKind(bytes) is { } kind)
        {
            throw Refusal("type", $"The file is {kind}, not text. {Cure}");
        }

        // A logger pads its last block with zeros, and old programs end a file with Ctrl-Z.
        var encoding = EncodingOf(bytes);
        var marked = bytes.StartsWith(encoding.Preamble) ? bytes[encoding.Preamble.Length..] : bytes;
        string text = encoding.GetString(marked).TrimEnd('\0', '\x1A');
        if (text.AsSpan().ContainsAny(NeverInText))
        {
            throw Refusal("type", $"The file is not text in UTF-8, UTF-16 or Windows-1252. {Cure}");
        }

        return string.IsNullOrWhiteSpace(text) ? throw Refusal("missing", $"The file is empty. {Cure}") : text;
    }

    private static string? BinaryKind(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => "a workbook such as .xlsx or .ods, or a zip archive",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "a workbook such as .xls",
            [0x1F, 0x8B, ..] => "compressed with gzip",
            _ when bytes.StartsWith("%PDF-"u8) => "a PDF document",
            _ => null,
        };

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when bytes.TrimEnd((byte)0).Contains((byte)0) => UnmarkedUtf16(bytes.TrimEnd((byte)0)),
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252,
        };

    /// <summary>
    /// A table is mostly ASCII, so in UTF-16 most of its high bytes are zero. With fewer zeros than that it is binary,
    /// which an encoding of single bytes brings to light.
    /// </summary>
    private static Encoding UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        int pairs = bytes.Length / 2;
        int zeroFirst = 0;
        int zeroSecond = 0;
        for (int i = 0; i < pairs; i++)
        {
            zeroFirst += bytes[2 * i] == 0 ? 1 : 0;
            zeroSecond += bytes[2 * i + 1] == 0 ? 1 : 0;
        }

        if (2 * Math.Max(zeroFirst, zeroSecond) <= pairs)
        {
            return Windows1252;
        }

        return zeroSecond > zeroFirst ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    private static InvalidRequestException Refusal(string code, string message) =>
        new([new(Upload.DataPart, code, message)]);
}
