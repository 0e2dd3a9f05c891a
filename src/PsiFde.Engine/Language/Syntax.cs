namespace PsiFde.Engine.Language;

/// <summary>An expression as it was written. Columns count from 1.</summary>
internal abstract record Syntax(int Column)
{
    internal sealed record Number(int Column, double Value) : Syntax(Column);

    internal sealed record Name(int Column, string Text) : Syntax(Column);

    internal sealed record Negation(int Column, Syntax Operand) : Syntax(Column);

    internal sealed record Power(int Column, Syntax Base, Syntax Exponent) : Syntax(Column);

    /// <summary>A run of operators that bind equally. It is flat, so a long sum is not a deep tree.</summary>
    internal sealed record Chain(Syntax First, List<(TokenKind Operator, Syntax Operand)> Rest) : Syntax(First.Column)
    {
        public bool IsComparison => Rest[0].Operator.IsComparison();
    }

    /// <summary>
    /// A function call, or a value at a point. <paramref name="Tokens"/> is its length, a measure of the work to
    /// write it out.
    /// </summary>
    internal sealed record Call(Syntax Callee, List<Syntax> Arguments, int Tokens) : Syntax(Callee.Column);

    internal sealed record Primes(Syntax Operand, int Count) : Syntax(Operand.Column);

    /// <summary>A member of a family or an entry of a list: u[i + 1].</summary>
    internal sealed record Member(Name Family, List<Syntax> Indices) : Syntax(Family.Column);

    /// <summary>first..last.</summary>
    internal sealed record Range(Syntax First, Syntax Last);

    /// <summary>A family as it stands in unknowns: u[1..n].</summary>
    internal sealed record Declaration(Name Family, List<Range> Ranges) : Syntax(Family.Column);

    /// <summary>A whole field with a for after it. Its column is that of the word.</summary>
    internal sealed record Repeated(int Column, Syntax Body, List<(Name Index, Range Range)> Loops) : Syntax(Column);
}

/// <summary>The first thing that stopped an expression from being read.</summary>
internal sealed class SyntaxException(int column, string message, string code = "syntax") : Exception(message)
{
    public int Column { get; } = column;

    public string Code { get; } = code;
}
