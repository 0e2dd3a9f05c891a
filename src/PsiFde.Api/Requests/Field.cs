using System.Globalization;
using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>
/// A JSON value and its path. Reading it as the wrong type notes a fault and gives null, so that reading goes on.
/// </summary>
internal readonly record struct Field(JsonElement Json, string Path, List<Fault> Faults)
{
    /// <summary>Keeps the reply to a large body of nonsense small.</summary>
    public const int MostFaults = 100;

    /// <summary>The text of the file that was uploaded beside the JSON, if any was.</summary>
    public string? Upload { get; init; }

    /// <summary>The columns that <see cref="JsonColumns"/> took out of the JSON.</summary>
    public required IReadOnlyList<DataColumn> Columns { get; init; }

    /// <summary>Text pasted from a page or a paper has no-break spaces and −.</summary>
    public static string WithPlainSpacesAndMinus(string text) =>
        text.Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('−', '-');

    public string? Text() => Verbatim() is { } text ? WithPlainSpacesAndMinus(text) : null;

    /// <summary>For the text of a file, in which a no-break space may group digits where a space parts cells.</summary>
    public string? Verbatim() =>
        Json.ValueKind == JsonValueKind.String ? Unescaped(Json.GetString) : Wrong<string>("a text in quotes");

    public Formula? Formula() =>
        Json.ValueKind switch
        {
            JsonValueKind.Number => new Formula(Json.GetRawText()),
            JsonValueKind.String => new Formula(Text() ?? "0"),
            _ => Wrong<Formula?>("a number, or an expression in quotes"),
        };

    /// <summary>A formula, or a list of them, or a list of such lists.</summary>
    public Formula FormulaOrList() =>
        Json.ValueKind == JsonValueKind.Array
            ? Engine.Formula.List(Items().Select(item => item.Entry()))
            : Formula() ?? "";

    public bool? Flag() =>
        Json.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? Json.GetBoolean()
            : Wrong<bool?>("true or false, without quotes");

    /// <summary>A finite number, in quotes or not.</summary>
    public double? Number()
    {
        string text = Json.ValueKind switch
        {
            JsonValueKind.Number => Json.GetRawText(),
            JsonValueKind.String => Text() ?? "",
            _ => "",
        };
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (isNumber && double.IsFinite(value))
        {
            return value;
        }

        if (isNumber || text.Trim().ToUpperInvariant() is "INF" or "-INF")
        {
            return Fail<double?>(
                "value",
                "NaN, Infinity and numbers beyond 1e308 are not allowed. Give a finite number."
            );
        }

        if (text.Contains(','))
        {
            return Fail<double?>(
                "type",
                "This number has a comma in it. In place of a decimal comma write a point, as in 0.5, "
                    + "and leave out separators of thousands."
            );
        }

        return Wrong<double?>("a number");
    }

    /// <summary>A number too large for an int is past every limit, and becomes the largest.</summary>
    public int? Whole()
    {
        if (Number() is not { } value)
        {
            return null;
        }

        if (!double.IsInteger(value))
        {
            return Fail<int?>("type", "This must be a whole number, such as 32.");
        }

        return (int)Math.Clamp(value, int.MinValue, int.MaxValue);
    }

    /// <summary>With <paramref name="orOne"/>, a lone value counts as a list of one.</summary>
    public T[]? List<T>(Func<Field, T> read, bool orOne = false)
    {
        if (Json.ValueKind == JsonValueKind.Array)
        {
            return [.. Items().Select(read)];
        }

        if (orOne && Json.ValueKind != JsonValueKind.Object)
        {
            return [read(this)];
        }

        return Wrong<T[]>("a list in square brackets");
    }

    /// <summary>An object whose names the user chooses. Their order is kept.</summary>
    public OrderedDictionary<string, T>? Map<T>(Func<Field, T> read)
    {
        if (Json.ValueKind != JsonValueKind.Object)
        {
            return Wrong<OrderedDictionary<string, T>>("an object of names and values, such as {\"mu\": 0.5}");
        }

        OrderedDictionary<string, T> map = [];
        foreach (var (name, member) in Members())
        {
            if (!map.TryAdd(name, read(member)))
            {
                member.Fail<T>("repeated", "This name is repeated. Keep one of the two.");
            }
        }

        return map;
    }

    /// <summary>An object with fixed fields, in any letter case or in snake_case.</summary>
    public Fields Object(params string[] names)
    {
        Dictionary<string, Field> found = [];
        if (Json.ValueKind != JsonValueKind.Object)
        {
            Wrong<object>("an object in braces");
            return new(found, this);
        }

        foreach (var (written, member) in Members())
        {
            string? name = FieldNames.Match(written, names);
            if (name is null)
            {
                member.FailAsUnknown(written, names);
            }
            else if (!found.TryAdd(name, member with { Path = Below(name) }))
            {
                member.Fail<object>("repeated", $"The field '{name}' is repeated. Keep one of the two.");
            }
        }

        return new(found, this);
    }

    /// <summary>The path of a member of this object.</summary>
    public string Below(string name)
    {
        string shown = FieldNames.Shorten(name);
        return Path.Length == 0 ? shown : $"{Path}.{shown}";
    }

    /// <summary>Notes a fault here, and gives the null that stands for the value.</summary>
    public T? Fail<T>(string code, string message)
    {
        if (Faults.Count < MostFaults)
        {
            Faults.Add(new(Path, code, message));
        }

        return default;
    }

    /// <summary>Brackets keep a comma in a text, as in "0,5", from making two entries of it.</summary>
    private Formula Entry()
    {
        if (Json.ValueKind == JsonValueKind.Array)
        {
            return FormulaOrList();
        }

        string text = Formula()?.Text ?? "0";
        return text.Length == 0 || text.Contains(',') ? $"({text})" : text;
    }

    private void FailAsUnknown(string written, string[] names)
    {
        // The search for a suggestion is wasted on a fault that will not be kept.
        if (Faults.Count < MostFaults)
        {
            string suggestion = FieldNames.Suggestion(written, names);
            Fail<object>("unknown-field", $"The field '{FieldNames.Shorten(written)}' is unknown. {suggestion}");
        }
    }

    private IEnumerable<Field> Items()
    {
        foreach (var (index, item) in Json.EnumerateArray().Index())
        {
            yield return this with
            {
                Json = item,
                Path = $"{Path}[{index}]",
            };
        }
    }

    private IEnumerable<(string Name, Field Member)> Members()
    {
        foreach (var property in Json.EnumerateObject())
        {
            string name = WithPlainSpacesAndMinus(Unescaped(() => property.Name) ?? "");
            yield return (name, this with { Json = property.Value, Path = Below(name) });
        }
    }

    private string? Unescaped(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (InvalidOperationException)
        {
            return Fail<string>(
                "syntax",
                "A \\u escape here is half of a surrogate pair, which is not text. Remove it."
            );
        }
    }

    private T? Wrong<T>(string expected)
    {
        string subject = Path.Length == 0 ? "The body" : "This";
        string actual = Json.ValueKind switch
        {
            JsonValueKind.Array => "a list",
            JsonValueKind.Object => "an object",
            JsonValueKind.Number => "a number",
            JsonValueKind.String => "this text",
            _ => Json.GetRawText(),
        };
        return Fail<T>("type", $"{subject} must be {expected}, not {actual}.");
    }
}
