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
    Percent,
    Caret,
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    Dots,
    Comma,
    Prime,
    Equals,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// <summary>A number, a name or a sign. Columns count from 1, and only a number has a value.</summary>
internal readonly record struct Token(TokenKind Kind, int Column, string Text = "", double Value = 0);

internal static class TokenKinds
{
    public static bool IsComparison(this TokenKind kind) =>
        kind is TokenKind.Less or TokenKind.LessOrEqual or TokenKind.Greater or TokenKind.GreaterOrEqual;
}
