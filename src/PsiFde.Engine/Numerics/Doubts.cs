namespace PsiFde.Engine.Numerics;

/// <summary>
/// The errors that ml, jacobi and ψ's increments own up to in one request. Two resolutions can share such an error, so
/// their distance does not show it. Where it may matter, the request is worked again with every such value leaning by
/// its bound.
/// </summary>
internal sealed class Doubts
{
    /// <summary>Values near underflow have no relative precision, so an error this small is not noted.</summary>
    private const double NegligibleError = 1e-290;

    /// <summary>The largest error so far, relative to the values that were computed with it.</summary>
    public double Largest { get; private set; }

    /// <summary>The multiple of its bound that is added to each value. It is 0 but in the second working.</summary>
    public double Lean { get; set; }

    public void Note(double error, double size)
    {
        if (error > NegligibleError && double.IsFinite(size))
        {
            Largest = Math.Max(Largest, error / size);
        }
    }

    /// <summary>The value, moved in a direction that the seed fixes.</summary>
    public double Leaning(Inexact result, int seed) =>
        Lean == 0 || !double.IsFinite(result.Value)
            ? result.Value
            : result.Value + Math.CopySign(Lean * result.Error, Floating.Scatter(seed));
}
