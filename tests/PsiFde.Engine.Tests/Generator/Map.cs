using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>A map ψ on [a, b], with ψ(y) − ψ(x) written so that it does not cancel.</summary>
internal sealed record Map(string Psi, double A, double B, Func<Inexact, Inexact, Inexact> Increment)
{
    public static readonly Map[] All =
    [
        Identity(0, 1),
        Identity(2020, 2025),
        Identity(-3, 1e8),
        Identity(0, 1e-6),
        new("log(x)", 1, 1000, (x, y) => Log1P((y - x) / x)),
        new("log(x)", 2020, 2030, (x, y) => Log1P((y - x) / x)),
        new("exp(x)", -1, 2, (x, y) => 2 * Exp((x + y) / 2) * Sinh((y - x) / 2)),
        new("x^2", 0, 2, (x, y) => (y - x) * (y + x)),
        new("sqrt(x)", 0, 9, (x, y) => (y - x) / (Sqrt(y) + Sqrt(x))),
        new("x + sin(x)/2", 0, 7, (x, y) => y - x + Cos((x + y) / 2) * Sin((y - x) / 2)),
        new("tan(x)", -1, 1.4, (x, y) => Sin(y - x) / (Cos(x) * Cos(y))),
        new("log(1 + x)", 0, 50, (x, y) => Log1P((y - x) / (1 + x))),
        new("-1/x", 0.5, 20, (x, y) => (y - x) / (x * y)),
    ];

    public static Map Identity(double a, double b) => new("x", a, b, (x, y) => y - x);

    /// <summary>The share of ψ's range that lies between two points.</summary>
    public Inexact Share(double from, double to) => from == to ? 0 : Increment(from, to) / Increment(A, B);
}
