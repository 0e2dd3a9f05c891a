using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>
/// The rows of a sweep: one for each combination and point. A combination with no values has one row, whose status
/// says why.
/// </summary>
internal sealed class SweepTable
{
    private readonly SweepSpec sweep;
    private readonly string[] quantities;

    /// <summary>Only a result names the members of a family. If there is none, the request's names serve.</summary>
    public SweepTable(SweepSpec sweep, IExperimentResult? first)
    {
        this.sweep = sweep;
        quantities = first is null ? Declared(sweep) : [.. Columns(first).Select(column => column.Name)];
    }

    public object?[] Header()
    {
        string[] degree = sweep.IsOverDegrees ? ["degree"] : [];
        return [.. sweep.Parameters?.Keys ?? [], .. degree, .. quantities, "status"];
    }

    public IEnumerable<object?[]> Rows(SweepLine line)
    {
        List<object?> combination = [.. line.Parameters.Values];
        if (sweep.IsOverDegrees)
        {
            combination.Add(line.Degree);
        }

        object?[] blanks = new object?[quantities.Length];
        if (line.Result is null)
        {
            yield return [.. combination, .. blanks, $"{line.Problem!.Code}: {line.Problem.Detail}"];
            yield break;
        }

        var columns = Columns(line.Result);
        string status = Status(line.Result, columns);
        if (columns[0].Values.Count == 0)
        {
            yield return [.. combination, .. blanks, $"{status}: stopped before the first point"];
        }

        var matched = UnderHeader(columns);
        for (int i = 0; i < columns[0].Values.Count; i++)
        {
            yield return [.. combination, .. matched.Select(column => column?.Values[i]), status];
        }
    }

    private static string[] Declared(SweepSpec sweep)
    {
        var problem = sweep.InTime;
        string[] space = sweep.Problem is PdeSpec pde ? [pde.SpaceVariable ?? "x"] : [];
        return [problem.Variable ?? "x", .. space, .. problem.Unknowns ?? ["u"], .. problem.Outputs?.Keys ?? []];
    }

    private static Column[] Columns(IExperimentResult result) =>
        result is PdeSolution pde ? Column.Of(pde) : Column.Of((Solution)result);

    /// <summary>The size of a family may be among the parameters that vary.</summary>
    private Column?[] UnderHeader(Column[] columns)
    {
        if (columns.Select(column => column.Name).SequenceEqual(quantities))
        {
            return columns;
        }

        var named = columns.ToLookup(column => column.Name);
        return Array.ConvertAll(quantities, name => named[name].FirstOrDefault());
    }

    private string Status(IExperimentResult result, Column[] columns)
    {
        string verdict = result.Converged ? "converged" : "not converged";
        return columns.Select(column => column.Name).Except(quantities).FirstOrDefault() is { } left
            ? $"{verdict}: there is no column for {left}. Put the largest family first in the sweep"
            : verdict;
    }
}
