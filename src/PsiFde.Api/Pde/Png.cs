using System.Buffers.Binary;
using System.IO.Compression;
using OxyPlot;

namespace PsiFde.Api.Pde;

/// <summary>A PNG image with a palette. OxyPlot's own encoder takes four bytes a pixel and does not compress.</summary>
internal static class Png
{
    private const byte BitsPerPixel = 8;
    private const byte HasPalette = 3;
    private const byte NoFilter = 0;

    /// <summary>Of the CRC-32 that ends each chunk, with its bits reversed.</summary>
    private const uint Polynomial = 0xEDB88320;

    private static ReadOnlySpan<byte> Signature => [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The rows run from the top, and each pixel is an index in the palette.</summary>
    public static OxyImage Of(byte[][] rows, IEnumerable<OxyColor> palette)
    {
        using var file = new MemoryStream();
        file.Write(Signature);
        byte[] size = [.. BigEndian((uint)rows[0].Length), .. BigEndian((uint)rows.Length)];
        WriteChunk(file, "IHDR"u8, [.. size, BitsPerPixel, HasPalette, 0, 0, 0]);
        WriteChunk(file, "PLTE"u8, [.. palette.SelectMany(colour => new[] { colour.R, colour.G, colour.B })]);
        WriteChunk(file, "IDAT"u8, Compressed(rows));
        WriteChunk(file, "IEND"u8, []);
        return new(file.ToArray());
    }

    private static byte[] Compressed(byte[][] rows)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            foreach (byte[] row in rows)
            {
                zlib.WriteByte(NoFilter);
                zlib.Write(row);
            }
        }

        return packed.ToArray();
    }

    private static void WriteChunk(Stream file, ReadOnlySpan<byte> type, byte[] data)
    {
        byte[] content = [.. type, .. data];
        file.Write(BigEndian((uint)data.Length));
        file.Write(content);
        file.Write(BigEndian(Checksum(content)));
    }

    private static uint Checksum(byte[] content)
    {
        uint remainder = uint.MaxValue;
        foreach (byte next in content)
        {
            remainder ^= next;
            for (int bit = 0; bit < 8; bit++)
            {
                remainder = (remainder >> 1) ^ ((remainder & 1) * Polynomial);
            }
        }

        return ~remainder;
    }

    private static byte[] BigEndian(uint number)
    {
        byte[] bytes = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, number);
        return bytes;
    }
}
