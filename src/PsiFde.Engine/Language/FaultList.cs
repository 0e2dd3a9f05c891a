using System.Text.RegularExpressions;

namespace PsiFde.Engine.Language;

/// <summary>Gathers what is wrong with a request, so that all of it is reported at once.</summary>
internal sealed partial class FaultList
{
    /// <summary>Bounds the reply, and the work spent on a request that is wrong throughout.</summary>
    private const int MostReported = 100;

    private const string DecimalCommaHint = " If a decimal comma is meant, write a point: 0.5, not 0,5.";

    private readonly List<Fault> faults = [];

    /// <summary>The faults of fields with a for. Each is reported at the first index that shows it.</summary>
    private readonly HashSet<(string Path, int Column, string Code)> repeated = [];

    private NoAnswerException? unsupported;

    /// <summary>Grows with every report, repeated ones too. What was read while it stood still is sound.</summary>
    public int Reports { get; private set; }

    public bool IsFull => faults.Count >= MostReported;

    public void Add(string path, string code, Message message) => Add(new(path, code, message.ToString()));

    /// <summary>A fault at a column of an expression.</summary>
    public void Add(Source source, int column, string code, Message message)
    {
        if (source.IsRepeated && !repeated.Add((source.Path, column, code)))
        {
            Reports++;
            return;
        }

        string text = message.ToString();
        if (source.Indices.Length > 0)
        {
            text += $" This is at {source.IndexValues}.";
        }

        if (!IsFull && MayComeFromDecimalComma(source, code))
        {
            text += DecimalCommaHint;
        }

        Add(new(source.Path, code, text, column));
    }

    /// <summary>Notes that the request cannot be solved. That is reported only if nothing in it is wrong.</summary>
    public void Unsupported(string path, Message message)
    {
        Reports++;
        unsupported ??= new(NoAnswerException.Unsupported, $"{path}: {message.ToString()}");
    }

    public void ThrowIfAny()
    {
        if (faults.Count > 0)
        {
            throw new InvalidRequestException(faults);
        }

        if (unsupported is not null)
        {
            throw unsupported;
        }
    }

    /// <summary>A decimal comma splits a number in two. That misspells no name, and passes no limit.</summary>
    private static bool MayComeFromDecimalComma(Source source, string code) =>
        code is not ("unknown-name" or "limit") && CommaInNumber().IsMatch(source.Text);

    /// <summary>The comma in u[9,4] is none.</summary>
    [GeneratedRegex(@"\d,\d(?!\d*\])")]
    private static partial Regex CommaInNumber();

    private void Add(Fault fault)
    {
        Reports++;
        if (!IsFull && !faults.Contains(fault))
        {
            faults.Add(fault);
        }
    }
}
