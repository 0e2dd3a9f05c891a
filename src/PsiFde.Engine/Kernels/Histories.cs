namespace PsiFde.Engine.Kernels;

/// <summary>The past of one φ: a <see cref="History"/> for each spectrum among the kernels that act on it.</summary>
internal sealed class Histories
{
    private readonly Spectrum?[] spectra;
    private readonly History[] histories;

    public Histories(ExponentialSum[] kernels, ExponentialTables tables)
    {
        if (kernels is [var only])
        {
            spectra = [only.Spectrum];
            histories = [new(kernels, tables)];
            return;
        }

        spectra = [.. kernels.Select(kernel => kernel.Spectrum).Distinct()];
        histories = Array.ConvertAll(spectra, spectrum => new History(
            Array.FindAll(kernels, kernel => kernel.Spectrum == spectrum),
            tables
        ));
    }

    public History Of(ExponentialSum kernel) => histories[Array.IndexOf(spectra, kernel.Spectrum)];

    public void Append(double size, ReadOnlySpan<double> phi, double factor)
    {
        foreach (var history in histories)
        {
            history.Append(size, phi, factor);
        }
    }

    public void AddMass(double mass)
    {
        foreach (var history in histories)
        {
            history.AddMass(mass);
        }
    }
}
