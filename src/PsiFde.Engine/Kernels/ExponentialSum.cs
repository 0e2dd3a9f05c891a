using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// k(t) = t^m Σ wⱼ e^(−sⱼt) over the <see cref="Modes"/>, to rounding for 0 &lt; t ≤ a horizon. The sum has no end:
/// the smaller an element, the faster the modes that it needs, so weights are made as they are asked for.
/// </summary>
internal sealed class ExponentialSum
{
    /// <summary>Weights made beyond those asked for, so that a shrinking element seldom resizes the array.</summary>
    private const int SpareWeights = 24;

    /// <summary>
    /// The modes with 0, 1, 2, 4 and 8 times the lowest rate, and the Lagrange polynomials of those points.
    /// </summary>
    private static readonly (int Mode, double[] Polynomial)[] Carriers =
    [
        (0, [1, -15.0 / 8, 35.0 / 32, -15.0 / 64, 1.0 / 64]),
        (1, [0, 64.0 / 21, -8.0 / 3, 2.0 / 3, -1.0 / 21]),
        (4, [0, -4.0 / 3, 11.0 / 6, -13.0 / 24, 1.0 / 24]),
        (7, [0, 1.0 / 6, -13.0 / 48, 11.0 / 96, -1.0 / 96]),
        (10, [0, -1.0 / 168, 1.0 / 96, -1.0 / 192, 1.0 / 1344]),
    ];

    private readonly Func<int, double> weightOfMode;
    private double[] weights;

    private ExponentialSum(int power, double constantWeight, Func<int, double> weightOfMode)
    {
        Power = power;
        weights = [constantWeight];
        this.weightOfMode = weightOfMode;
    }

    /// <summary>The modes up to the last that carries slower rates.</summary>
    public static int ModesWithCarriers => Carriers[^1].Mode + 1;

    /// <summary>m.</summary>
    public int Power { get; }

    /// <summary>Whether mode 0 is all there is, as for an integral of whole order.</summary>
    public bool IsPolynomial { get; private init; }

    /// <summary>The rates, if they are not those of the lattice.</summary>
    public Spectrum? Spectrum { get; private init; }

    /// <summary>k(t) = Σ wⱼ e^(−sⱼt) over the rates of a spectrum.</summary>
    public static ExponentialSum On(Spectrum spectrum, Func<int, double> weightOfMode) =>
        new(0, weightOfMode(0), weightOfMode) { Spectrum = spectrum };

    /// <summary>k(t) = weight · t^power.</summary>
    public static ExponentialSum Monomial(int power, double weight) =>
        new(power, weight, _ => 0) { IsPolynomial = true };

    /// <summary>The trapezoid rule on k(t) = t^power ∫ ρ(s) e^(−st) d(log s).</summary>
    /// <param name="power">m.</param>
    /// <param name="horizon">The largest t.</param>
    /// <param name="weightAt">ρ(s) times <see cref="Modes.LogStep"/>.</param>
    /// <param name="slowExponent">The θ &gt; 0 for which ρ(s) goes like s^θ at rates below the lowest mode's.</param>
    public static ExponentialSum Trapezoid(
        int power,
        double horizon,
        Func<double, double> weightAt,
        double slowExponent
    )
    {
        int lowest = Modes.LowestIndex(horizon);
        var sum = new ExponentialSum(power, 0, mode => weightAt(Modes.Rate(lowest + mode - 1)));
        CarrySlowRates(sum.Weights(ModesWithCarriers)[1], slowExponent, sum.weights);
        return sum;
    }

    /// <summary>e^(−λt) k(t), for a k on the lattice: the same weights, with λ added to every rate.</summary>
    public ExponentialSum Tempered(double rate, double horizon) =>
        new(Power, weights[0], mode => Weights(mode + 1)[mode])
        {
            Spectrum = new ShiftedLattice(rate, Modes.LowestIndex(horizon), IsPolynomial),
        };

    /// <summary>w₀, w₁, …, so many of them.</summary>
    public ReadOnlySpan<double> Weights(int count)
    {
        if (weights.Length < count)
        {
            int known = weights.Length;
            Array.Resize(ref weights, count + SpareWeights);
            for (int mode = known; mode < weights.Length; mode++)
            {
                weights[mode] = weightOfMode(mode);
            }
        }

        return weights.AsSpan(0, count);
    }

    /// <summary>
    /// At the endless run of rates below the lowest, e^(−st) is interpolated from the carriers. The n-th moment of
    /// those rates is a geometric series.
    /// </summary>
    public static void CarrySlowRates(double lowestWeight, double slowExponent, Span<double> weights)
    {
        for (int n = 0; n < Carriers.Length; n++)
        {
            double moment = lowestWeight / Floating.ExpM1((slowExponent + n) * Modes.LogStep);
            foreach (var (mode, polynomial) in Carriers)
            {
                weights[mode] += polynomial[n] * moment;
            }
        }
    }
}
