using System.Globalization;

namespace PsiFde.Engine;

/// <summary>A number, or an expression in the problem language.</summary>
/// <param name="Text">The expression.</param>
public readonly record struct Formula(string Text)
{
    /// <summary>An expression.</summary>
    public static implicit operator Formula(string text) => new(text);

    /// <summary>A number, with all its digits.</summary>
    public static implicit operator Formula(double value) => new(value.ToString("R", CultureInfo.InvariantCulture));

    /// <summary>A list, for a parameter or a definition. A list of lists is a matrix, row by row.</summary>
    public static Formula List(params IEnumerable<Formula> entries) =>
        new($"[{string.Join(',', entries.Select(entry => entry.Text))}]");

    /// <summary>A list of numbers.</summary>
    public static Formula Vector(IEnumerable<double> numbers) => List(numbers.Select(number => (Formula)number));

    /// <summary>A matrix of numbers, row by row.</summary>
    public static Formula Matrix(IEnumerable<IEnumerable<double>> rows) => List(rows.Select(Vector));
}

/// <summary>
/// A count of evenly spaced points, ends included, or a list of points, kept in its order with its repeats.
/// </summary>
public sealed class OutputPoints
{
    private OutputPoints(int count, IReadOnlyList<double>? list) => (Count, List) = (count, list);

    internal int Count { get; }

    internal IReadOnlyList<double>? List { get; }

    /// <summary>So many evenly spaced points.</summary>
    public static implicit operator OutputPoints(int count) => new(count, null);

    /// <summary>These points.</summary>
    public static implicit operator OutputPoints(double[] points) => new(points.Length, points);
}
