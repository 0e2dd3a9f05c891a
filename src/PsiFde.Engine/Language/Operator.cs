using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The end that an operator remembers from. Whole derivatives remember nothing.</summary>
internal enum Side
{
    None,
    Left,
    Right,
}

/// <summary>
/// Every operator of the language is a Hilfer derivative I^(ν(n−μ)) δⁿ I^((1−ν)(n−μ)) of order μ and type ν.
/// Type 0 is Riemann–Liouville, type 1 is Caputo, and a negative order is an integral.
/// An order that depends on the variable is the expression <paramref name="Varying"/>, and <paramref name="Order"/> is its largest value.
/// </summary>
internal sealed record Operator(Side Side, double Order, double Type, Node? Varying = null)
{
    public const int HighestOrder = 16;

    public static Operator Identity { get; } = Whole(0);

    /// <summary>n = ⌈μ⌉, the number of conditions that the operator calls for.</summary>
    public int Conditions => (int)Math.Max(0, Math.Ceiling(Order));

    public bool IsCaputo => Type == 1;

    /// <summary>Apart from the powers that it sends to zero, the operator is a convolution with this kernel.</summary>
    public Kernel Kernel => new PowerLawKernel(-Order);

    /// <summary>(d/dψ)ᵏ.</summary>
    public static Operator Whole(int k) => new(Side.None, k, 1);

    /// <summary>A variable order at one point.</summary>
    public Operator WithOrder(double order) => this with { Order = Floating.SnapToWhole(order), Varying = null };

    /// <summary>The powers of the distance from its end that the operator sends to zero: γ − n, …, γ − 1 with γ = μ + ν(n − μ).</summary>
    public double NullPower(int k) => IsCaputo ? k : Order + Type * (Conditions - Order) - Conditions + k;

    /// <summary>The operator takes t^p/Γ(p + 1) to this multiple of t^(p−μ).</summary>
    public double FactorOnPower(double power)
    {
        double index = Floating.SnapToWhole(power - NullPower(0));
        return double.IsInteger(index) && index >= 0 && index < Conditions ? 0 : Gamma.Reciprocal(power - Order + 1);
    }

    /// <summary>d/dψ is minus the derivative by the distance from b.</summary>
    public double SignFrom(Side origin) => origin == Side.Right && Side == Side.None && Conditions % 2 == 1 ? -1 : 1;
}

/// <summary>An operator on an unknown: everywhere, or at the point x = <paramref name="At"/>.</summary>
internal sealed record Term(int Unknown, Operator Operator, double? At = null);

/// <summary>An operator on a known function, differentiated <paramref name="Derivatives"/> more times by the distance from its end.</summary>
internal sealed record KnownTerm(Node Argument, Operator Operator, int Derivatives = 0, double? At = null);
