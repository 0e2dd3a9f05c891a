using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Problems;

/// <summary>Reads the field data, and checks it against the rest of the request.</summary>
internal static class TableReader
{
    /// <summary>Returns null after a fault.</summary>
    public static Table? Read(DataSpec spec, Sheet? known, Declarations declared, Budget budget)
    {
        var faults = declared.Faults;
        string interpolation = Keyword.Read(
            "data.interpolation",
            spec.Interpolation ?? Interpolation.Linear,
            Interpolation.Kinds,
            faults
        );
        if ((known ?? SheetOf(spec, declared, budget)) is not { } sheet)
        {
            return null;
        }

        if (sheet.Rows > declared.Limits.Rows)
        {
            faults.Add(
                sheet.Path,
                "limit",
                $"{sheet.Rows} rows are past the limit Rows, of {declared.Limits.Rows}. Thin the table out."
            );
            return null;
        }

        CheckNames(spec, declared);
        return new(sheet, spec, interpolation, declared);
    }

    /// <summary>Reports each input that does not reach over the whole domain.</summary>
    public static void CheckCoverage(Table table, PointReader points, Domain domain, FaultList faults)
    {
        foreach (var (name, function) in table.Inputs)
        {
            double first = function.Knots[0];
            double last = function.Knots[^1];
            bool coversA = first <= domain.A || points.Snap(first) == domain.A;
            bool coversB = last >= domain.B || points.Snap(last) == domain.B;
            if (!coversA || !coversB)
            {
                faults.Add(
                    "data",
                    "value",
                    $"The input '{name}' has values from {first} to {last}, and the domain is "
                        + $"[{domain.A}, {domain.B}]. Add rows, or give a domain that lies within them."
                );
            }
        }
    }

    private static Sheet? SheetOf(DataSpec spec, Declarations declared, Budget budget)
    {
        if (spec.Columns is null == spec.Csv is null)
        {
            declared.Faults.Add(
                "data",
                spec.Csv is null ? "missing" : "repeated",
                $"Give the table in one way: as columns, as csv, or as an uploaded file."
            );
            return null;
        }

        return spec.Columns is { } columns
            ? Sheet.OfColumns(columns, declared.Faults)
            : CsvSheet
                .Read(spec.Csv!, declared.Faults, budget, Sheet.Wanted(declared.Variable, spec.Names))
                ?.HeadedBy(declared.Variable, spec.Names);
    }

    private static void CheckNames(DataSpec spec, Declarations declared)
    {
        foreach (string name in spec.Names?.Keys ?? [])
        {
            if (declared.Formulas.TryGetValue(Names.Canonical(name.Trim()), out var formula))
            {
                declared.Faults.Add(
                    $"data.names.{Names.Shorten(name)}",
                    "repeated",
                    $"The name '{Names.Shorten(name)}' is already taken by {formula.Path}. Rename one of the two."
                );
            }
        }
    }
}
