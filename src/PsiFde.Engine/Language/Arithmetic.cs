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
            Op.MittagLeffler => MittagLeffler.Of(b, c, a, (int)value),
            Op.Jacobi => new JacobiFamily(b, c).Value((int)value, a),
            _ => value,
        };

    /// <summary>The operation of a node, at each point of the spans.</summary>
    public static void Apply(
        Node node,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result,
        Budget budget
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
            default:
                ApplyPointByPoint(node, a, b, c, result, budget);
                break;
        }
    }

    private static void ApplyPointByPoint(
        Node node,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result,
        Budget budget
    )
    {
        var function = node.Payload as Function;
        bool isSlow = node.Op is Op.MittagLeffler or Op.Jacobi;
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = Apply(node.Op, a[i], b[i], c[i], node.Value, function);
            if (isSlow)
            {
                budget.Check();
            }
        }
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
