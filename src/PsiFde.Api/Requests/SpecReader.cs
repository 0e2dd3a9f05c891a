using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>
/// Reads requests into the engine's specs. A field that is wrong gets a stand-in, so that the engine can check the
/// others.
/// </summary>
internal static class SpecReader
{
    private static readonly string[] Common =
    [
        "domain",
        "data",
        "psi",
        "variable",
        "parameters",
        "definitions",
        "breakpoints",
        "points",
        "tolerance",
        "absoluteTolerance",
    ];

    private static readonly string[] ProblemFields =
    [
        .. Common,
        "equations",
        "conditions",
        "unknowns",
        "method",
        "history",
        "guess",
        "exact",
        "outputs",
        "events",
        "include",
    ];

    private static readonly string[] PdeFields =
    [
        .. ProblemFields,
        "space",
        "spaceVariable",
        "spacePoints",
        "spaceBreakpoints",
    ];

    public static ProblemSpec Problem(Field root)
    {
        var fields = root.Object(ProblemFields);
        var spec = new ProblemSpec
        {
            Domain = Domain(fields),
            Equations = Texts(fields.Required("equations", "[\"caputo(u, 0.5) = -u\"]")) ?? [],
            Conditions = Texts(fields["conditions"]),
            Unknowns = Texts(fields["unknowns"]),
            Method = fields["method"] is { } method ? Method(method) : null,
            History = Formulas(fields["history"]),
            Guess = Formulas(fields["guess"]),
            Exact = Formulas(fields["exact"]),
            Outputs = Formulas(fields["outputs"]),
            Events = fields["events"]?.List(Event),
            Include = Texts(fields["include"]),
        };
        return WithCommon(fields, spec);
    }

    public static PdeSpec Pde(Field root)
    {
        var fields = root.Object(PdeFields);
        var spec = new PdeSpec
        {
            Domain = Domain(fields),
            Space = fields.Required("space", "[0, 1]")?.List(end => end.Formula() ?? "") ?? [],
            SpaceVariable = fields["spaceVariable"]?.Text(),
            SpacePoints = fields["spacePoints"] is { } points ? Points(points) : null,
            SpaceBreakpoints = Breakpoints(fields["spaceBreakpoints"]),
            Equations = Texts(fields.Required("equations", "[\"caputo(u, 0.5) = u_xx\"]")) ?? [],
            Conditions = Texts(fields["conditions"]),
            Unknowns = Texts(fields["unknowns"]),
            Method = fields["method"] is { } method ? Method(method) : null,
            History = Formulas(fields["history"]),
            Guess = Formulas(fields["guess"]),
            Exact = Formulas(fields["exact"]),
            Outputs = Formulas(fields["outputs"]),
            Events = fields["events"]?.List(Event),
            Include = Texts(fields["include"]),
        };
        return WithCommon(fields, spec);
    }

    /// <summary>For a sweep or a fit, which know a problem in time and space by its field space.</summary>
    public static RequestSpec ProblemOrPde(Field root) => Has(root, "space") ? Pde(root) : Problem(root);

    /// <summary>Looks ahead, and leaves the faults to the reading that follows.</summary>
    public static bool Has(Field owner, string name) => (owner with { Faults = [] }).Object(name)[name] is not null;

    public static EvaluationSpec Evaluation(Field root)
    {
        var fields = root.Object([.. Common, "expression"]);
        var spec = new EvaluationSpec
        {
            Domain = Domain(fields),
            Expression = fields.Required("expression", "\"caputo(sin(x), 0.5)\"")?.Formula() ?? 0,
        };
        return WithCommon(fields, spec);
    }

    public static MatrixSpec Matrix(Field root)
    {
        var fields = root.Object("operator", "order", "degree", "alpha", "beta", "domain", "psi");
        if (root.Upload is not null)
        {
            root.Faults.Add(new(Upload.DataPart, "unknown-field", "A matrix takes no table. Leave the file out."));
        }

        return new()
        {
            Operator = fields.Required("operator", "\"caputo\"")?.Text() ?? "",
            Order = fields.Required("order", "0.5")?.Number() ?? 0,
            Degree = fields.Required("degree", "16")?.Whole() ?? 1,
            Domain = Domain(fields),
            Psi = fields["psi"]?.Text(),
            Alpha = fields["alpha"]?.Number(),
            Beta = fields["beta"]?.Number(),
        };
    }

    private static T WithCommon<T>(Fields fields, T spec)
        where T : RequestSpec =>
        spec with
        {
            Data = DataReader.Read(fields["data"], fields.Upload),
            Psi = fields["psi"]?.Text(),
            Variable = fields["variable"]?.Text(),
            Parameters = fields["parameters"]?.Map(member => member.FormulaOrList()),
            Definitions = fields["definitions"]?.Map(member => member.FormulaOrList()),
            Breakpoints = Breakpoints(fields["breakpoints"]),
            Points = fields["points"] is { } points ? Points(points) : null,
            Tolerance = fields["tolerance"]?.Number(),
            AbsoluteTolerance = fields["absoluteTolerance"]?.Number(),
        };

    private static Formula[] Domain(Fields fields)
    {
        bool hasTable = fields["data"] is not null || fields.Upload is not null;
        var domain = hasTable ? fields["domain"] : fields.Required("domain", "[0, 1]");
        return domain?.List(end => end.Formula() ?? "") ?? [];
    }

    private static Formula[]? Breakpoints(Field? field) => field?.List(item => item.Formula() ?? "a", orOne: true);

    /// <summary>A list of points, or a count of them.</summary>
    private static OutputPoints Points(Field points)
    {
        if (points.Json.ValueKind == JsonValueKind.Array)
        {
            return points.List(point => point.Number() ?? 0)!;
        }

        return points.Whole() ?? 2;
    }

    private static MethodSpec Method(Field method)
    {
        if (method.Json.ValueKind == JsonValueKind.String)
        {
            return new() { Name = method.Text() };
        }

        var fields = method.Object("name", "degree", "alpha", "beta");
        return new()
        {
            Name = fields["name"]?.Text(),
            Degree = fields["degree"]?.Whole(),
            Alpha = fields["alpha"]?.Number(),
            Beta = fields["beta"]?.Number(),
        };
    }

    private static EventSpec Event(Field item)
    {
        if (item.Json.ValueKind != JsonValueKind.Object)
        {
            item.Fail<object>(
                "type",
                "An event must be an object, such as {\"when\": \"u > 1\", \"set\": {\"u\": 0}}."
            );
            return new() { When = "" };
        }

        var fields = item.Object("when", "set", "stop");
        return new()
        {
            When = fields.Required("when", "\"u > 1\"")?.Text() ?? "",
            Set = Formulas(fields["set"]),
            Stop = fields["stop"]?.Flag(),
        };
    }

    private static string[]? Texts(Field? field) => field?.List(item => item.Text() ?? "", orOne: true);

    private static OrderedDictionary<string, Formula>? Formulas(Field? field) =>
        field?.Map(member => member.Formula() ?? "");
}
