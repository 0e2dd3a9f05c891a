namespace PsiFde.Engine.Language;

/// <summary>The text of one field, and its syntax if it could be read.</summary>
internal sealed record Source(string Path, string Text, Syntax? Syntax)
{
    /// <summary>Whether it is one of the instances that a for makes of its field.</summary>
    public bool IsRepeated { get; init; }

    /// <summary>The values that the indices of the for have in this instance, in their order.</summary>
    public (string Name, double Value)[] Indices { get; init; } = [];

    /// <summary>Those values as words, such as "i = 3, j = 1".</summary>
    public string IndexValues =>
        string.Join(", ", Indices.Select(index => FormattableString.Invariant($"{index.Name} = {index.Value}")));

    /// <summary>Reads an expression, or a relation left = right, and reports a fault in its syntax.</summary>
    public static Source Parse(string path, string? text, bool relation, SolverLimits limits, FaultList faults) =>
        Parse(
            path,
            text,
            written => relation ? Parser.Relation(written, limits) : Parser.Expression(written, limits),
            faults
        );

    public static Source Parse(string path, string? text, Func<string, Syntax> parse, FaultList faults)
    {
        var source = new Source(path, text ?? "", null);
        try
        {
            return source with { Syntax = parse(source.Text) };
        }
        catch (SyntaxException error)
        {
            faults.Add(source, error.Column, error.Code, $"{error.Message}");
            return source;
        }
    }

    /// <summary>The same with one more index.</summary>
    public Source At(string index, double value) => this with { Indices = [.. Indices, (index, value)] };

    /// <summary>This text at the indices of an instance of another.</summary>
    public Source Like(Source instance) => this with { IsRepeated = instance.IsRepeated, Indices = instance.Indices };

    /// <summary>The field as the subject of a sentence in a message.</summary>
    public override string ToString() =>
        $"{Path}, '{Names.Shorten(Text)}'{(Indices.Length > 0 ? " at " : "")}{IndexValues},";
}
