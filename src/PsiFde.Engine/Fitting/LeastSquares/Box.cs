namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>The bounds of each parameter. They may be infinite.</summary>
internal sealed record Box(double[] Min, double[] Max)
{
    public bool Holds(int parameter, double value) => value >= Min[parameter] && value <= Max[parameter];

    public double Clamp(int parameter, double value) => Math.Clamp(value, Min[parameter], Max[parameter]);

    /// <summary>The same, with one parameter kept to a new bound in a direction.</summary>
    public Box Narrowed(int parameter, double bound, int direction) =>
        direction > 0
            ? this with
            {
                Max = With(Max, parameter, bound),
            }
            : this with
            {
                Min = With(Min, parameter, bound),
            };

    /// <summary>The parameters that are not on a bound with the way downhill leading out of it.</summary>
    public int[] Free(double[] values, double[] gradient) =>
        [.. Enumerable.Range(0, values.Length).Where(j => values[j] != (gradient[j] > 0 ? Min[j] : Max[j]))];

    /// <summary>A copy of some values with one of them changed.</summary>
    public static double[] With(double[] values, int parameter, double value)
    {
        double[] copy = [.. values];
        copy[parameter] = value;
        return copy;
    }
}
