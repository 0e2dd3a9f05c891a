namespace PsiFde.Engine.Language;

/// <summary>The text of one field, and its syntax if it could be read.</summary>
internal sealed record Source(string Path, string Text, Syntax? Syntax)
{
    /// <summary>Reads an expression, or a relation left = right, and reports a fault in its syntax.</summary>
    public static Source Parse(string path, string? text, bool relation, SolverLimits limits, FaultList faults)
    {
        var source = new Source(path, text ?? "", null);
        try
        {
            var syntax = relation ? Parser.Relation(source.Text, limits) : Parser.Expression(source.Text, limits);
            return source with { Syntax = syntax };
        }
        catch (SyntaxException error)
        {
            faults.Add(source, error.Column, error.Code, $"{error.Message}");
            return source;
        }
    }

    /// <summary>The field as the subject of a sentence in a message.</summary>
    public override string ToString() => $"{Path}, '{Names.Shorten(Text)}',";
}
