using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>What Newton's method needs of a system's J.</summary>
internal interface IJacobian
{
    /// <summary>The expected size of each coefficient. It must not change while the factors are in use.</summary>
    double[] ColumnScales { get; }

    /// <summary>Whether every step is exact but for rounding, whatever accuracy is asked for.</summary>
    bool IsDirect { get; }

    /// <summary>Takes J at the last evaluation of the rows. Returns false if it is singular or not finite.</summary>
    bool Factor(RelationRows[] parts, TermBlock[] constraints, Budget budget);

    /// <summary>
    /// Replaces a residual r by the Newton step for it, −J⁻¹r, to a relative accuracy, or to rounding if that is 0.
    /// A step that cannot be found is NaN.
    /// </summary>
    void Step(Span<double> residual, double accuracy);
}
