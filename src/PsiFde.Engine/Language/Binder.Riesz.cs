using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The Riesz derivative, which remembers from both ends.</summary>
internal sealed partial class Binder
{
    private Node BindRiesz(BoundCall call)
    {
        var written = call.Arguments[1];
        if (!written.IsConstant)
        {
            return Unsupported($"A variable order in riesz is unsupported. Make the order a constant.");
        }

        double order = Floating.SnapToWhole(written.Value);
        if (order is not (> 0 and <= 2))
        {
            return Fault(
                call.Written.Arguments[1],
                "value",
                $"The order of riesz is {order}. It must be above 0 and at most 2."
            );
        }

        var op = order == 2 ? Operator.Whole(2) : new(Side.Both, order, Type: 0);
        return Apply(op, call.Arguments[0]);
    }
}
