namespace PsiFde.Engine.Language;

/// <summary>The text of one field, and its syntax if it could be read.</summary>
internal sealed record Source(string Path, string Text, Syntax? Syntax)
{
    public static Source Parse(string path, string? text, bool relation, SolverLimits limits, FaultList faults)
    {
        var source = new Source(path, text ?? "", null);
        try
        {
            return source with
            {
                Syntax = relation ? Parser.Relation(source.Text, limits) : Parser.Expression(source.Text, limits),
            };
        }
        catch (SyntaxException error)
        {
            faults.Add(source, error.Column, error.Code, $"{error.Message}");
            return source;
        }
    }

    public override string ToString() => $"{Path}, '{Names.Shorten(Text)}',";
}
