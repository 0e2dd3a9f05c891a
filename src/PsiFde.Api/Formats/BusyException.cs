namespace PsiFde.Api.Formats;

/// <summary>The queue is full.</summary>
internal sealed class BusyException : Exception;
