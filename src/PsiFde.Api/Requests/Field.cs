using System.Globalization;
using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>A JSON value and its path. Reading it as the wrong type notes a fault and gives null, so that reading goes on.</summary>
internal readonly record struct Field(JsonElement Json, string Path, List<Fault> Faults)
{
    public const int MostFaults = 100;

    public string? Text() =>
        Json.ValueKind == JsonValueKind.String ? Unescaped(Json.GetString) : Wrong<string>("a text in quotes");

    public Formula? Formula() =>
        Json.ValueKind == JsonValueKind.Number ? new Formula(Json.GetRawText())
        : Json.ValueKind == JsonValueKind.String ? new Formula(Text() ?? "0")
        : Wrong<Formula?>("a number, or an expression in quotes");

    public double? Number()
    {
        string? text = Json.ValueKind switch
        {
            JsonValueKind.Number => Json.GetRawText(),
            JsonValueKind.String => Text(),
            _ => null,
        };
        bool read = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return read && double.IsFinite(value) ? value
            : read || text?.Trim().ToUpperInvariant() is "INF" or "-INF"
                ? Fail<double?>(
                    "value",
                    "NaN, Infinity and numbers beyond 1e308 are not allowed. Give a finite number."
                )
            : text?.Contains(',') == true
                ? Fail<double?>(
                    "type",
                    "This number has a comma in it. In place of a decimal comma write a point, as in 0.5, and leave out separators of thousands."
                )
            : Wrong<double?>("a number");
    }

    /// <summary>A number too large for an int is past every limit, and becomes the largest.</summary>
    public int? Whole() =>
        Number() is not { } value ? null
        : double.IsInteger(value) ? (int)Math.Clamp(value, int.MinValue, int.MaxValue)
        : Fail<int?>("type", "This must be a whole number, such as 32.");

    /// <summary>With <paramref name="orOne"/>, a lone value counts as a list of one.</summary>
    public T[]? List<T>(Func<Field, T> read, bool orOne = false)
    {
        var (path, faults) = (Path, Faults);
        return Json.ValueKind == JsonValueKind.Array
                ? [.. Json.EnumerateArray().Select((item, i) => read(new(item, $"{path}[{i}]", faults)))]
            : orOne && Json.ValueKind != JsonValueKind.Object ? [read(this)]
            : Wrong<T[]>("a list in square brackets");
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

    /// <summary>An object with fixed fields, in any letter case or in snake_case. One that is null counts as absent.</summary>
    public Fields Object(params string[] names)
    {
        static string Bare(string name) =>
            name.Replace("_", "", StringComparison.Ordinal)
                .Replace("-", "", StringComparison.Ordinal)
                .Trim()
                .ToUpperInvariant();

        Dictionary<string, Field> found = [];
        if (Json.ValueKind != JsonValueKind.Object)
        {
            Wrong<object>("an object in braces");
            return new(found, this);
        }

        foreach (var (written, member) in Members())
        {
            string? name = names.Contains(written) ? written : Array.Find(names, name => Bare(name) == Bare(written));
            if (name is null && Faults.Count < MostFaults)
            {
                var distance = new Fastenshtein.Levenshtein(Bare(Shorten(written)));
                string nearest = names.MinBy(name => distance.DistanceFrom(Bare(name)))!;
                string offer =
                    distance.DistanceFrom(Bare(nearest)) <= (written.Length + 2) / 3
                        ? $"Did you mean '{nearest}'?"
                        : $"The fields are {string.Join(", ", names)}.";
                member.Fail<object>("unknown-field", $"The field '{Shorten(written)}' is unknown. {offer}");
            }
            else if (name is not null && !found.TryAdd(name, member with { Path = Below(name) }))
            {
                member.Fail<object>("repeated", $"The field '{name}' is repeated. Keep one of the two.");
            }
        }

        return new(found, this);
    }

    public string Below(string name) => Path.Length == 0 ? Shorten(name) : $"{Path}.{Shorten(name)}";

    public T? Fail<T>(string code, string message)
    {
        if (Faults.Count < MostFaults)
        {
            Faults.Add(new(Path, code, message));
        }

        return default;
    }

    private static string Shorten(string name) =>
        name.Length <= 60 ? name : name[..(char.IsHighSurrogate(name[56]) ? 56 : 57)] + "...";

    private IEnumerable<(string Name, Field Member)> Members()
    {
        foreach (var property in Json.EnumerateObject())
        {
            string name = Unescaped(() => property.Name) ?? "";
            yield return (name, new(property.Value, Below(name), Faults));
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

    private T? Wrong<T>(string expected) =>
        Fail<T>(
            "type",
            $"{(Path.Length == 0 ? "The body" : "This")} must be {expected}, not {Json.ValueKind switch
    {
        JsonValueKind.Array => "a list",
        JsonValueKind.Object => "an object",
        JsonValueKind.Number => "a number",
        JsonValueKind.String => "this text",
        _ => Json.GetRawText(),
    }}."
        );
}

/// <summary>The fields of an object.</summary>
internal readonly struct Fields(Dictionary<string, Field> found, Field owner)
{
    public Field? this[string name] =>
        found.TryGetValue(name, out var field) && field.Json.ValueKind != JsonValueKind.Null ? field : null;

    public Field? Required(string name, string example) =>
        this[name]
        ?? (
            owner.Json.ValueKind != JsonValueKind.Object
                ? null
                : (owner with { Path = owner.Below(name) }).Fail<Field?>(
                    "missing",
                    $"The field '{name}' is required. Add it, as in \"{name}\": {example}."
                )
        );
}
