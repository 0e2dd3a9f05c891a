using PsiFde.Fuzz;

namespace PsiFde.Api.Tests;

/// <summary>
/// Whatever is sent, the reply is an answer or a clear error. <see cref="Service"/> fails on an unforeseen exception.
/// </summary>
public class RobustnessTests
{
    [Fact]
    public async Task RandomValidProblemsGetAnAnswerOrADiagnosis()
    {
        await using var service = new Service("Limits:Seconds=0.25");
        int answered = 0;
        for (int seed = 0; seed < 250; seed++)
        {
            var (route, body) = RandomRequests.Create(seed);
            var response = await service.PostAsync(body, $"/v1/{route}{(seed % 10 == 0 ? "?format=svg" : "")}");
            Assert.True(response.Status is 200 or 422, $"{body}\n{response.Text}");
            answered += response.Status == 200 ? 1 : 0;
        }

        Assert.InRange(answered, 100, 250);
    }

    [Fact]
    public async Task DamagedRequestsGetAnAnswerOrAnError()
    {
        await using var service = new Service("Limits:Seconds=0.1");
        var random = new Random(1);
        for (int seed = 0; seed < 1500; seed++)
        {
            var (route, body) = RandomRequests.Create(seed);
            byte[] bytes = System.Text.Encoding.UTF8.GetBytes(body);
            bytes[random.Next(bytes.Length)] =
                seed % 2 == 0 ? (byte)random.Next(256) : bytes[random.Next(bytes.Length)];
            var response = await service.SendAsync(HttpMethod.Post, "/v1/" + route, new ByteArrayContent(bytes));
            Assert.Contains(response.Status, (int[])[200, 400, 422]);
        }
    }
}
