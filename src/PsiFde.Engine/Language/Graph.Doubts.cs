using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>Constants that may be off by more than a rounding.</summary>
internal sealed partial class Graph
{
    /// <summary>
    /// An operation on constants. The error of ml or jacobi, an overflow and an underflow go to the request's doubts.
    /// </summary>
    public double Folded(Op op, double a, double? b, double? c, double value, Function? function)
    {
        var doubts = Budget.Doubts;
        var result = Arithmetic.HasOwnError(op)
            ? Arithmetic.WithError(op, a, b!.Value, c!.Value, (int)value)
            : new(Arithmetic.Apply(op, a, b ?? 0, c ?? 0, value, function), 0);
        if (double.IsNormal(result.Value))
        {
            doubts.Note(result.Error, Math.Abs(result.Value));
            return doubts.Leaning(result, seed: result.Value.GetHashCode());
        }

        double inRange = Disturbance.BackInRange(op, function, a, c is null ? b ?? 1 : 1, result.Value);
        if (!inRange.Equals(result.Value))
        {
            doubts.Note(error: 1, size: 1);
        }

        return doubts.Lean == 0 ? result.Value : inRange;
    }
}
