using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>A fine pass must do clearly better than the coarse one on every element that matters.</summary>
internal static class FineLimit
{
    /// <summary>A first element whose error is below this share of the goal does not matter.</summary>
    public const double NegligibleFirst = 1e-5;

    /// <summary>Nor does any other below this share. The extra points alone will better it.</summary>
    private const double Negligible = 1e-2;

    /// <summary>More points do little for a singular power, so a first element has to be made smaller.</summary>
    public const double GainOnFirst = 32;

    private const double Gain = 8;

    /// <summary>About what the extra points gain on the same element, so that a free mesh is no coarser.</summary>
    private const double GainOnOwnMesh = 256;

    /// <summary>The error over the goal that an element may have, in a fine pass that chooses its own mesh.</summary>
    public static double OnOwnMesh(Element element) => 1 / (element.IsFirst ? GainOnFirst : GainOnOwnMesh);

    /// <summary>The error over the goal that an element may have, where the coarse pass had this.</summary>
    public static double For(Element element, double coarseRatio) =>
        element.IsFirst
            ? Math.Clamp(coarseRatio, NegligibleFirst, 1) / GainOnFirst
            : Math.Clamp(coarseRatio, Negligible, 1) / Gain;
}
