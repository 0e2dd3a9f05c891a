using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>All that one unknown's start, its accepted elements and its jumps leave to the next element.</summary>
internal sealed class UnknownPast(Unknown unknown, double[] startCoefficients, ElementTerm[] terms, TermSetting setting)
{
    /// <summary>Each is coefficient · τ^power/Γ(power + 1). Those that are 0 are left out.</summary>
    public (double Power, double Coefficient)[] StartTerms { get; } =
    [.. unknown.StartPowers(setting.Frame.Origin).Zip(startCoefficients).Where(term => term.Second != 0)];

    public CarriedDerivatives Carried { get; } = new(unknown, startCoefficients, setting.Grid);

    /// <summary>The past of φ, which all of the unknown's terms share.</summary>
    public Histories History { get; } =
        new([.. terms.Select(term => term.Memory).OfType<ExponentialSum>()], setting.Tables);

    /// <summary>Sets the unknown's terms up for the next element.</summary>
    public void Prepare(Element element)
    {
        foreach (var term in terms)
        {
            term.Prepare(element, this);
        }
    }

    public void Append(Element element, ReadOnlySpan<double> phi, double factor)
    {
        Carried.Append(element.Size, phi, factor);
        History.Append(element.Size, phi, factor);
        foreach (var term in terms)
        {
            term.Append(element, phi, factor);
        }
    }

    /// <summary>Adds a jump at the current t.</summary>
    public void Add(Jump jump)
    {
        if (unknown.HighestDerivative.IsCaputo)
        {
            Carried.Add(jump);
        }

        if (!jump.IsReset)
        {
            History.AddMass(jump.Coefficient);
        }

        foreach (var term in terms)
        {
            term.Add(jump);
        }
    }
}
