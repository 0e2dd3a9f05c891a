using System.Buffers;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Requests;

/// <summary>Receives a body into memory, within its limit and the budget that it shares with others.</summary>
internal static class BodyReader
{
    /// <summary>The bytes of a request as it waits, for each of its body: "0," becomes a double.</summary>
    private const int Expansion = 4;

    /// <summary>The buffer grows with what has come, whatever length was promised. Few steps make few copies.</summary>
    private const int Growth = 4;

    public static async ValueTask<ArraySegment<byte>> ReadAsync(HttpRequest request, int limit)
    {
        long most = request.ContentLength ?? limit;
        if (most > limit)
        {
            throw TooLarge(limit);
        }

        var holding = request.HttpContext.Holding();
        using var wait = holding.WaitForClient();
        var reader = request.BodyReader;
        byte[] body = [];
        int length = 0;
        while (true)
        {
            var read = await reader.ReadAsync(request.HttpContext.RequestAborted);
            try
            {
                long needed = length + read.Buffer.Length;
                if (needed > limit)
                {
                    throw TooLarge(limit);
                }

                holding.HoldBody(Expansion * needed);
                if (needed > body.Length)
                {
                    Array.Resize(ref body, (int)Math.Max(needed, Math.Min(most, Growth * needed)));
                }

                read.Buffer.CopyTo(body.AsSpan(length));
                length = (int)needed;
            }
            finally
            {
                reader.AdvanceTo(read.Buffer.End);
            }

            if (read.IsCompleted)
            {
                return new(body, 0, length);
            }
        }
    }

    private static BadHttpRequestException TooLarge(int limit) =>
        new(
            FormattableString.Invariant($"The body is past the limit BodyBytes, of {limit} bytes. ")
                + "Thin a table out or drop its unused columns, or send a count of points in place of a long list.",
            StatusCodes.Status413PayloadTooLarge
        );
}
