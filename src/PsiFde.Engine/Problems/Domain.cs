using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The interval [a, b] of a request.</summary>
internal sealed record Domain(double A, double B)
{
    /// <summary>Lengths are raised to powers and cut into tiny elements, which takes room above underflow.</summary>
    public const double LeastLength = 1e-100;

    /// <summary>The same room below overflow.</summary>
    public const double GreatestLength = 1e100;

    /// <summary>A domain narrower than this share of its ends holds only some hundreds of doubles.</summary>
    private const double LeastRelativeLength = 1e-13;

    /// <summary>Takes the place of a wrong domain. It is positive, so that log(x) raises no second fault.</summary>
    public static Domain StandIn { get; } = new(1, 2);

    /// <summary>Returns null if the domain is wrong.</summary>
    public static Domain? Read(
        IReadOnlyList<Formula>? ends,
        ConstantReader constants,
        FaultList faults,
        string field = "domain"
    )
    {
        if (ends is not { Count: 2 })
        {
            faults.Add(
                field,
                "count",
                $"The {field} needs two ends and has {ends?.Count ?? 0}. "
                    + $"Write it as [a, b], with a point and no comma inside a number."
            );
            return null;
        }

        double? a = constants.Read($"{field}[0]", ends[0]);
        double? b = constants.Read($"{field}[1]", ends[1]);
        if (a is null || b is null)
        {
            return null;
        }

        return Between(a.Value, b.Value, faults, field);
    }

    /// <summary>Returns null if these ends make no domain.</summary>
    public static Domain? Between(double a, double b, FaultList faults, string field = "domain")
    {
        if (a >= b)
        {
            faults.Add(
                field,
                "value",
                $"The {field} [{a}, {b}] is empty or reversed. Write [a, b] with a below b; "
                    + $"for a value given at the far end, use the condition u(b)."
            );
            return null;
        }

        if (!FitsDoubles(a, b))
        {
            faults.Add(
                field,
                "value",
                $"The {field} [{a}, {b}] is too narrow or too wide for double precision. Shift or rescale the variable."
            );
            return null;
        }

        return new(a, b);
    }

    private static bool FitsDoubles(double a, double b)
    {
        double magnitude = Math.Max(Math.Abs(a), Math.Abs(b));
        double leastLength = Math.Max(LeastLength, LeastRelativeLength * magnitude);
        return b - a > leastLength && magnitude < GreatestLength;
    }
}
