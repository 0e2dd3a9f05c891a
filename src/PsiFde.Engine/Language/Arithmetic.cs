using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>What each operation computes, on numbers and on spans.</summary>
internal static class Arithmetic
{
    /// <summary>An operation on the numbers a, b and c. The value and the function are those of its node.</summary>
    public static double Apply(Op op, double a, double b, double c, double value, Function? function) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Negate => -a,
            Op.Power => Power(a, b),
            Op.Call => function!.Of(a),
            Op.If => Choose(a, b, c),
            Op.Chain => b == 0 ? 0 : a * b,
            Op.MittagLeffler or Op.Jacobi => WithError(op, a, b, c, (int)value).Value,
            _ => value,
        };

    /// <summary>Whether an operation can be off by more than a rounding, and bounds its own error.</summary>
    public static bool HasOwnError(Op op) => op is Op.MittagLeffler or Op.Jacobi;

    /// <summary>Such an operation. The order is the derivative of ml, or the degree of jacobi.</summary>
    public static Inexact WithError(Op op, double a, double b, double c, int order) =>
        op == Op.Jacobi ? JacobiFunction.Of(order, b, c, a) : MittagLeffler.WithError(b, c, a, order);

    /// <summary>
    /// The operation of a node, at each point of the spans. A <paramref name="jitter"/> other than 0 moves a result
    /// that has an error of its own by that much.
    /// </summary>
    public static void Apply(
        Node node,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result,
        Budget budget,
        int jitter
    )
    {
        switch (node.Op)
        {
            case Op.Constant:
                result.Fill(node.Value);
                break;
            case Op.Add:
                TensorPrimitives.Add(a, b, result);
                break;
            case Op.Subtract:
                TensorPrimitives.Subtract(a, b, result);
                break;
            case Op.Multiply:
                TensorPrimitives.Multiply(a, b, result);
                break;
            case Op.Divide:
                TensorPrimitives.Divide(a, b, result);
                break;
            case Op.Negate:
                TensorPrimitives.Negate(a, result);
                break;
            case Op.MittagLeffler or Op.Jacobi:
                ApplyWithError(node, a, b, c, result, budget, jitter);
                break;
            default:
                ApplyPointByPoint(node, a, b, c, result);
                break;
        }
    }

    private static void ApplyPointByPoint(
        Node node,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result
    )
    {
        var function = node.Payload as Function;
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = Apply(node.Op, a[i], b[i], c[i], node.Value, function);
        }
    }

    /// <summary>
    /// The errors are noted against the largest value, since beside a zero no relative error is small.
    /// </summary>
    private static void ApplyWithError(
        Node node,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result,
        Budget budget,
        int jitter
    )
    {
        double largestError = 0;
        double largestValue = 0;
        for (int i = 0; i < result.Length; i++)
        {
            budget.Check();
            var found = WithError(node.Op, a[i], b[i], c[i], (int)node.Value);
            result[i] = budget.Doubts.Leaning(found, seed: node.Id);
            if (double.IsFinite(found.Value))
            {
                result[i] += jitter == 0 ? 0 : Floating.Direction(jitter, i) * found.Error;
                largestError = Math.Max(largestError, found.Error);
                largestValue = Math.Max(largestValue, Math.Abs(found.Value));
            }
        }

        budget.Doubts.Note(largestError, largestValue);
    }

    /// <summary>Math.Pow takes NaN⁰ to 1, which would hide that the base is not a number.</summary>
    private static double Power(double a, double b) => double.IsNaN(a) ? a : Math.Pow(a, b);

    private static double Choose(double condition, double then, double otherwise)
    {
        if (double.IsNaN(condition))
        {
            return condition;
        }

        return condition != 0 ? then : otherwise;
    }
}
