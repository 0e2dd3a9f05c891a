using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// The solution w = 1 + t^p, for an equation whose forcing is made to fit it: D^μ w = Γ(p + 1)/Γ(p + 1 − μ) t^(p−μ).
/// Its truth is exact however much the equation amplifies.
/// </summary>
internal sealed class Manufactured(Draft draft, double order)
{
    public double Power { get; } = Math.Round(order + draft.Between(0.1, 1.5), 3);

    public string Formula => Invariant($"(1 + t^{Power})");

    public string Derivative => Invariant($"gamma({Power} + 1)/gamma({Power} + 1 - {order})*t^({Power} - {order})");

    public double[] Initial => order > 1 ? [1, 0] : [1];

    public Inexact At(Inexact t) => 1 + Pow(t, Power);
}
