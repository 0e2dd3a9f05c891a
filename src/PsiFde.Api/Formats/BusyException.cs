namespace PsiFde.Api.Formats;

/// <summary>The service has no room for a request just now.</summary>
internal sealed class BusyException(string cause) : Exception(cause)
{
    public static BusyException QueueIsFull() => new("The queue is full, at the limit Queue.");

    public static BusyException NoRoom() =>
        new("The requests and results that wait have reached the limit WaitingMegabytes.");
}
