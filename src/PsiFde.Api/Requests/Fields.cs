using System.Text.Json;

namespace PsiFde.Api.Requests;

/// <summary>The fields of an object. One that is null counts as absent.</summary>
internal readonly struct Fields(Dictionary<string, Field> found, Field owner)
{
    public string? Upload => owner.Upload;

    public Field? this[string name] =>
        found.TryGetValue(name, out var field) && field.Json.ValueKind != JsonValueKind.Null ? field : null;

    public Field? Required(string name, string example)
    {
        if (this[name] is { } field)
        {
            return field;
        }

        // What is not an object has its fault already, and needs no more for each field that it lacks.
        if (owner.Json.ValueKind != JsonValueKind.Object)
        {
            return null;
        }

        var missing = owner with { Path = owner.Below(name) };
        return missing.Fail<Field?>("missing", $"The field '{name}' is required. Add it, as in \"{name}\": {example}.");
    }
}
