namespace PsiFde.Engine;

/// <summary>The request is wrong. <see cref="Faults"/> lists everything that is wrong with it.</summary>
public sealed class InvalidRequestException : Exception
{
    /// <summary>Creates the exception from at least one fault.</summary>
    /// <param name="faults">What is wrong.</param>
    public InvalidRequestException(IReadOnlyList<Fault> faults)
        : base(
            string.Join(
                " ",
                faults.Select(fault => fault.Path.Length == 0 ? fault.Message : $"{fault.Path}: {fault.Message}")
            )
        ) => Faults = faults;

    /// <summary>Every fault that was found.</summary>
    public IReadOnlyList<Fault> Faults { get; }
}

/// <summary>One thing that is wrong with a request.</summary>
/// <param name="Path">The field, such as equations[0] or method.alpha. Empty for the request as a whole.</param>
/// <param name="Code">
/// The kind of fault: syntax, unknown-name, unknown-field, repeated, missing, type, value, count or limit.
/// </param>
/// <param name="Message">The cause and the cure.</param>
/// <param name="Column">Where in the field's text the fault is, counted from 1.</param>
public sealed record Fault(string Path, string Code, string Message, int? Column = null);
