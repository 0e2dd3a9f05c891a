using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The error that is allowed: relative to a result's largest magnitude, plus an absolute part.</summary>
internal readonly record struct Accuracy(double Relative, double Absolute)
{
    private const double DefaultTolerance = 1e-10;

    public static Accuracy Read(double? tolerance, double? absoluteTolerance, FaultList faults)
    {
        double relative = tolerance ?? DefaultTolerance;
        double absolute = absoluteTolerance ?? 0;
        bool allowsNoError = relative == 0 && absolute == 0;
        if (relative is not (>= 0 and < 1) || allowsNoError)
        {
            faults.Add(
                "tolerance",
                "value",
                $"The tolerance is {relative}. It is a relative error between 0 and 1, such as 1e-10."
            );
        }

        if (!double.IsFinite(absolute) || absolute < 0)
        {
            faults.Add(
                "absoluteTolerance",
                "value",
                $"The absolute tolerance is {absolute}. Give a finite number that is not negative."
            );
        }

        return new(relative, absolute);
    }

    public double Allowed(double magnitude) => Relative * magnitude + Absolute;
}
