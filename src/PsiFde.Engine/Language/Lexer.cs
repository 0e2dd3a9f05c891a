using System.Globalization;

namespace PsiFde.Engine.Language;

/// <summary>
/// Splits text into tokens, and reads the signs that come with mathematics pasted from Python or from a paper.
/// </summary>
internal sealed class Lexer
{
    private const string SuperscriptDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹";
    private const char SuperscriptMinus = '⁻';
    private const char ZeroWidthSpace = '\u200B';
    private const char ByteOrderMark = '\uFEFF';

    /// <summary>Python's modules, which are dropped from a name: np.sin is sin.</summary>
    private static readonly string[] Modules = ["np", "numpy", "math"];

    private readonly string text;
    private readonly List<Token> tokens;
    private int position;

    private Lexer(string text)
    {
        this.text = text;

        // Room for a token at every other character, and for the end.
        tokens = new(text.Length / 2 + 2);
    }

    private int Column => position + 1;

    private char Current => Peek(0);

    /// <summary>The tokens of the text, and then one of the kind <see cref="TokenKind.End"/>.</summary>
    public static List<Token> Read(string text) => new Lexer(text).ReadAll();

    private List<Token> ReadAll()
    {
        while (position < text.Length)
        {
            ReadNext();
        }

        tokens.Add(new(TokenKind.End, Column));
        return tokens;
    }

    private void ReadNext()
    {
        char character = Current;
        if (char.IsWhiteSpace(character) || character is ZeroWidthSpace or ByteOrderMark)
        {
            position++;
        }
        else if (char.IsAsciiDigit(character) || (character == '.' && char.IsAsciiDigit(Peek(1))))
        {
            ReadNumber();
        }
        else if (Names.CanStart(character))
        {
            ReadName();
        }
        else if (character == SuperscriptMinus || SuperscriptDigits.Contains(character))
        {
            ReadSuperscript();
        }
        else
        {
            ReadSign();
        }
    }

    private void ReadNumber()
    {
        int start = position;
        int column = Column;
        SkipWhile(char.IsAsciiDigit);
        if (Current == '.' && Peek(1) != '.')
        {
            position++;
            SkipWhile(char.IsAsciiDigit);
        }

        SkipExponent();

        string written = text[start..position];
        double value = double.Parse(written.Replace('−', '-'), CultureInfo.InvariantCulture);
        if (!double.IsFinite(value))
        {
            throw new SyntaxException(column, "This number is too large. The largest is about 1e308.");
        }

        tokens.Add(new(TokenKind.Number, column, written, value));
    }

    /// <summary>An e belongs to the number only if digits follow it. Otherwise it starts a name.</summary>
    private void SkipExponent()
    {
        bool hasSign = Peek(1) is '+' or '-' or '−';
        int firstDigit = hasSign ? 2 : 1;
        if (Current is 'e' or 'E' && char.IsAsciiDigit(Peek(firstDigit)))
        {
            position += firstDigit;
            SkipWhile(char.IsAsciiDigit);
        }
    }

    private void ReadName()
    {
        int column = Column;
        string name = TakeWhile(Names.CanContinue);
        bool isModule = Current == '.' && Names.CanStart(Peek(1)) && Modules.Contains(name);
        if (isModule)
        {
            position++;
            name = TakeWhile(Names.CanContinue);
        }

        tokens.Add(new(TokenKind.Name, column, name));
    }

    /// <summary>A superscript is two tokens: ⁻² is ^ and the number −2.</summary>
    private void ReadSuperscript()
    {
        int column = Column;
        double sign = 1;
        if (Current == SuperscriptMinus)
        {
            sign = -1;
            position++;
        }

        string digits = TakeWhile(SuperscriptDigits.Contains);
        if (digits.Length == 0)
        {
            throw new SyntaxException(column, "Write the exponent after ^, as in x^-0.5.");
        }

        double value = 0;
        foreach (char digit in digits)
        {
            value = 10 * value + SuperscriptDigits.IndexOf(digit);
        }

        tokens.Add(new(TokenKind.Caret, column, "^"));
        tokens.Add(new(TokenKind.Number, column, digits, sign * value));
    }

    private void ReadSign()
    {
        if (KindOfPair(Current, Peek(1)) is { } pair)
        {
            tokens.Add(new(pair, Column, text.Substring(position, 2)));
            position += 2;
            return;
        }

        if (KindOfSign(Current) is not { } kind)
        {
            throw new SyntaxException(Column, ExplainStray(Current));
        }

        var token = new Token(kind, Column, text.Substring(position, 1));
        for (int copy = 0; copy < TokensInSign(Current); copy++)
        {
            tokens.Add(token);
        }

        position++;
    }

    private static TokenKind? KindOfPair(char first, char second) =>
        (first, second) switch
        {
            ('*', '*') => TokenKind.Caret,
            ('.', '.') => TokenKind.Dots,
            ('=', '=') => TokenKind.Equals,
            ('<', '=') => TokenKind.LessOrEqual,
            ('>', '=') => TokenKind.GreaterOrEqual,
            _ => null,
        };

    private static TokenKind? KindOfSign(char sign) =>
        sign switch
        {
            '+' => TokenKind.Plus,
            '-' or '−' or '–' => TokenKind.Minus,
            '*' or '×' or '·' or '⋅' or '∗' => TokenKind.Times,
            '/' or '÷' => TokenKind.Divide,
            '%' => TokenKind.Percent,
            '^' => TokenKind.Caret,
            '(' => TokenKind.Open,
            ')' => TokenKind.Close,
            '[' => TokenKind.OpenSquare,
            ']' => TokenKind.CloseSquare,
            ',' => TokenKind.Comma,
            '\'' or '′' or '’' or '″' or '‴' => TokenKind.Prime,
            '=' => TokenKind.Equals,
            '<' => TokenKind.Less,
            '>' => TokenKind.Greater,
            '≤' => TokenKind.LessOrEqual,
            '≥' => TokenKind.GreaterOrEqual,
            _ => null,
        };

    /// <summary>A double or triple prime is one character, but a token for each stroke.</summary>
    private static int TokensInSign(char sign) =>
        sign switch
        {
            '″' => 2,
            '‴' => 3,
            _ => 1,
        };

    /// <summary>What to write in place of a character that is no part of the language.</summary>
    private static string ExplainStray(char character) =>
        character switch
        {
            // In JSON, the \f of \frac and the \b of \beta arrive as control characters.
            '\\' or '{' or '}' or '$' or '\f' or '\b' =>
                "This looks like LaTeX. Write plain text, such as caputo(u, 0.5) = -x^(1/2)/2.",
            ':' => "A range has two points, as in for i = 1..n. Elsewhere, remove the colon.",
            '|' => "Write abs(x) for an absolute value.",
            '!' => "Write gamma(n + 1) for a factorial. The comparisons are <, <=, > and >=.",
            '√' => "Write sqrt(x) for a square root.",
            ';' => "Separate arguments with commas, and give each equation or condition as its own string in the list.",
            '.' => "A point belongs inside a number, as in 0.5. Write * for a product and ^ for a power.",
            _ => $"The character {Quote(character)} has no meaning here. Remove it.",
        };

    private static string Quote(char character)
    {
        bool unprintable = char.IsControl(character) || char.IsSurrogate(character);
        return unprintable ? $"U+{(int)character:X4}" : $"'{character}'";
    }

    /// <summary>The character so far ahead. Past the end it is NUL, which belongs to no token.</summary>
    private char Peek(int ahead) => position + ahead < text.Length ? text[position + ahead] : '\0';

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }
    }

    private string TakeWhile(Func<char, bool> belongs)
    {
        int start = position;
        SkipWhile(belongs);
        return text[start..position];
    }
}
