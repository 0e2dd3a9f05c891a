using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The end that an operator remembers from. Whole derivatives remember nothing.</summary>
internal enum Side
{
    None,
    Left,
    Right,

    /// <summary>The Riesz derivative.</summary>
    Both,
}

/// <summary>
/// Every operator of the language is a Hilfer derivative I^(ν(n−μ)) δⁿ I^((1−ν)(n−μ)) of order μ and type ν.
/// Type 0 is Riemann–Liouville, type 1 is Caputo, and a negative order is an integral.
/// An order that depends on the variable is the expression <paramref name="Varying"/>, and <paramref name="Order"/> is
/// its largest value.
/// </summary>
internal sealed record Operator(Side Side, double Order, double Type, Node? Varying = null)
{
    /// <summary>Bounds the derivatives that are written out, and the conditions that one unknown calls for.</summary>
    public const int HighestOrder = 16;

    public static Operator Identity { get; } = Whole(0);

    /// <summary>The λ of a tempered operator, which is e^(−λτ) times the plain one on e^(λτ) u.</summary>
    public double Tempering { get; init; }

    /// <summary>Makes an integral of order 1 that of Atangana and Baleanu, with this μ in its kernel.</summary>
    public double? MittagLefflerOrder { get; init; }

    public bool IsPowerLaw => Tempering == 0 && MittagLefflerOrder is null;

    /// <summary>n = ⌈μ⌉, the number of conditions that the operator calls for.</summary>
    public int Conditions => (int)Math.Max(0, Math.Ceiling(Order));

    public bool IsCaputo => Type == 1;

    /// <summary>
    /// Apart from the powers that it sends to zero, the operator is a convolution with this kernel. A kernel's order
    /// counts integrations, so it has the other sign.
    /// </summary>
    public Kernel Kernel =>
        IsPowerLaw ? new PowerLawKernel(-Order)
        : MittagLefflerOrder is { } mu ? new MittagLefflerKernel(-Order, mu)
        : new TemperedKernel(-Order, Tempering);

    /// <summary>(d/dψ)ᵏ.</summary>
    public static Operator Whole(int k) => new(Side.None, k, 1);

    /// <summary>A variable order at one point.</summary>
    public Operator WithOrder(double order) => this with { Order = Floating.SnapToWhole(order), Varying = null };

    /// <summary>
    /// The k-th of the n powers of the distance from its end that the operator sends to zero. They are γ − n, …, γ − 1
    /// with γ = μ + ν(n − μ).
    /// </summary>
    public double NullPower(int k)
    {
        if (IsCaputo)
        {
            return k;
        }

        double gamma = Order + Type * (Conditions - Order);
        return gamma - Conditions + k;
    }

    /// <summary>Whether t^power is in the null space: whether the power is a <see cref="NullPower"/>.</summary>
    public bool Annihilates(double power)
    {
        double k = Floating.SnapToWhole(power - NullPower(0));
        return double.IsInteger(k) && k >= 0 && k < Conditions;
    }

    /// <summary>The operator takes t^p/Γ(p + 1) to this multiple of t^(p−μ).</summary>
    public double FactorOnPower(double power) => Annihilates(power) ? 0 : Gamma.Reciprocal(power - Order + 1);

    /// <summary>d/dψ is minus the derivative by the distance from b.</summary>
    public double SignFrom(Side origin)
    {
        bool isOddWholeDerivative = Side == Side.None && Conditions % 2 == 1;
        return origin == Side.Right && isOddWholeDerivative ? -1 : 1;
    }
}
