using System.Runtime.CompilerServices;

namespace PsiFde.Engine.Language;

/// <summary>
/// Recursive descent, loosest first: comparison, sum, product, sign, power, then calls and primes.
/// Only nesting recurses, and nesting is limited.
/// </summary>
internal sealed class Parser
{
    private const int Comparison = 0,
        Sum = 1,
        Product = 2;

    private readonly List<Token> tokens;
    private readonly int nestingLimit;
    private int next,
        depth;

    private Parser(string text, SolverLimits limits)
    {
        tokens =
            text.Length <= limits.ExpressionLength
                ? Lexer.Read(text)
                : throw new SyntaxException(
                    limits.ExpressionLength + 1,
                    $"The expression has {text.Length} characters and the limit is {limits.ExpressionLength}. Move parts of it into definitions.",
                    "limit"
                );
        nestingLimit = limits.Nesting;
    }

    private Token Current => tokens[next];

    public static Syntax Expression(string text, SolverLimits limits)
    {
        var parser = new Parser(text, limits);
        var expression = parser.ReadChain(Comparison);
        parser.Expect(TokenKind.End);
        return expression;
    }

    /// <summary>Reads left = right, and returns left − right.</summary>
    public static Syntax Relation(string text, SolverLimits limits)
    {
        var parser = new Parser(text, limits);
        var left = parser.ReadChain(Comparison);
        parser.Expect(TokenKind.Equals);
        var right = parser.ReadChain(Comparison);
        parser.Expect(TokenKind.End);
        return new Syntax.Chain(left, [(TokenKind.Minus, right)]);
    }

    private static int Level(TokenKind kind) =>
        kind switch
        {
            TokenKind.Plus or TokenKind.Minus => Sum,
            TokenKind.Times or TokenKind.Divide => Product,
            >= TokenKind.Less => Comparison,
            _ => -1,
        };

    private Syntax ReadChain(int level)
    {
        Syntax Operand() => level == Product ? ReadSigned() : ReadChain(level + 1);

        var first = Operand();
        List<(TokenKind, Syntax)>? rest = null;
        while (Level(Current.Kind) == level)
        {
            (rest ??= []).Add((tokens[next++].Kind, Operand()));
        }

        return rest is null ? first : new Syntax.Chain(first, rest);
    }

    private Syntax ReadSigned()
    {
        int outer = depth;
        var token = Current;
        Syntax result;
        if (token.Kind is TokenKind.Minus or TokenKind.Plus)
        {
            Descend();
            result = token.Kind == TokenKind.Minus ? new Syntax.Negation(token.Column, ReadSigned()) : ReadSigned();
        }
        else
        {
            result = ReadPostfix();
            if (Current.Kind == TokenKind.Caret)
            {
                Descend();
                result = new Syntax.Power(result.Column, result, ReadSigned());
            }
        }

        depth = outer;
        return result;
    }

    private Syntax ReadPostfix()
    {
        var result = ReadAtom();
        while (result is not Syntax.Number && Current.Kind is TokenKind.Open or TokenKind.Prime)
        {
            // (x + 1)(x + 2) is a product without its sign, not a value at a point.
            if (Current.Kind == TokenKind.Open && result is not (Syntax.Name or Syntax.Call or Syntax.Primes))
            {
                throw Unexpected(TokenKind.End);
            }

            result = Current.Kind == TokenKind.Open ? ReadCall(result) : ReadPrimes(result);
        }

        return result;
    }

    private Syntax.Call ReadCall(Syntax callee)
    {
        int start = next;
        Descend();
        List<Syntax> arguments = [ReadChain(Comparison)];
        while (Current.Kind == TokenKind.Comma)
        {
            next++;
            arguments.Add(ReadChain(Comparison));
        }

        Expect(TokenKind.Close);
        return new(callee, arguments, next - start);
    }

    private Syntax.Primes ReadPrimes(Syntax operand)
    {
        int start = next;
        Descend();
        while (Current.Kind == TokenKind.Prime)
        {
            next++;
        }

        return new(operand, next - start);
    }

    private Syntax ReadAtom()
    {
        var token = Current;
        switch (token.Kind)
        {
            case TokenKind.Number:
                next++;
                return new Syntax.Number(token.Column, token.Value);
            case TokenKind.Name:
                next++;
                return new Syntax.Name(token.Column, token.Text);
            case TokenKind.Open:
                Descend();
                var inner = ReadChain(Comparison);
                Expect(TokenKind.Close);
                depth--;
                return inner;
            default:
                throw new SyntaxException(
                    token.Column,
                    token.Kind == TokenKind.End
                        ? "The expression ends where a number, a name or a bracket should follow. Complete it."
                        : $"A number, a name or a bracket is missing before '{token.Text}'."
                );
        }
    }

    /// <summary>Steps over a token that opens a level of nesting.</summary>
    private void Descend()
    {
        if (++depth > nestingLimit || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new SyntaxException(
                Current.Column,
                $"The nesting is deeper than the limit of {nestingLimit}. Remove brackets or signs that are not needed.",
                "limit"
            );
        }

        next++;
    }

    private void Expect(TokenKind kind)
    {
        if (Current.Kind != kind)
        {
            throw Unexpected(kind);
        }

        next++;
    }

    private SyntaxException Unexpected(TokenKind expected) =>
        new(
            Current.Column,
            (Current.Kind, expected) switch
            {
                (TokenKind.Number or TokenKind.Name or TokenKind.Open, _) =>
                    $"An operator is missing before '{Names.Shorten(Current.Text)}'. Write * for a product, as in 2*x, and brackets around a function's argument.",
                (TokenKind.Comma, _) =>
                    "A comma belongs only between the arguments of a function. Give each equation or condition as its own string in the list.",
                (TokenKind.Prime, _) => "A prime belongs after a name, as in u'.",
                (_, TokenKind.Close) => "A closing bracket ')' is missing here.",
                (TokenKind.Close, _) => "This closing bracket has no opening one. Remove it, or add '('.",
                (_, TokenKind.Equals) => "A relation needs an equals sign. Write left = right, or add '= 0'.",
                _ =>
                    "This equals sign is one too many. An equation or condition has exactly one, and other expressions have none.",
            }
        );
}
