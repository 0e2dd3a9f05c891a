using System.Text.Json;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Turns the body of a request into a spec, or refuses it with all of its faults at once.</summary>
internal static class RequestReader
{
    /// <summary>Reading a larger body takes the time and memory of a solve, and so waits its turn like one.</summary>
    private const int MostBytesWithoutPermit = 1 << 20;

    public static async ValueTask<T> ReadAsync<T>(
        HttpRequest request,
        Func<Field, T> read,
        Limits limits,
        Admission admission
    )
    {
        var body = await BodyReader.ReadAsync(request, limits.BodyBytes);
        var parts = await Upload.OfAsync(body, request.ContentType);
        return body.Count <= MostBytesWithoutPermit
            ? Read(parts, read, admission)
            : await admission.RunAsync(() => Read(parts, read, admission), request.HttpContext.RequestAborted);
    }

    /// <summary>Faults in the JSON come together with those that the engine finds in what could be read.</summary>
    private static T Read<T>(Upload parts, Func<Field, T> read, Admission admission)
    {
        using var body = JsonBody.Parse(parts.Json);
        string? table = parts.File is { } file ? TextFile.Decode(file.Span) : null;
        var root = body.Root() with { Upload = table };
        var faults = root.Faults;
        var spec = read(root);
        if (faults.Count == 0)
        {
            return spec;
        }

        bool isObject = root.Json.ValueKind == JsonValueKind.Object;
        if (isObject && spec is RequestSpec checkable)
        {
            // A field that is reported already holds a stand-in, and the engine's word on that means nothing.
            Fault[] further = [.. admission.QuickFaults(checkable).Where(fault => !IsCovered(fault, faults))];
            faults.AddRange(further);
        }

        throw new InvalidRequestException(faults);
    }

    private static bool IsCovered(Fault fault, List<Fault> reported) =>
        reported.Exists(earlier => fault.Path.StartsWith(earlier.Path, StringComparison.Ordinal));
}
