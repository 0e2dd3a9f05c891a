using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting;

/// <summary>Takes the observations of one experiment from its table, with their sigmas.</summary>
/// <param name="fields">The experiment's request, as it was read.</param>
/// <param name="dataPath">The field that holds its table.</param>
/// <param name="sigma">The known noise by canonical name, or none at all.</param>
/// <param name="isLog">Whether the residuals are logarithms.</param>
/// <param name="faults">Where to report.</param>
internal sealed class ObservationReader(
    CommonFields fields,
    string dataPath,
    Dictionary<string, Noise> sigma,
    bool isLog,
    FaultList faults
)
{
    private const string SigmaRole = "sigma";

    private readonly Table table = fields.Table!;

    public Observed[] Read(string[] quantities)
    {
        Observed[] observed = [.. quantities.Select(Read).OfType<Observed>()];
        if (observed.Length == 0)
        {
            string names = Names.Shorten(string.Join(", ", quantities));
            faults.Add(
                dataPath,
                "missing",
                $"The data hold no observation in the domain: a fit needs values in a column "
                    + $"named like one of {names}. {table.Listing} "
                    + $"Say which was measured in data.names, as in {{\"{quantities[0]}\": 2}}."
            );
        }

        return observed;
    }

    private Observed? Read(string name, int quantity)
    {
        double[]? column = table.Column(name, Table.ObservationRole);
        int[] rows = column is null ? [] : table.RowsWithin(column, fields.Map.A.X, fields.Map.B.X);
        if (rows.Length == 0)
        {
            return null;
        }

        double[] x = Array.ConvertAll(rows, row => table.Points[row]);
        double[] values = Array.ConvertAll(rows, row => column![row]);
        if (isLog && Array.IndexOf(values, 0) is >= 0 and var zero)
        {
            faults.Add(
                "residuals",
                "value",
                $"'{name}' is 0 at {fields.Declared.Variable} = {x[zero]}, and has no logarithm there. "
                    + $"Leave that cell empty, or use absolute residuals."
            );
        }

        return new(name, quantity, x, values, SigmasOf(name, rows), isLog);
    }

    private double[] SigmasOf(string name, int[] rows)
    {
        string path = $"sigma.{name}";
        var noise = sigma.GetValueOrDefault(Names.Canonical(name));
        if (noise is null && sigma.Count > 0)
        {
            faults.Add(
                path,
                "missing",
                $"'{name}' is observed and has no sigma. Give one for every observed quantity, or for none."
            );
        }

        if (noise?.Column is not { } header)
        {
            return Array.ConvertAll(rows, _ => noise?.Value ?? 1);
        }

        if (table.Column(header, SigmaRole) is not { } column)
        {
            faults.Add(
                path,
                "unknown-name",
                $"{dataPath} has no column of numbers named '{Names.Shorten(header)}'. {table.Listing}"
            );
            return [];
        }

        double[] sigmas = Array.ConvertAll(rows, row => column[row]);
        if (Array.FindIndex(sigmas, each => !(each > 0)) is >= 0 and var bad)
        {
            faults.Add(
                path,
                "value",
                $"The column '{Names.Shorten(header)}' has no positive number at {fields.Declared.Variable} = "
                    + $"{table.Points[rows[bad]]}. Give one for every observation of '{name}'."
            );
        }

        return sigmas;
    }
}
