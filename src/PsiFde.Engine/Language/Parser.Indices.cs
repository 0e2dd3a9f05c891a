namespace PsiFde.Engine.Language;

/// <summary>
/// The grammar of indices. The word for is a keyword only where an operator could stand, so it can still be a name.
/// <code>
/// member = name "[" expression { "," expression } "]"
/// family = name "[" range { "," range } "]"
/// loops  = "for" name "=" range { "," name "=" range }
/// range  = expression ".." expression
/// </code>
/// </summary>
internal sealed partial class Parser
{
    private const string RangeForm = "A range is first..last, as in for i = 1..n, or u[1..n] in unknowns.";

    /// <summary>The tokens so far that stood in square brackets. Written out, they leave no nodes.</summary>
    private int indexTokens;

    /// <summary>Reads the declaration of a family, such as u[1..n, 0..m].</summary>
    public static Syntax.Declaration Declaration(string text, SolverLimits limits)
    {
        var parser = new Parser(text, limits);
        var name = parser.ReadIndexName("A family is a name and its ranges, as in u[1..n].");
        parser.Expect(TokenKind.OpenSquare);
        var ranges = parser.ReadForEachIndex(parser.ReadRange);
        parser.Expect(TokenKind.CloseSquare);
        parser.Expect(TokenKind.End);
        return new(name, ranges);
    }

    private Syntax.Member ReadMember(Syntax.Name family)
    {
        int start = position;
        int tokensBefore = indexTokens;
        Descend();
        var indices = ReadForEachIndex(ReadExpression);
        Expect(TokenKind.CloseSquare);
        depth--;
        indexTokens = tokensBefore + position - start;
        return new(family, indices);
    }

    /// <summary>Reads the loops that may follow a whole expression or relation, and then the end.</summary>
    private Syntax ReadEnding(Syntax body)
    {
        if (Current is { Kind: TokenKind.Name, Text: "for" })
        {
            int column = Current.Column;
            position++;
            body = new Syntax.Repeated(column, body, ReadForEachIndex(ReadLoop));
        }

        Expect(TokenKind.End);
        return body;
    }

    private (Syntax.Name Index, Syntax.Range Range) ReadLoop()
    {
        const string Form = "After for comes an index and its range, as in for i = 1..n, or for i = 1..n, j = 1..m.";
        var index = ReadIndexName(Form);
        if (Current.Kind != TokenKind.Equals)
        {
            throw new SyntaxException(Current.Column, Form);
        }

        position++;
        return (index, ReadRange());
    }

    private Syntax.Name ReadIndexName(string form) =>
        Current.Kind == TokenKind.Name ? (Syntax.Name)ReadAtom() : throw new SyntaxException(Current.Column, form);

    private Syntax.Range ReadRange()
    {
        var first = ReadExpression();
        if (Current.Kind != TokenKind.Dots)
        {
            throw new SyntaxException(Current.Column, RangeForm);
        }

        position++;
        return new(first, ReadExpression());
    }

    private List<T> ReadForEachIndex<T>(Func<T> read)
    {
        List<T> items = [read()];
        while (Current.Kind == TokenKind.Comma)
        {
            if (items.Count == Family.MostIndices)
            {
                throw new SyntaxException(Current.Column, "There can be one index or two. Remove the third.");
            }

            position++;
            items.Add(read());
        }

        return items;
    }
}
