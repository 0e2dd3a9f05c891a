using System.Runtime.CompilerServices;

namespace PsiFde.Engine.Language;

/// <summary>
/// Recursive descent on this grammar. Only nesting recurses, and nesting is limited.
/// <code>
/// expression = sum { ("&lt;" | "&lt;=" | "&gt;" | "&gt;=") sum }
/// sum        = product { ("+" | "-") product }
/// product    = signed { ("*" | "/" | "%") signed }
/// signed     = ("+" | "-") signed | power
/// power      = postfix [ "^" signed ]
/// postfix    = atom { "(" expression { "," expression } ")" | "'" }
/// atom       = number | name | member | "(" expression ")"
/// </code>
/// </summary>
internal sealed partial class Parser
{
    private const string SquareBrackets =
        "Use round brackets in place of square ones. Square ones hold an index, straight after a name, as in u[i].";

    private readonly List<Token> tokens;
    private readonly int nestingLimit;
    private int position;
    private int depth;

    private Parser(string text, SolverLimits limits)
    {
        if (text.Length > limits.ExpressionLength)
        {
            throw new SyntaxException(
                limits.ExpressionLength + 1,
                $"The expression has {text.Length} characters and the limit is {limits.ExpressionLength} "
                    + $"(ExpressionLength). "
                    + "Move parts of it into definitions.",
                "limit"
            );
        }

        tokens = Lexer.Read(text);
        nestingLimit = limits.Nesting;
    }

    /// <summary>The operators that form chains, loosest first.</summary>
    private enum Precedence
    {
        Comparison,
        Sum,
        Product,
    }

    private Token Current => tokens[position];

    public static Syntax Expression(string text, SolverLimits limits)
    {
        var parser = new Parser(text, limits);
        return parser.ReadEnding(parser.ReadExpression());
    }

    /// <summary>Reads left = right, and returns left − right.</summary>
    public static Syntax Relation(string text, SolverLimits limits)
    {
        var parser = new Parser(text, limits);
        var left = parser.ReadExpression();
        parser.Expect(TokenKind.Equals);
        var right = parser.ReadExpression();
        return parser.ReadEnding(new Syntax.Chain(left, [(TokenKind.Minus, right)]));
    }

    private static bool HasPrecedence(TokenKind kind, Precedence precedence) =>
        precedence switch
        {
            Precedence.Sum => kind is TokenKind.Plus or TokenKind.Minus,
            Precedence.Product => kind is TokenKind.Times or TokenKind.Divide or TokenKind.Percent,
            _ => kind.IsComparison(),
        };

    private Syntax ReadExpression() => ReadChain(Precedence.Comparison);

    private Syntax ReadChain(Precedence precedence)
    {
        var first = ReadOperand(precedence);
        if (!HasPrecedence(Current.Kind, precedence))
        {
            return first;
        }

        List<(TokenKind, Syntax)> rest = [];
        while (HasPrecedence(Current.Kind, precedence))
        {
            var sign = Current.Kind;
            position++;
            rest.Add((sign, ReadOperand(precedence)));
        }

        return new Syntax.Chain(first, rest);
    }

    private Syntax ReadOperand(Precedence precedence) =>
        precedence == Precedence.Product ? ReadSigned() : ReadChain(precedence + 1);

    /// <summary>Signs, powers, calls and primes each open a level of nesting. All of those levels close here.</summary>
    private Syntax ReadSigned()
    {
        int outerDepth = depth;
        bool hasSign = Current.Kind is TokenKind.Minus or TokenKind.Plus;
        var signed = hasSign ? ReadSignAndOperand() : ReadPower();
        depth = outerDepth;
        return signed;
    }

    private Syntax ReadSignAndOperand()
    {
        var sign = Current;
        Descend();
        var operand = ReadSigned();
        return sign.Kind == TokenKind.Minus ? new Syntax.Negation(sign.Column, operand) : operand;
    }

    private Syntax ReadPower()
    {
        var operand = ReadPostfix();
        if (Current.Kind != TokenKind.Caret)
        {
            return operand;
        }

        Descend();
        var exponent = ReadSigned();
        return new Syntax.Power(operand.Column, operand, exponent);
    }

    private Syntax ReadPostfix()
    {
        var operand = ReadAtom();
        if (operand is Syntax.Number)
        {
            return operand;
        }

        if (operand is Syntax.Name family && Current.Kind == TokenKind.OpenSquare)
        {
            operand = ReadMember(family);
        }

        while (Current.Kind is TokenKind.Open or TokenKind.Prime)
        {
            operand = Current.Kind == TokenKind.Open ? ReadCall(operand) : ReadPrimes(operand);
        }

        return operand;
    }

    private Syntax.Call ReadCall(Syntax callee)
    {
        // (x + 1)(x + 2) is a product without its sign, not a value at a point.
        if (callee is not (Syntax.Name or Syntax.Member or Syntax.Call or Syntax.Primes))
        {
            throw Unexpected(TokenKind.End);
        }

        int start = position - indexTokens;
        Descend();
        List<Syntax> arguments = [ReadExpression()];
        while (Current.Kind == TokenKind.Comma)
        {
            position++;
            arguments.Add(ReadExpression());
        }

        Expect(TokenKind.Close);
        return new(callee, arguments, Tokens: position - indexTokens - start);
    }

    private Syntax.Primes ReadPrimes(Syntax operand)
    {
        int start = position;
        Descend();
        while (Current.Kind == TokenKind.Prime)
        {
            position++;
        }

        return new(operand, Count: position - start);
    }

    private Syntax ReadAtom()
    {
        var token = Current;
        switch (token.Kind)
        {
            case TokenKind.Number:
                position++;
                return new Syntax.Number(token.Column, token.Value);
            case TokenKind.Name:
                position++;
                return new Syntax.Name(token.Column, token.Text);
            case TokenKind.Open:
                return ReadBracketed();
            case TokenKind.OpenSquare:
                throw new SyntaxException(token.Column, SquareBrackets);
            case TokenKind.End:
                throw new SyntaxException(
                    token.Column,
                    "The expression ends where a number, a name or a bracket should follow. Complete it."
                );
            default:
                throw new SyntaxException(
                    token.Column,
                    $"A number, a name or a bracket is missing before '{token.Text}'."
                );
        }
    }

    private Syntax ReadBracketed()
    {
        Descend();
        var inner = ReadExpression();
        Expect(TokenKind.Close);
        depth--;
        return inner;
    }

    /// <summary>Steps over a token that opens a level of nesting.</summary>
    private void Descend()
    {
        depth++;
        if (depth > nestingLimit || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new SyntaxException(
                Current.Column,
                $"The nesting is deeper than the limit of {nestingLimit} (Nesting). "
                    + "Remove brackets or signs that are not needed.",
                "limit"
            );
        }

        position++;
    }

    private void Expect(TokenKind kind)
    {
        if (Current.Kind != kind)
        {
            throw Unexpected(kind);
        }

        position++;
    }

    private SyntaxException Unexpected(TokenKind expected) => new(Current.Column, ExplainMismatch(Current, expected));

    private static string ExplainMismatch(Token found, TokenKind expected)
    {
        if (found.Kind == TokenKind.Dots)
        {
            return "Two points make a range, which belongs after for, as in for i = 1..n. A number has one point.";
        }

        if (expected == TokenKind.CloseSquare && found.Kind is (TokenKind.End or TokenKind.Close or TokenKind.Equals))
        {
            return "A closing bracket ']' is missing here.";
        }

        if (found.Kind is TokenKind.OpenSquare or TokenKind.CloseSquare)
        {
            return SquareBrackets;
        }

        if (found.Kind is TokenKind.Number or TokenKind.Name or TokenKind.Open)
        {
            return $"An operator is missing before '{Names.Shorten(found.Text)}'. "
                + "Write * for a product, as in 2*x, and brackets around a function's argument.";
        }

        if (found.Kind == TokenKind.Comma)
        {
            return "A comma belongs only between the arguments of a function. "
                + "Give each equation or condition as its own string in the list.";
        }

        if (found.Kind == TokenKind.Prime)
        {
            return "A prime belongs after a name, as in u'.";
        }

        if (expected == TokenKind.Close)
        {
            return "A closing bracket ')' is missing here.";
        }

        if (found.Kind == TokenKind.Close)
        {
            return "This closing bracket has no opening one. Remove it, or add '('.";
        }

        if (expected == TokenKind.Equals)
        {
            return "A relation needs an equals sign. Write left = right, or add '= 0'.";
        }

        return "This equals sign is one too many. "
            + "An equation or condition has exactly one, and other expressions have none.";
    }
}
