using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>Charges what a request keeps in memory to the <see cref="WaitingBudget"/>.</summary>
internal static class HeldResults
{
    /// <summary>About what a small object with a list or a map in it takes.</summary>
    private const int BytesPerObject = 256;

    /// <summary>The request's account, which is closed when its reply ends.</summary>
    public static WaitingBudget.Holding Holding(this HttpContext context)
    {
        if (context.Features.Get<WaitingBudget.Holding>() is not { } holding)
        {
            holding = context.RequestServices.GetRequiredService<WaitingBudget>().Open(context.Abort);
            context.Features.Set(holding);
            context.Response.RegisterForDispose(holding);
        }

        return holding;
    }

    /// <summary>To be kept while a result of this size is written.</summary>
    /// <exception cref="BusyException">There is no room for it.</exception>
    public static IDisposable HoldResult(this HttpContext context, long bytes)
    {
        var holding = context.Holding();
        return holding.TryHoldResult(bytes) ? holding.WaitForClient() : throw BusyException.NoRoom();
    }

    public static long Bytes(this string text) => (long)sizeof(char) * text.Length;

    public static long Bytes(this Evaluation result) =>
        Of(result.X) + Of(result.Values) + Of(result.Residuals?.Values) + Of(result.Data);

    public static long Bytes(this OperatorMatrix result) => result.Matrix.Sum(Of);

    public static long Bytes(this FitResult fit) => fit.Results.Sum(Bytes);

    public static long Bytes(this IExperimentResult result) =>
        result switch
        {
            Solution solution => solution.Bytes(),
            PdeSolution solution => solution.Bytes(),
            _ => ((Evaluation)result).Bytes(),
        };

    public static long Bytes(this PdeSolution result) =>
        Of(result.T)
        + Of(result.X)
        + Of(result.Residuals?.Values)
        + result.Unknowns.Values.Sum(unknown => Of(unknown.Values))
        + (result.Outputs?.Values.Sum(output => Of(output.Values)) ?? 0)
        + (result.Curves is { } curves ? curves.Values.Sum(Of) + Of(curves.Outputs) : 0)
        + (long)BytesPerObject * (result.Events?.Count ?? 0)
        + Of(result.Data);

    public static long Bytes(this Solution result) =>
        Of(result.X)
        + Of(result.Nodes)
        + Of(result.Residuals?.Values)
        + result.Unknowns.Values.Sum(Of)
        + (result.Outputs?.Values.Sum(output => Of(output.Values)) ?? 0)
        + (result.Curves is { } curves ? Of(curves.X) + curves.Values.Sum(Of) : 0)
        + (result.Events?.Sum(fired => (long)BytesPerObject * fired.Values.Count) ?? 0)
        + Of(result.Data);

    private static long Of(SolvedFunction unknown) =>
        Of(unknown.Values)
        + Of(unknown.NodalValues)
        + (unknown.Expansion?.Sum(term => BytesPerObject + Of(term.Coefficients)) ?? 0);

    private static long Of(IEnumerable<IReadOnlyList<double>>? lists) => lists?.Sum(Of) ?? 0;

    private static long Of(DataReport? data) =>
        data?.Observations?.Values.Sum(observed => Of(observed.X) + Of(observed.Values)) ?? 0;

    private static long Of(IReadOnlyList<double>? numbers) => (long)sizeof(double) * (numbers?.Count ?? 0);
}
