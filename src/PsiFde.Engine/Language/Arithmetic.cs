using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>What each operation computes, on numbers and on spans.</summary>
internal static class Arithmetic
{
    public static double Apply(Op op, double a, double b, double c, double value, Function? function) =>
        op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => a * b,
            Op.Divide => a / b,
            Op.Negate => -a,
            Op.Power => double.IsNaN(a) ? a : Math.Pow(a, b),
            Op.Call => function!.Of(a),
            Op.If => double.IsNaN(a) ? a
            : a != 0 ? b
            : c,
            Op.Chain => b == 0 ? 0 : a * b,
            Op.MittagLeffler => MittagLeffler.Of(b, c, a, (int)value),
            Op.Jacobi => new JacobiFamily(b, c).Value((int)value, a),
            _ => value,
        };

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
                var function = node.Payload as Function;
                for (int i = 0; i < result.Length; i++)
                {
                    result[i] = Apply(node.Op, a[i], b[i], c[i], node.Value, function);
                    if (node.Op >= Op.MittagLeffler)
                    {
                        budget.Check();
                    }
                }

                break;
        }
    }
}
