namespace PsiFde.Engine;

/// <summary>A model, its measurements, and the parameters to find by least squares.</summary>
public sealed record FitSpec
{
    /// <summary>
    /// A problem, observed in the columns named like its unknowns and outputs; or an evaluation, observed in the column
    /// value.
    /// </summary>
    public required RequestSpec Problem { get; init; }

    /// <summary>What to fit, by name. Each replaces any parameter of that name in the problem.</summary>
    public required IReadOnlyDictionary<string, FitParameter> Parameters { get; init; }

    /// <summary>
    /// The known noise of each observed quantity, which divides its residuals. By default it is estimated from them.
    /// </summary>
    public IReadOnlyDictionary<string, Noise>? Sigma { get; init; }

    /// <summary>Either absolute, for model − data, or log, for ln(model/data). By default, absolute.</summary>
    public string? Residuals { get; init; }

    /// <summary>Several runs of the model. By default there is one, with the problem's own table.</summary>
    public IReadOnlyList<ExperimentSpec>? Experiments { get; init; }
}

/// <summary>Where the search for a parameter starts, and the bounds that it keeps to.</summary>
public sealed record FitParameter
{
    /// <summary>The first value to try. Without it both bounds are needed, and several starts are tried.</summary>
    public double? Start { get; init; }

    /// <summary>The least value.</summary>
    public double? Min { get; init; }

    /// <summary>The greatest value.</summary>
    public double? Max { get; init; }

    /// <summary>A start, with no bounds.</summary>
    public static implicit operator FitParameter(double start) => new() { Start = start };
}

/// <summary>The standard deviation of measurements: one number, or the name of a column.</summary>
public sealed record Noise
{
    private Noise() { }

    internal double? Value { get; private init; }

    internal string? Column { get; private init; }

    /// <summary>The same in every row.</summary>
    public static implicit operator Noise(double value) => new() { Value = value };

    /// <summary>In each row, the cell of this column.</summary>
    public static implicit operator Noise(string column) => new() { Column = column };
}

/// <summary>One run of a model.</summary>
public sealed record ExperimentSpec
{
    /// <summary>Its measurements. By default, the problem's.</summary>
    public DataSpec? Data { get; init; }

    /// <summary>Its fixed parameters. Each replaces any of that name in the problem.</summary>
    public IReadOnlyDictionary<string, Formula>? Parameters { get; init; }
}
