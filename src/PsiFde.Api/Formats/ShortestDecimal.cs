using System.Globalization;

namespace PsiFde.Api.Formats;

/// <summary>
/// Writes a double as the runtime does, with the fewest digits that read back as it, but faster. The idea is that of
/// Giulietti's Schubfach: scaled so that doubles are between 1 and 10 apart, the number rounds from at most one
/// multiple of ten, and otherwise from the nearest integer. For numbers with no exponent, 128 bits make that scaling
/// exact.
/// </summary>
internal static class ShortestDecimal
{
    /// <summary>Room for any double.</summary>
    public const int MostBytes = 32;

    // Outside these sizes the runtime writes an exponent.
    private const double Smallest = 1e-4;
    private const double Largest = 1e15;

    private const int FractionBits = 52;
    private const int ExponentBias = 1023;
    private const double Log10Of2 = 0.30102999566398120;

    /// <summary>The smallest number has 20 decimal places.</summary>
    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 21).Select(k => (ulong)Math.Pow(5, k))];

    /// <summary>Returns the number of bytes.</summary>
    public static int Write(double value, Span<byte> text)
    {
        if (Shortest(Math.Abs(value)) is not var (digits, places))
        {
            value.TryFormat(text, out int written, provider: CultureInfo.InvariantCulture);
            return written;
        }

        text[0] = (byte)'-';
        int sign = value < 0 ? 1 : 0;
        return sign + WritePlain(digits, places, text[sign..]);
    }

    /// <summary>The size is digits / 10^places. Null leaves a rare case to the runtime.</summary>
    private static (ulong Digits, int Places)? Shortest(double size)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(size);
        ulong fraction = bits & ((1UL << FractionBits) - 1);

        // Below a power of two, doubles are closer together than above it.
        if (size is not (>= Smallest and < Largest) || fraction == 0)
        {
            return null;
        }

        // size = significand / 2^halvings, so size · 10^places = significand · 5^places / 2^shift.
        int halvings = ExponentBias + FractionBits - (int)(bits >> FractionBits);
        int places = (int)(halvings * Log10Of2) + 1;
        int shift = halvings - places;
        ulong spacing = PowersOfFive[places];
        ulong high = Math.BigMul(fraction | (1UL << FractionBits), spacing, out ulong low);
        ulong whole = (high << (64 - shift)) | (low >> shift);

        // These and the spacing are in units of 2^−shift.
        ulong one = 1UL << shift;
        ulong aboveWhole = low & (one - 1);
        ulong aboveTen = whole % 10 * one + aboveWhole;
        if (2 * aboveTen < spacing)
        {
            return (whole / 10, places - 1);
        }

        if (2 * (10 * one - aboveTen) < spacing)
        {
            return (whole / 10 + 1, places - 1);
        }

        return 2 * aboveWhole == one ? null : (2 * aboveWhole < one ? whole : whole + 1, places);
    }

    private static int WritePlain(ulong digits, int places, Span<byte> text)
    {
        digits.TryFormat(text, out int count, provider: CultureInfo.InvariantCulture);
        int leadingZeros = Math.Max(0, places + 1 - count);
        if (leadingZeros > 0)
        {
            text[..count].CopyTo(text[leadingZeros..]);
            text[..leadingZeros].Fill((byte)'0');
        }

        int point = leadingZeros + count - places;
        var decimals = text.Slice(point, places).TrimEnd((byte)'0');
        if (decimals.IsEmpty)
        {
            return point;
        }

        decimals.CopyTo(text[(point + 1)..]);
        text[point] = (byte)'.';
        return point + 1 + decimals.Length;
    }
}
