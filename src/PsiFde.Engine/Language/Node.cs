namespace PsiFde.Engine.Language;

internal enum Op
{
    Constant,

    /// <summary>x − Value, formed from a position that is kept in twice the working precision.</summary>
    X,

    /// <summary>τ − Value, in the same way.</summary>
    Tau,
    Term,
    Known,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
    Call,

    /// <summary>B if A is not 0, else C.</summary>
    If,

    /// <summary>A·B in the chain rule: 0 where the inner slope B is 0, even if A is infinite.</summary>
    Chain,

    /// <summary>The derivative of order Value of E_{B,C} at A.</summary>
    MittagLeffler,

    /// <summary>The Jacobi polynomial of degree Value and parameters (B, C) at A.</summary>
    Jacobi,
}

/// <summary>One operation in a <see cref="Graph"/>. Operands have smaller ids than their users.</summary>
internal sealed class Node(int id, Op op, Node? a, Node? b, Node? c, double value, object? payload)
{
    public int Id { get; } = id;

    public Op Op { get; } = op;

    public Node? A { get; } = a;

    public Node? B { get; } = b;

    public Node? C { get; } = c;

    public double Value { get; } = value;

    /// <summary>The <see cref="Language.Term"/>, <see cref="Language.KnownTerm"/> or <see cref="Language.Function"/>, where the operation has one.</summary>
    public object? Payload { get; } = payload;

    /// <summary>Whether it depends on an unknown.</summary>
    public bool HasUnknown { get; } =
        op == Op.Term || a?.HasUnknown == true || b?.HasUnknown == true || c?.HasUnknown == true;

    /// <summary>Whether it changes along the domain.</summary>
    public bool Varies { get; } =
        op is Op.X or Op.Tau
        || payload is Term { At: null } or KnownTerm { At: null }
        || a?.Varies == true
        || b?.Varies == true
        || c?.Varies == true;

    public bool IsConstant => Op == Op.Constant;

    public Term Term => (Term)Payload!;

    public KnownTerm Known => (KnownTerm)Payload!;

    public Function Function => (Function)Payload!;

    /// <summary>The last walk of the graph that reached this node.</summary>
    public int Visited { get; set; }

    public bool Is(double constant) => IsConstant && Value == constant;

    public override int GetHashCode() => Id;
}
