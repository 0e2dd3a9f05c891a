using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The columns of a table, as expressions see them. Names are canonical.</summary>
internal interface IColumns
{
    /// <summary>The headers, to suggest in place of a misspelt name.</summary>
    IEnumerable<string> Names { get; }

    /// <summary>Whether the request itself gave a column this name, which then hides a built-in one.</summary>
    bool IsChosen(string name);

    bool Has(string name);

    /// <summary>A column as a known function, or null after a fault.</summary>
    Interpolant? Input(string name);
}
