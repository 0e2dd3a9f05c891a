namespace PsiFde.Engine.Kernels;

/// <summary>
/// E_μ(−c t^μ) = ∫ ρ e^(−st) d(log s) with c = μ/(1 − μ), by the trapezoid rule. With w = log(s^μ/c), the density is
/// ρ = sin(μπ)/(2π(cosh w + cos μπ)). Its poles lie θ = π(1 − μ)/μ off the axis of log s, so it is a sharp peak for μ
/// near 1. The rule is therefore taken in v, where sinh(log(s/peak)) = sin θ · sinh v. That moves the poles out to π/2,
/// where e^(−st) ends the strip anyway, and it costs a number of modes that grows like log(1/θ).
/// </summary>
internal sealed record MittagLefflerSpectrum : Spectrum
{
    /// <summary>Where st is below this, e^(−st) is 1 to rounding. Mode 0 stands for all those rates.</summary>
    private const double LeastDecay = 1e-17;

    /// <summary>Beyond this, sinh is an exponential to rounding, also after the narrowest squeeze.</summary>
    private const double FarOut = 100;

    /// <summary>The fastest rate is held here, so that none overflows.</summary>
    private const double LargestLogRate = 690;

    private readonly double mu;

    /// <summary>sin θ, or 1 if the poles are far enough as they are.</summary>
    private readonly double squeeze;

    /// <summary>log s and w at v = 0.</summary>
    private readonly (double LogRate, double W) centre;

    /// <summary>Mode 0 lies at so many steps of v.</summary>
    private readonly int lowest;

    public MittagLefflerSpectrum(double mu, double horizon)
    {
        this.mu = mu;
        double theta = Math.PI * (1 - mu) / mu;
        double logC = Math.Log(mu / (1 - mu));
        bool isSharp = theta < Math.PI / 2;
        squeeze = isSharp ? Math.Sin(theta) : 1;
        centre = isSharp ? (logC / mu, 0) : (0, -logC);
        lowest = StepsTo(Math.Log(LeastDecay / horizon)) - 1;
    }

    public override double Rate(int mode) =>
        Math.Exp(centre.LogRate) * Math.Exp(Squeezed((lowest + mode) * Modes.LogStep, squeeze));

    public override int CountAt(double distance) =>
        Math.Max(1, StepsTo(Math.Min(Math.Log(Modes.Forgotten / distance), LargestLogRate)) - lowest + 1);

    /// <summary>The slower rates that mode 0 stands for are summed from the smallest weight up.</summary>
    public double Weight(int mode)
    {
        if (mode > 0)
        {
            return WeightAt(lowest + mode);
        }

        double negligibleW = Math.Min(0, centre.W + mu * Squeezed(lowest * Modes.LogStep, squeeze)) - Modes.Forgotten;
        double sum = 0;
        double lost = 0;
        for (int step = StepsTo(centre.LogRate + (negligibleW - centre.W) / mu); step <= lowest; step++)
        {
            (sum, double rounding) = Numerics.Floating.TwoSum(sum, WeightAt(step));
            lost += rounding;
        }

        return sum + lost;
    }

    /// <summary>arsinh(factor · sinh v).</summary>
    private static double Squeezed(double v, double factor) =>
        Math.Abs(v) > FarOut ? v + Math.Sign(v) * Math.Log(factor) : Math.Asinh(factor * Math.Sinh(v));

    private int StepsTo(double logRate) =>
        (int)Math.Ceiling(Squeezed(logRate - centre.LogRate, 1 / squeeze) / Modes.LogStep);

    /// <summary>cosh w + cos μπ is written as a sum of squares, which does not cancel at the peak.</summary>
    private double WeightAt(int step)
    {
        double v = step * Modes.LogStep;
        double offset = Squeezed(v, squeeze);
        double slope = Math.Abs(v) > FarOut ? 1 : squeeze * Math.Cosh(v) / Math.Cosh(offset);
        double sinh = Math.Sinh((centre.W + mu * offset) / 2);
        double sin = double.SinPi((1 - mu) / 2);
        return Modes.LogStep * slope * double.SinPi(mu) / (4 * Math.PI * (sinh * sinh + sin * sin));
    }
}
