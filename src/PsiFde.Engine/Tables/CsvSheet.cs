using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>Reads the text of a file as a <see cref="Sheet"/>.</summary>
internal static class CsvSheet
{
    /// <summary>Returns null after a fault.</summary>
    public static Sheet? Read(string text, int mostRows, FaultList faults, Budget budget)
    {
        budget.Check();
        faults.Unsupported(
            "data.csv",
            $"A file of {text.Length} characters and up to {mostRows} rows is not read yet."
        );
        return null;
    }
}
