using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PsiFde.Engine.Language;

/// <summary>The operations that vector instructions give to the same bits as <see cref="Arithmetic"/>.</summary>
internal enum VectorOperation
{
    None,
    Add,
    AddNumber,
    Subtract,
    Multiply,
    MultiplyByNumber,
    Divide,
    Negate,
    Chain,
}

/// <summary>Successive steps of a tape with one operation, which one loop takes over all their points.</summary>
internal readonly record struct Sweep(VectorOperation Operation, Range Steps)
{
    /// <summary>Whether the second operand is a constant that needs no register, as a weight in a sum is.</summary>
    public static bool TakesNumber(Node node) => node is { Op: Op.Add or Op.Multiply, B.IsConstant: true };

    public static VectorOperation OperationOf(Node node) =>
        node.Op switch
        {
            Op.Add => TakesNumber(node) ? VectorOperation.AddNumber : VectorOperation.Add,
            Op.Multiply => TakesNumber(node) ? VectorOperation.MultiplyByNumber : VectorOperation.Multiply,
            Op.Subtract => VectorOperation.Subtract,
            Op.Divide => VectorOperation.Divide,
            Op.Negate => VectorOperation.Negate,
            Op.Chain => VectorOperation.Chain,
            _ => VectorOperation.None,
        };

    /// <summary>The registers lie <paramref name="stride"/> apart, which is a whole number of vectors.</summary>
    public void Run(ReadOnlySpan<TapeStep> steps, Span<double> registers, int stride)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(registers);
        int length = stride / Vector<double>.Count;

        // The two operations of a weighted sum get loops of their own, which have no choice left in them.
        switch (Operation)
        {
            case VectorOperation.Add:
                Run(VectorOperation.Add, steps, vectors, length);
                break;
            case VectorOperation.MultiplyByNumber:
                Run(VectorOperation.MultiplyByNumber, steps, vectors, length);
                break;
            default:
                Run(Operation, steps, vectors, length);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run(
        VectorOperation operation,
        ReadOnlySpan<TapeStep> steps,
        Span<Vector<double>> vectors,
        int length
    )
    {
        foreach (ref readonly var step in steps)
        {
            var a = vectors.Slice(step.A * length, length);
            var b = vectors.Slice(step.B * length, length);
            var result = vectors.Slice(step.Result * length, length);
            var number = new Vector<double>(step.Number);
            for (int i = 0; i < length; i++)
            {
                result[i] = Apply(operation, a[i], b[i], number);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Apply(
        VectorOperation operation,
        Vector<double> a,
        Vector<double> b,
        Vector<double> number
    ) =>
        operation switch
        {
            VectorOperation.Add => a + b,
            VectorOperation.AddNumber => a + number,
            VectorOperation.Subtract => a - b,
            VectorOperation.Multiply => a * b,
            VectorOperation.MultiplyByNumber => a * number,
            VectorOperation.Divide => a / b,
            VectorOperation.Negate => -a,
            _ => Vector.AndNot(a * b, Vector.Equals<double>(b, Vector<double>.Zero)),
        };
}
