namespace PsiFde.Engine.Problems;

/// <summary>The error that is allowed: relative to a result's largest magnitude, plus an absolute part.</summary>
internal readonly record struct Accuracy(double Relative, double Absolute)
{
    public double Allowed(double magnitude) => Relative * magnitude + Absolute;
}
