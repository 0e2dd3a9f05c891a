namespace PsiFde.Engine;

/// <summary>
/// A fit that its caller takes forward step by step, so that a service can have it queue for a core between steps. It
/// holds no thread and nothing to dispose of. Its time limit runs from its first step, waits included.
/// </summary>
public sealed class FitRun
{
    private readonly Func<(FitProgress? Progress, FitResult? Result)> step;

    internal FitRun(Func<(FitProgress?, FitResult?)> step) => this.step = step;

    /// <summary>The answer, once <see cref="Advance"/> has returned null.</summary>
    public FitResult? Result { get; private set; }

    /// <summary>
    /// Makes one iteration and returns where the fit stands, or finishes the fit and returns null. It throws as
    /// <see cref="Solver.Fit"/> does. The first step reads the request.
    /// </summary>
    public FitProgress? Advance()
    {
        if (Result is not null)
        {
            return null;
        }

        (var progress, Result) = step();
        return progress;
    }
}
