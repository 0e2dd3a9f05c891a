using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace PsiFde.Engine.Tables;

/// <summary>What a cell holds, and what its way of writing a number says about the file's decimal mark.</summary>
[Flags]
internal enum CellForm : byte
{
    Empty = 0,
    Text = 1,
    Number = 2,

    /// <summary>Written as where the decimal mark is a point: 0.5 or 1,234,567.</summary>
    Point = 4,

    /// <summary>Written as where the decimal mark is a comma: 0,5 or 1.234.567.</summary>
    Comma = 8,

    /// <summary>Has separators of thousands.</summary>
    Grouped = 16,

    /// <summary>Like 1.234 or 1,234, whose mark may separate thousands. The value takes it as a decimal mark.</summary>
    Doubtful = 32,
    Percent = 64,

    /// <summary>Text that is more likely a faulty number than a label.</summary>
    Garbled = 128,
}

/// <summary>One cell of a file, read without regard to the others.</summary>
/// <param name="Form">What it holds.</param>
/// <param name="Value">NaN unless it is a number.</param>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal readonly partial record struct CsvCell(CellForm Form, double Value)
{
    /// <summary>Longer than any double in plain digits, so that patterns are matched on short text only.</summary>
    private const int LongestNumber = 400;

    private const int DigitsInGroup = 3;

    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create("0123456789+-.,eE");

    private static readonly HashSet<string> Missing = new(
        ["", "NaN", "-NaN", "NA", "N/A", "#N/A", "#NV", "<NA>", "null", "None", "--"],
        StringComparer.OrdinalIgnoreCase
    );

    public static CsvCell Empty => new(CellForm.Empty, double.NaN);

    public bool IsNumber => Has(CellForm.Number);

    public bool IsText => Has(CellForm.Text);

    public static CsvCell Of(string cell)
    {
        string text = cell.Trim();
        if (text.Length <= LongestNumber && (Plain(text) ?? Formatted(text)) is { } number)
        {
            return number;
        }

        if (Missing.Contains(text))
        {
            return Empty;
        }

        bool isGarbled = StartOfNumber().IsMatch(text) || FaultyNumber().IsMatch(text);
        return new(isGarbled ? CellForm.Text | CellForm.Garbled : CellForm.Text, double.NaN);
    }

    public bool Has(CellForm form) => (Form & form) != 0;

    /// <summary>Digits with at most a sign, a decimal mark and an exponent.</summary>
    private static CsvCell? Plain(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty || text.ContainsAnyExcept(PlainCharacters) || text[0] == ',' || text[^1] == ',')
        {
            return null;
        }

        Span<char> pointed = stackalloc char[text.Length];
        text.Replace(pointed, ',', '.');
        if (
            !double.TryParse(pointed, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            || !double.IsFinite(value)
        )
        {
            return null;
        }

        return new(CellForm.Number | MarkOf(text.TrimStart("+-")), value);
    }

    private static CellForm MarkOf(ReadOnlySpan<char> digits)
    {
        int mark = digits.IndexOfAny('.', ',');
        if (mark < 0)
        {
            return CellForm.Empty;
        }

        bool mayGroup =
            mark is > 0 and <= DigitsInGroup
            && digits[0] != '0'
            && digits.Length == mark + 1 + DigitsInGroup
            && !digits.ContainsAny('e', 'E');
        return (digits[mark] == '.' ? CellForm.Point : CellForm.Comma) | (mayGroup ? CellForm.Doubtful : 0);
    }

    /// <summary>A number as a typesetter, a spreadsheet or Fortran writes it.</summary>
    private static CsvCell? Formatted(string cell)
    {
        if (!StartOfNumber().IsMatch(cell))
        {
            return null;
        }

        string text = string.Concat(cell.Select(InAscii));
        if (!text.EndsWith('%'))
        {
            return Plain(text) ?? Grouped(text) ?? Fortran(text);
        }

        // The shift is made in decimal, so that 1.1% is the same double as 0.011.
        text = text[..^1].TrimEnd();
        return (Plain(text) ?? Grouped(text)) is { } percent
            ? new(percent.Form | CellForm.Percent, Hundredth(percent.Value))
            : null;
    }

    /// <summary>For the minus sign, the dash, and the full-width forms of East Asian keyboards.</summary>
    private static char InAscii(char character) =>
        character switch
        {
            '\u2212' or '\u2013' => '-',
            >= '\uFF01' and <= '\uFF5E' => (char)(character - '\uFF01' + '!'),
            _ => character,
        };

    private static double Hundredth(double value)
    {
        string[] parts = value.ToString("R", CultureInfo.InvariantCulture).Split('E');
        int exponent = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        return double.Parse(FormattableString.Invariant($"{parts[0]}E{exponent - 2}"), CultureInfo.InvariantCulture);
    }

    private static CsvCell? Grouped(string text)
    {
        if (!GroupedNumber().IsMatch(text))
        {
            return null;
        }

        char separator = text.First(each => !char.IsAsciiDigit(each) && each is not ('+' or '-'));
        var convention = separator switch
        {
            ',' => CellForm.Point,
            '.' => CellForm.Comma,
            _ => CellForm.Empty,
        };
        return Plain(text.Replace(separator.ToString(), "", StringComparison.Ordinal)) is { } number
            ? number with
            {
                Form = number.Form | convention | CellForm.Grouped,
            }
            : null;
    }

    private static CsvCell? Fortran(string text) =>
        FortranExponent().IsMatch(text) ? Plain(FortranExponent().Replace(text, "E")) : null;

    [GeneratedRegex(@"^[-+\u2212\u2013\uFF0D]?[.,]?\d")]
    private static partial Regex StartOfNumber();

    /// <summary>Infinity, a spreadsheet's error, Fortran's overflow, or a number after a sign such as ~.</summary>
    [GeneratedRegex(@"^([-+]?(inf|infinity|∞)$|#[A-Z#]|\*\*|[<>~≈(] ?-?\d)", RegexOptions.IgnoreCase)]
    private static partial Regex FaultyNumber();

    /// <summary>Groups of three, or of two as in India, and then perhaps another mark and decimals.</summary>
    [GeneratedRegex(
        @"^[-+]?[1-9]([0-9]{0,2}(?<by>[,.'’ \u00A0\u2009\u202F])([0-9]{3}\k<by>)*|[0-9]?(?<by>,)([0-9]{2},)+)"
            + @"[0-9]{3}((?!\k<by>)[.,][0-9]+)?$"
    )]
    private static partial Regex GroupedNumber();

    /// <summary>The D of 1.5D-03, or the letter that is left out of 0.15-102.</summary>
    [GeneratedRegex(@"(?<=\.[0-9]*)[dD](?=[-+]?[0-9]+$)|[dD](?=[-+][0-9]+$)|(?<=\.[0-9]+)(?=[-+][1-3][0-9]{2}$)")]
    private static partial Regex FortranExponent();
}
