using Microsoft.Extensions.DependencyInjection;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Tests;

public class WaitingBudgetTests
{
    private const int Megabyte = 1 << 20;

    /// <summary>Each result is larger than a megabyte.</summary>
    private static readonly string LargeProblem = Service.With("\"points\": 70000, \"tolerance\": 1e-4");

    private static readonly string LargeSweep = $$"""{"problem": {{LargeProblem}}, "degrees": [4, 5, 6, 7, 8]}""";

    [Fact]
    public async Task WithNoRoomLargeRequestsAreBusyAndSmallOnesAreServed()
    {
        await using var service = new Service("Limits:WaitingMegabytes=1");
        var budget = service.Services.GetRequiredService<WaitingBudget>();
        string largeBody = Service.Relaxation + new string(' ', Megabyte);
        using (var other = budget.Open(() => { }))
        {
            Assert.True(other.TryHoldResult(Megabyte));
            foreach (string request in new[] { largeBody, LargeProblem })
            {
                var busy = await service.PostAsync(request);
                Assert.Equal(503, busy.Status);
                Assert.Contains("WaitingMegabytes", busy.Text, StringComparison.Ordinal);
            }

            Assert.Equal(200, (await service.PostAsync(Service.Relaxation)).Status);
        }

        Assert.Equal(200, (await service.PostAsync(largeBody)).Status);
        await Service.UntilAsync(() => budget.Held == 0);
    }

    [Fact]
    public async Task SweepsThatDoNotFitTogetherGiveEveryLineInOrder()
    {
        await using var service = new Service("Limits:WaitingMegabytes=1");
        var budget = service.Services.GetRequiredService<WaitingBudget>();
        var replies = await Task.WhenAll(
            Enumerable.Range(0, 2).Select(_ => service.PostAsync(LargeSweep, "/v1/sweep"))
        );
        Assert.All(replies, reply =>
            Assert.Equal([4, 5, 6, 7, 8], reply.Lines.Select(line => (int)line["result"]!["method"]!["degree"]!))
        );
        await Service.UntilAsync(() => budget.Held == 0);
    }

    [Fact]
    public void OnlyASlowClientIsCutOffAndOnlyWhenRoomIsShort()
    {
        var clock = new ManualClock();
        var budget = new WaitingBudget(new() { WaitingMegabytes = 3 }, clock);
        List<string> aborted = [];
        using var reader = budget.Open(() => aborted.Add("reader"));
        using var queued = budget.Open(() => aborted.Add("queued"));
        using var next = budget.Open(() => aborted.Add("next"));
        Assert.True(reader.TryHoldResult(Megabyte));
        queued.HoldBody(Megabyte);
        using var wait = reader.WaitForClient();

        clock.Seconds = 5;
        Assert.Throws<BusyException>(() => next.HoldBody(2 * Megabyte));
        clock.Seconds = 15;
        next.HoldBody(Megabyte);
        Assert.Empty(aborted);

        Assert.Throws<BusyException>(() => next.HoldBody(2 * Megabyte));
        Assert.Equal(["reader"], aborted);
    }

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
