using System.Globalization;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>The fitted values, as the lines above a plot.</summary>
internal static class FitCaption
{
    // More would not fit across a figure, or would leave no room for the curves.
    private const int ValuesPerLine = 3;
    private const int MostValues = 12;

    /// <summary>Leaves room for the other values of its line.</summary>
    private const int LongestName = 16;

    /// <summary>For a value with no standard error to go by.</summary>
    private const int DefaultDigits = 6;

    // Beyond these a number would be mostly zeros, or digits that mean nothing, and gets an exponent.
    private const int LeastPlainExponent = -4;
    private const int MostPlainPlaces = 3;

    private const int ErrorDigits = 2;
    private const int MostDigits = 10;

    public static string[] Of(FitResult fit)
    {
        var values = fit.Parameters.Take(MostValues).Select(parameter => Written(parameter.Key, parameter.Value));
        string[] lines = [.. values.Chunk(ValuesPerLine).Select(line => string.Join(",  ", line))];
        return fit.Parameters.Count > MostValues ? [.. lines, "The JSON reply has more parameters."] : lines;
    }

    private static string Written(string name, ParameterEstimate estimate)
    {
        string shown = name.Length > LongestName ? name[..LongestName] + "..." : name;
        if (estimate.StandardError is not (> 0 and < double.PositiveInfinity and var error))
        {
            return $"{shown} = {Rounded(estimate.Value, DefaultDigits)}";
        }

        // The value ends at the same decimal place as its error.
        int furtherDigits = Exponent(Math.Max(Math.Abs(estimate.Value), error)) - Exponent(error);
        int digits = Math.Min(ErrorDigits + furtherDigits, MostDigits);
        return $"{shown} = {Rounded(estimate.Value, digits)} ± {Rounded(error, ErrorDigits)}";
    }

    private static int Exponent(double size) => (int)Math.Floor(Math.Log10(size));

    /// <summary>Unlike the format G, this keeps the zeros at the end, which are significant.</summary>
    private static string Rounded(double value, int digits)
    {
        int exponent = value == 0 ? 0 : Exponent(Math.Abs(value));
        bool isPlain = exponent >= LeastPlainExponent && exponent < Math.Max(digits, MostPlainPlaces);
        string format = isPlain ? $"F{Math.Max(0, digits - 1 - exponent)}" : $"0.{new string('0', digits - 1)}e0";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }
}
