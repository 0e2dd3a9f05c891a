using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods;

/// <summary>
/// The kernel of I^ν as t^(ν−1)/Γ(ν) = t^m Σ wⱼ e^(−sⱼt), with m = ⌈ν⌉ − 1, to rounding for 0 &lt; t ≤ the horizon.
/// It is the trapezoid rule in log s on t^(−θ) = ∫ s^(θ−1) e^(−st) ds/Γ(θ), where θ = m + 1 − ν; its error is near e^(−π²/step).
/// Mode 0 has rate 0, and mode j the rate 2^((lowest + j − 1)/3).
/// </summary>
internal sealed class ExponentialSum
{
    private static readonly double Step = Math.Log(2) / 3;

    /// <summary>The modes with 0, 1, 2, 4 and 8 times the lowest rate, and the Lagrange polynomials of those five points.</summary>
    private static readonly (int Mode, double[] Polynomial)[] Carriers =
    [
        (0, [1, -15.0 / 8, 35.0 / 32, -15.0 / 64, 1.0 / 64]),
        (1, [0, 64.0 / 21, -8.0 / 3, 2.0 / 3, -1.0 / 21]),
        (4, [0, -4.0 / 3, 11.0 / 6, -13.0 / 24, 1.0 / 24]),
        (7, [0, 1.0 / 6, -13.0 / 48, 11.0 / 96, -1.0 / 96]),
        (10, [0, -1.0 / 168, 1.0 / 96, -1.0 / 192, 1.0 / 1344]),
    ];

    private readonly double theta, factor;
    private readonly int lowest;
    private double[] weights = [0];

    public ExponentialSum(double order, double horizon)
    {
        (Power, lowest) = ((int)Math.Ceiling(order) - 1, LowestRate(horizon));
        theta = Power + 1 - order;
        if (IsPolynomial)
        {
            weights[0] = Gamma.Reciprocal(order);
            return;
        }

        // For the endless run of rates below the lowest, e^(−st) is a polynomial in s to rounding, so five modes carry them all.
        factor = Step * Gamma.Reciprocal(theta) * Gamma.Reciprocal(order);
        Weights(16);
        double first = weights[1];
        for (int n = 0; n < Carriers.Length; n++)
        {
            double moment = first / Floating.ExpM1((theta + n) * Step);
            foreach (var (mode, polynomial) in Carriers)
            {
                weights[mode] += polynomial[n] * moment;
            }
        }
    }

    public int Power { get; }

    /// <summary>A whole order needs mode 0 alone.</summary>
    public bool IsPolynomial => theta == 0;

    public static int LowestRate(double horizon) => 3 * (-11 - Math.ILogB(horizon));

    public ReadOnlySpan<double> Weights(int count)
    {
        if (weights.Length < count)
        {
            int known = weights.Length;
            Array.Resize(ref weights, count + 24);
            for (int j = known; j < weights.Length; j++)
            {
                weights[j] = factor * Math.Pow(ExponentialTable.Rate(lowest + j - 1), theta);
            }
        }

        return weights.AsSpan(0, count);
    }
}
