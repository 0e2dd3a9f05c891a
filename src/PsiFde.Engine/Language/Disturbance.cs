using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Moves the result of an operation by what the arithmetic may have done to it: a unit in the last place, or the way
/// back from an overflow or an underflow. A true pole or zero stays, and so does exact arithmetic on short numbers.
/// </summary>
internal static class Disturbance
{
    /// <summary>An overflow or underflow outlasts this change of an operand. A pole or a zero does not.</summary>
    private const double Nudge = 1 + 1e-9;

    public static void Apply(Node node, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result, int seed)
    {
        if (IsExact(node))
        {
            return;
        }

        bool isBinary = node.B is not null && node.C is null;
        for (int i = 0; i < result.Length; i++)
        {
            double second = isBinary ? b[i] : 1;
            if (!double.IsNormal(result[i]))
            {
                result[i] = BackInRange(node.Op, node.Payload as Function, a[i], second, result[i]);
            }
            else if (!Floating.IsShort(result[i]) || !IsExactOn(node, a[i], second))
            {
                result[i] = Floating.Jittered(result[i], seed, i);
            }
        }
    }

    private static bool IsExact(Node node) =>
        node.Op is Op.Negate or Op.If or Op.Constant || node.Payload is Function { Behaviour: Behaviour.Switch };

    /// <summary>Whether a short result is exact. That of cos(1e-9) is 1 only by rounding.</summary>
    private static bool IsExactOn(Node node, double a, double b) =>
        node.Op switch
        {
            Op.Add => Floating.TwoSum(a, b).Lost == 0,
            Op.Subtract => Floating.TwoSum(a, -b).Lost == 0,
            Op.Divide when a == b => true,
            Op.Power when a == 1 => true,
            Op.Call => Floating.IsShort(a) && (a == 0 || node.Function.Of(a * Nudge) != node.Function.Of(a)),
            _ => Floating.IsShort(a) && Floating.IsShort(b),
        };

    /// <summary>The largest double in place of an overflow, and the next one in place of an underflow.</summary>
    public static double BackInRange(Op op, Function? function, double a, double b, double result)
    {
        bool hasPlainOperands = a != 0 && b != 0 && double.IsFinite(a) && double.IsFinite(b);
        bool isCancellation = op is Op.Add or Op.Subtract or Op.Jacobi && double.IsFinite(result);
        bool isSwitch = function is { Behaviour: Behaviour.Switch };
        if (!hasPlainOperands || isCancellation || isSwitch || double.IsNaN(result))
        {
            return result;
        }

        bool isPoleOrZero = function is not null && !double.IsSubnormal(result) && function.Of(a * Nudge) != result;
        if (isPoleOrZero)
        {
            return result;
        }

        double size = double.IsInfinity(result) ? double.MaxValue : Math.Abs(result) + double.Epsilon;
        return Math.CopySign(size, result);
    }
}
