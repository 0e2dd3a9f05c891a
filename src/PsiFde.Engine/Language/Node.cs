using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>What a <see cref="Node"/> computes from its operands A, B and C, its Value and its Payload.</summary>
internal enum Op
{
    Constant,

    /// <summary>x − Value, formed from a position that is kept in twice the working precision.</summary>
    X,

    /// <summary>τ − Value, in the same way.</summary>
    Tau,

    /// <summary>An operator on an unknown: a <see cref="Language.Term"/>.</summary>
    Term,

    /// <summary>An operator on a known function: a <see cref="KnownTerm"/>.</summary>
    Known,

    /// <summary>The derivative of order Value, by x, of a table's <see cref="Interpolant"/>.</summary>
    Table,

    /// <summary>
    /// The value that switch number Value is held at while an element is solved. It follows the unknowns.
    /// </summary>
    Mode,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,

    /// <summary>A <see cref="Function"/> of A.</summary>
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

    /// <summary>A number whose meaning depends on the <see cref="Language.Op"/>.</summary>
    public double Value { get; } = value;

    /// <summary>The term, known term, table or function, where the operation has one.</summary>
    public object? Payload { get; } = payload;

    /// <summary>Whether it depends on an unknown.</summary>
    public bool HasUnknown { get; } = op is Op.Term or Op.Mode || HoldsUnknown(a) || HoldsUnknown(b) || HoldsUnknown(c);

    /// <summary>Whether it changes along the domain.</summary>
    public bool Varies { get; } = IsVaryingLeaf(op, payload) || IsVarying(a) || IsVarying(b) || IsVarying(c);

    /// <summary>Whether it may hold an impulse that no operator acts on.</summary>
    public bool HasImpulse { get; } =
        payload is Function { IsImpulse: true } || HoldsImpulse(a) || HoldsImpulse(b) || HoldsImpulse(c);

    public bool IsImpulse => Payload is Function { IsImpulse: true };

    public bool IsConstant => Op == Op.Constant;

    /// <summary>Whether it has no operands: a constant, x, τ, a table, a term or a known term.</summary>
    public bool IsLeaf => A is null;

    /// <summary>Whether it is a leaf whose value follows from the position alone.</summary>
    public bool IsKnownLeaf => Op is Op.X or Op.Tau or Op.Table or Op.Known;

    public Term Term => (Term)Payload!;

    public KnownTerm Known => (KnownTerm)Payload!;

    public Interpolant Table => (Interpolant)Payload!;

    public Function Function => (Function)Payload!;

    /// <summary>The last walk of the graph that reached this node.</summary>
    public int Visited { get; set; }

    public bool Is(double constant) => IsConstant && Value == constant;

    public override int GetHashCode() => Id;

    private static bool HoldsUnknown(Node? operand) => operand is { HasUnknown: true };

    private static bool HoldsImpulse(Node? operand) => operand is { HasImpulse: true };

    private static bool IsVarying(Node? operand) => operand is { Varies: true };

    /// <summary>A term varies unless it is taken at a point.</summary>
    private static bool IsVaryingLeaf(Op op, object? payload) =>
        op is Op.X or Op.Tau or Op.Table || payload is Term { At: null } or KnownTerm { At: null };
}
