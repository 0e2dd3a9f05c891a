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
        foreach (ref readonly var step in steps)
        {
            var a = vectors.Slice(step.A * length, length);
            var b = vectors.Slice(step.B * length, length);
            var result = vectors.Slice(step.Result * length, length);
            for (int i = 0; i < result.Length; i++)
            {
                result[i] = Apply(Operation, a[i], b[i], step.Number);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Apply(VectorOperation operation, Vector<double> a, Vector<double> b, double number) =>
        operation switch
        {
            VectorOperation.Add => a + b,
            VectorOperation.AddNumber => a + new Vector<double>(number),
            VectorOperation.Subtract => a - b,
            VectorOperation.Multiply => a * b,
            VectorOperation.MultiplyByNumber => a * number,
            VectorOperation.Divide => a / b,
            VectorOperation.Negate => -a,
            _ => Vector.AndNot(a * b, Vector.Equals<double>(b, Vector<double>.Zero)),
        };
}
