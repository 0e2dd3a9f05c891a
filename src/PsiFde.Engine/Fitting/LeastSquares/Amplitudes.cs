using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Brings a model that starts far below its data up to their size. A search would spend its rates and orders on that,
/// and lose them. So the parameters that enter linearly are solved for first, with the others held.
/// </summary>
internal static class Amplitudes
{
    /// <summary>A model that changes the squared signal by less than this share is as good as 0.</summary>
    private const double Negligible = 0.05;

    /// <summary>A parameter counts as linear if it is so while it moves this share of the signal.</summary>
    private const double LinearReach = 0.01;

    /// <summary>A better start, or the same.</summary>
    public static ITrial Rescaled(IResiduals model, Box box, ITrial start)
    {
        bool isNegligible = Math.Abs(start.SumOfSquares / (model.Signal * model.Signal) - 1) < Negligible;
        if (!isNegligible || start.Surroundings() is not { } near)
        {
            return start;
        }

        var differences = new Differences(model, box, start.Values, near, isSecondOrder: false);
        var held = new SlopeColumn(new double[model.Count], Error: 1);
        SlopeColumn[] columns = [.. start.Values.Select((_, j) => differences.Straight(j, LinearReach) ?? held)];

        // Factors of one product are each linear, but not together. Then one of them must do.
        var alone = columns
            .Where(each => each != held)
            .Select(one => Array.ConvertAll(columns, each => each == one ? one : held));
        return alone
            .Prepend(columns)
            .Select(chosen => model.At(Solved(new(start, near.Centre, chosen), box)))
            .FirstOrDefault(trial => trial?.SumOfSquares < start.SumOfSquares)
            ?? start;
    }

    /// <summary>The values after a full Gauss–Newton step.</summary>
    private static double[] Solved(Linearisation linear, Box box)
    {
        double[] step = new double[linear.Norms.Length];
        double[] residuals = linear.After(step);
        foreach (var direction in linear.Directions.Where(each => !each.IsFlat))
        {
            Vectors.AddScaled(-Vectors.Dot(direction.Effect, residuals) / direction.Strength, direction.Move, step);
        }

        return
        [
            .. linear.Trial.Values.Select(
                (value, j) => linear.Norms[j] > 0 ? box.Clamp(j, value + step[j] / linear.Norms[j]) : value
            ),
        ];
    }
}
