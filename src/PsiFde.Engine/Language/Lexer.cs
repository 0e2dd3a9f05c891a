using System.Globalization;

namespace PsiFde.Engine.Language;

internal enum TokenKind
{
    End,
    Number,
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    Open,
    Close,
    Comma,
    Prime,
    Equals,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

internal readonly record struct Token(TokenKind Kind, int Column, string Text = "", double Value = 0);

/// <summary>Splits text into tokens, and reads the signs that come with mathematics pasted from Python or from a paper.</summary>
internal static class Lexer
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    private static readonly string[] Modules = ["np", "numpy", "math"];

    public static List<Token> Read(string text)
    {
        List<Token> tokens = new(text.Length / 2 + 2);
        for (int i = 0; i < text.Length; )
        {
            char c = text[i],
                next = i + 1 < text.Length ? text[i + 1] : '\0';
            if (char.IsWhiteSpace(c) || c is '\u200B' or '\uFEFF')
            {
                i++;
            }
            else if (char.IsAsciiDigit(c) || (c == '.' && char.IsAsciiDigit(next)))
            {
                tokens.Add(ReadNumber(text, ref i));
            }
            else if (Names.CanStart(c))
            {
                tokens.Add(ReadName(text, ref i));
            }
            else if (c == '⁻' || Superscripts.Contains(c))
            {
                ReadSuperscript(text, ref i, tokens);
            }
            else
            {
                var (kind, length) = ReadSign(c, next, i + 1);
                for (
                    int copies =
                        c == '″' ? 2
                        : c == '‴' ? 3
                        : 1;
                    copies > 0;
                    copies--
                )
                {
                    tokens.Add(new(kind, i + 1, text.Substring(i, length)));
                }

                i += length;
            }
        }

        tokens.Add(new(TokenKind.End, text.Length + 1));
        return tokens;
    }

    private static (TokenKind Kind, int Length) ReadSign(char c, char next, int column) =>
        (c, next) switch
        {
            ('*', '*') => (TokenKind.Caret, 2),
            ('=', '=') => (TokenKind.Equals, 2),
            ('<', '=') => (TokenKind.LessOrEqual, 2),
            ('>', '=') => (TokenKind.GreaterOrEqual, 2),
            _ => (
                c switch
                {
                    '+' => TokenKind.Plus,
                    '-' or '−' or '–' => TokenKind.Minus,
                    '*' or '×' or '·' or '⋅' or '∗' => TokenKind.Times,
                    '/' or '÷' => TokenKind.Divide,
                    '^' => TokenKind.Caret,
                    '(' => TokenKind.Open,
                    ')' => TokenKind.Close,
                    ',' => TokenKind.Comma,
                    '\'' or '′' or '’' or '″' or '‴' => TokenKind.Prime,
                    '=' => TokenKind.Equals,
                    '<' => TokenKind.Less,
                    '>' => TokenKind.Greater,
                    '≤' => TokenKind.LessOrEqual,
                    '≥' => TokenKind.GreaterOrEqual,
                    _ => throw new SyntaxException(column, Explain(c)),
                },
                1
            ),
        };

    private static string Explain(char c) =>
        c switch
        {
            '\\' or '{' or '}' or '$' or '\f' or '\b' =>
                "This looks like LaTeX. Write plain text, such as caputo(u, 0.5) = -x^(1/2)/2.",
            '[' or ']' => "Use round brackets in place of square ones.",
            '|' => "Write abs(x) for an absolute value.",
            '!' => "Write gamma(n + 1) for a factorial. The comparisons are <, <=, > and >=.",
            '√' => "Write sqrt(x) for a square root.",
            ';' => "Separate arguments with commas, and give each equation or condition as its own string in the list.",
            '.' => "A point belongs inside a number, as in 0.5. Write * for a product and ^ for a power.",
            _ =>
                $"The character {(char.IsControl(c) || char.IsSurrogate(c) ? $"U+{(int)c:X4}" : $"'{c}'")} has no meaning here. Remove it.",
        };

    private static Token ReadNumber(string text, ref int i)
    {
        int start = i;
        i = Skip(text, i, char.IsAsciiDigit);
        if (i < text.Length && text[i] == '.')
        {
            i = Skip(text, i + 1, char.IsAsciiDigit);
        }

        int digits = i + 1 < text.Length && text[i + 1] is '+' or '-' or '−' ? i + 2 : i + 1;
        if (digits < text.Length && text[i] is 'e' or 'E' && char.IsAsciiDigit(text[digits]))
        {
            i = Skip(text, digits, char.IsAsciiDigit);
        }

        string written = text[start..i];
        double value = double.Parse(written.Replace('−', '-'), CultureInfo.InvariantCulture);
        return double.IsFinite(value)
            ? new(TokenKind.Number, start + 1, written, value)
            : throw new SyntaxException(start + 1, "This number is too large. The largest is about 1e308.");
    }

    private static Token ReadName(string text, ref int i)
    {
        int start = i;
        i = Skip(text, i, Names.CanContinue);
        string name = text[start..i];
        if (i + 1 < text.Length && text[i] == '.' && Names.CanStart(text[i + 1]) && Modules.Contains(name))
        {
            int member = i + 1;
            i = Skip(text, member, Names.CanContinue);
            name = text[member..i];
        }

        return new(TokenKind.Name, start + 1, name);
    }

    private static void ReadSuperscript(string text, ref int i, List<Token> tokens)
    {
        int column = i + 1;
        double sign = text[i] == '⁻' ? -1 : 1,
            value = 0;
        int first = i += sign < 0 ? 1 : 0;
        for (; i < text.Length && Superscripts.IndexOf(text[i]) is >= 0 and var digit; i++)
        {
            value = 10 * value + digit;
        }

        tokens.Add(
            i > first
                ? new(TokenKind.Caret, column, "^")
                : throw new SyntaxException(column, "Write the exponent after ^, as in x^-0.5.")
        );
        tokens.Add(new(TokenKind.Number, column, text[first..i], sign * value));
    }

    private static int Skip(string text, int i, Func<char, bool> belongs)
    {
        while (i < text.Length && belongs(text[i]))
        {
            i++;
        }

        return i;
    }
}
