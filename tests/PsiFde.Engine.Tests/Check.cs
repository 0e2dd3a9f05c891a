namespace PsiFde.Engine.Tests;

internal static class Check
{
    /// <summary>Shared, as a service shares it.</summary>
    public static Solver Shared { get; } = new();

    public static void Close(double expected, double actual, double tolerance, double? scale = null) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * (scale ?? Math.Abs(expected)),
            $"Expected {expected:R}, got {actual:R}, off by {Math.Abs(expected - actual):0.0e0}"
        );

    /// <summary>Equations and conditions are separated by semicolons.</summary>
    public static ProblemSpec Problem(
        string equations,
        string conditions,
        double a = 0,
        double b = 1,
        string? exact = null
    ) =>
        new()
        {
            Domain = [a, b],
            Equations = equations.Split(';'),
            Conditions = conditions.Split(';', StringSplitOptions.RemoveEmptyEntries),
            Unknowns = [.. "uvw"[..equations.Split(';').Length].Select(name => name.ToString())],
            Exact = exact is null ? null : Named(("u", exact)),
        };

    public static Dictionary<string, Formula> Named(params (string Name, Formula Formula)[] entries) =>
        entries.ToDictionary(entry => entry.Name, entry => entry.Formula);

    /// <summary>The promise: the estimate is no smaller than the error.</summary>
    public static Solution Honest(ProblemSpec spec, bool? converged = true)
    {
        var solution = Shared.Solve(spec);
        var u = solution.Unknowns["u"];
        Assert.True(
            u.Error <= u.ErrorEstimate,
            $"The estimate {u.ErrorEstimate:0.0e0} is under the error {u.Error:0.0e0}"
        );
        Assert.True(
            solution.Converged == (converged ?? solution.Converged),
            $"Converged is {solution.Converged}, with estimate {u.ErrorEstimate:0.0e0}"
        );
        Assert.True(solution.Converged || solution.Warnings.Count > 0);
        return solution;
    }

    public static Evaluation Evaluate(
        string expression,
        double a = 0,
        double b = 1,
        string psi = "x",
        OutputPoints? points = null
    ) =>
        Shared.Evaluate(
            new()
            {
                Expression = expression,
                Domain = [a, b],
                Psi = psi,
                Points = points,
            }
        );

    /// <summary>Two expressions agree, within their estimates and to the tolerance.</summary>
    public static void Same(
        string expected,
        string actual,
        double a = 0,
        double b = 1,
        string psi = "x",
        double tolerance = 1e-12
    )
    {
        double[] points =
        [
            .. new[] { 1e-4, 0.013, 0.21, 0.37, 0.55, 0.78, 0.93, 0.999 }.Select(fraction => a + (b - a) * fraction),
        ];
        var (p, q) = (Evaluate(expected, a, b, psi, points), Evaluate(actual, a, b, psi, points));
        double gap = p.Values.Zip(q.Values, (x, y) => Math.Abs(x - y)).Max();
        Assert.True(
            gap <= p.ErrorEstimate + q.ErrorEstimate,
            $"They differ by {gap:0.0e0}, and the estimates are {p.ErrorEstimate:0.0e0} and {q.ErrorEstimate:0.0e0}"
        );
        Close(0, gap, tolerance, p.Values.Max(Math.Abs));
        Assert.True(q.Converged);
    }
}
