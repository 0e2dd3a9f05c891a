using System.Text;
using System.Text.Json.Nodes;

namespace PsiFde.Api.Tests;

/// <summary>Requests as multipart/form-data.</summary>
public class UploadTests
{
    private const string Integral = """{"expression": "integral(f, 1)", "data": {"names": {"f": "Länge (µm) €"}}}""";
    private const string Table = "x,Länge (µm) €\r\n0,0\r\n1,2\r\n3,2\r\n";

    [Theory]
    [InlineData(65001, false)]
    [InlineData(65001, true)]
    [InlineData(1200, false)]
    [InlineData(1200, true)]
    [InlineData(1201, false)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    public async Task AFileIsReadInEachEncoding(int codePage, bool hasMark)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] file = encoding.GetBytes(hasMark ? "\uFEFF" + Table : Table);
        var response = await PostAsync("evaluate", ("data", file), ("request", Utf8(Integral)));
        Assert.Equal([0, 1, 5], Rounded(response.Json["values"]));
    }

    [Fact]
    public async Task TheFileGoesIntoTheProblemOfASolveOrASweep()
    {
        const string Problem = """{"equations": "u' = k*f", "conditions": "u(0) = 0", "parameters": {"k": 1}}""";
        var file = ("data", Utf8("x,f\n0,0\n1,2\n3,2\n"));
        var solve = await PostAsync("solve", ("request", Utf8(Problem)), file);
        string request = $$$"""{"problem": {{{Problem}}}, "parameters": {"k": [1, 2]}}""";
        var sweep = await PostAsync("sweep", ("request", Utf8(request)), file);
        Assert.Equal([0, 1, 5], Rounded(solve.Json["solution"]!["u"]!["values"]));
        Assert.Equal([0, 2, 10], Rounded(sweep.Lines[1]["result"]!["solution"]!["u"]!["values"]));
    }

    [Theory]
    [InlineData("T\u00A0(−1)")]
    [InlineData("T\\u00A0(\\u22121)")]
    [InlineData("T (-1)")]
    public async Task AHeaderWithANoBreakSpaceMatchesHoweverItIsWritten(string written)
    {
        string request = $$"""{"expression": "f", "data": {"names": {"f": "{{written}}"} } }""";
        var response = await PostAsync(
            "evaluate",
            ("request", Utf8(request)),
            ("data", Utf8("x,T\u00A0(−1)\n0,4\n1,5\n"))
        );
        Assert.Equal([4, 5], Rounded(response.Json["values"]));
    }

    [Theory]
    [InlineData("evaluate", "no part 'request'", "data", Table)]
    [InlineData("evaluate", "'request' is repeated", "request", Integral, "request", Integral)]
    [InlineData("evaluate", "'data' is repeated", "request", Integral, "data", Table, "data", Table)]
    [InlineData("evaluate", "'file' is unknown", "request", Integral, "file", Table)]
    [InlineData("evaluate", "The file is empty", "request", Integral, "data", "")]
    [InlineData("evaluate", ".xlsx", "request", Integral, "data", "PK\u0003\u0004\u0014\0\u0006\0")]
    [InlineData("evaluate", "Save the table as CSV", "request", Integral, "data", "TDSm\u000E\0\0\0iabcdefghijkl")]
    [InlineData("evaluate", "two tables", "request", """{"expression": "x", "data": {"csv": "x"}}""", "data", Table)]
    [InlineData("matrix", "takes no table", "request", "{}", "data", Table)]
    public async Task AWrongFormIsExplained(string route, string words, params string[] parts)
    {
        var response = await PostAsync(route, [.. parts.Chunk(2).Select(part => (part[0], Utf8(part[1])))]);
        Assert.Equal(400, response.Status);
        Assert.Contains(words, response.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("; boundary=b", "--b\r\nContent-Disposition: form-data; name=request\r\n\r\n{", "cut short")]
    [InlineData("; boundary=c", "--b\r\nContent-Disposition: form-data; name=request\r\n\r\n{}\r\n--b--", "boundary")]
    [InlineData("", "--b\r\n", "names no boundary")]
    [InlineData("; boundary=b", Service.Relaxation, "\"converged\":true")]
    public async Task ABrokenFormIsExplainedAndPlainJsonStillWorks(string boundary, string body, string words)
    {
        using var content = new ByteArrayContent(Utf8(body));
        content.Headers.TryAddWithoutValidation("Content-Type", "multipart/form-data" + boundary);
        var response = await Service.Shared.SendAsync(HttpMethod.Post, "/v1/solve", content);
        Assert.Contains(words, response.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AFileOfMegabytesIsReadToItsLastRow()
    {
        const int Rows = 150_000;
        string table = "x,f\n" + string.Concat(Enumerable.Range(1, Rows).Select(k => $"{k},{2 * k}\n"));
        string request = $$"""{"expression": "f", "points": [{{Rows}}]}""";
        var response = await PostAsync("evaluate", ("data", Utf8(table)), ("request", Utf8(request)));
        Assert.Equal([2 * Rows], Rounded(response.Json["values"]));
    }

    internal static double[] Rounded(JsonNode? values) =>
        [.. values!.AsArray().Select(value => Math.Round((double)value!, 8))];

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static async Task<Response> PostAsync(string route, params (string Name, byte[] Bytes)[] parts)
    {
        using var form = new MultipartFormDataContent();
        foreach (var (name, bytes) in parts)
        {
            form.Add(new ByteArrayContent(bytes), name, "file.txt");
        }

        return await Service.Shared.SendAsync(HttpMethod.Post, "/v1/" + route, form);
    }
}
