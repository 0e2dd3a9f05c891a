using System.Text.RegularExpressions;

namespace PsiFde.Engine.Language;

/// <summary>Gathers what is wrong with a request, so that all of it is reported at once.</summary>
internal sealed partial class FaultList
{
    private const int MostReported = 100;

    private readonly List<Fault> faults = [];
    private NoAnswerException? unsupported;

    /// <summary>Grows with every report, repeated ones too. What was read while it stood still is sound.</summary>
    public int Reports { get; private set; }

    public bool IsFull => faults.Count >= MostReported;

    public void Add(string path, string code, Message message) => Add(new(path, code, message.ToString()));

    public void Add(Source source, int column, string code, Message message)
    {
        bool comma = code != "unknown-name" && code != "limit" && !IsFull && CommaInNumber().IsMatch(source.Text);
        Add(
            new(
                source.Path,
                code,
                message.ToString() + (comma ? " If a decimal comma is meant, write a point: 0.5, not 0,5." : ""),
                column
            )
        );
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

    [GeneratedRegex(@"\d,\d")]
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
