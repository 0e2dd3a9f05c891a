using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// F(x) = 0 for the coefficients x of all unknowns, on one element or on the whole domain: rows from relations, then
/// linear constraints.
/// </summary>
internal sealed class NonlinearSystem
{
    /// <summary>Only the size of a sample of noise matters.</summary>
    private const double NoiseAccuracy = 1e-3;

    private readonly TermBlock[] constraints;
    private readonly IJacobian ownJacobian;
    private readonly Budget budget;
    private IJacobian jacobian;

    public NonlinearSystem(RelationRows[] parts, TermBlock[] constraints, TermBlock[] monitored, Budget budget)
        : this(parts, constraints, monitored, size => new DenseJacobian(new(size, size, budget)), budget) { }

    public NonlinearSystem(
        RelationRows[] parts,
        TermBlock[] constraints,
        TermBlock[] monitored,
        Func<int, IJacobian> jacobianOfSize,
        Budget budget
    )
    {
        this.constraints = constraints;
        this.budget = budget;
        Parts = parts;
        Monitored = monitored;
        Blocks = [.. parts.SelectMany(part => part.Blocks).Concat(constraints).Concat(monitored).Distinct()];
        Size = parts.Sum(part => part.Count) + constraints.Sum(constraint => constraint.Values.Length);
        IsLinear = Array.TrueForAll(parts, part => part.IsLinear);
        ownJacobian = jacobianOfSize(Size);
        jacobian = ownJacobian;
    }

    public int Size { get; }

    public bool IsLinear { get; }

    /// <inheritdoc cref="IJacobian.IsDirect"/>
    public bool HasExactSteps => jacobian.IsDirect;

    public RelationRows[] Parts { get; }

    public TermBlock[] Blocks { get; private set; }

    /// <summary>The terms by which the size of a Newton step is judged.</summary>
    public TermBlock[] Monitored { get; }

    /// <summary>Points before this may lie next to a singularity, and do not count toward a term's size.</summary>
    public int FirstTypicalPoint { get; init; }

    /// <summary>The expected size of each coefficient.</summary>
    public double[] ColumnScales => jacobian.ColumnScales;

    /// <summary>Keeps further blocks up to date, which no row reads.</summary>
    public void Watch(IEnumerable<TermBlock> blocks) => Blocks = [.. Blocks.Union(blocks)];

    /// <summary>From now on J is kept in this place, or in the system's own if there is none.</summary>
    public void Use(Jacobian? place) => jacobian = place ?? ownJacobian;

    /// <summary>Gives every block the values that go with these coefficients.</summary>
    public void Update(ReadOnlySpan<double> coefficients)
    {
        foreach (var block in Blocks)
        {
            block.Update(coefficients, budget);
        }
    }

    /// <summary>The residual at the values that the blocks hold. Returns whether it is finite.</summary>
    public bool Evaluate(Span<double> residual)
    {
        int row = 0;
        foreach (var part in Parts)
        {
            part.Evaluate(residual[row..]);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            constraint.Values.CopyTo(residual[row..]);
            row += constraint.Values.Length;
        }

        return Vectors.AllFinite(residual);
    }

    /// <summary>Carries the residual of the last evaluation along its tangent, to where x is zero.</summary>
    public void ExtrapolateToZero(Span<double> residual)
    {
        int row = 0;
        foreach (var part in Parts)
        {
            part.ExtrapolateToZero(residual.Slice(row, part.Count));
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            constraint.Offset.CopyTo(residual[row..]);
            row += constraint.Offset.Length;
        }
    }

    /// <summary>Factors the Jacobian at the last evaluation. Returns false if it is singular.</summary>
    public bool Factor() => jacobian.Factor(Parts, constraints, budget);

    /// <inheritdoc cref="IJacobian.Step"/>
    public void Step(Span<double> residual, double accuracy = 0) => jacobian.Step(residual, accuracy);

    /// <summary>The largest relative change that a step makes in a monitored term.</summary>
    public double Norm(ReadOnlySpan<double> step)
    {
        double norm = 0;
        foreach (var block in Monitored)
        {
            double size = Math.Max(block.TypicalSize, block.SizeFrom(FirstTypicalPoint));
            norm = Math.Max(norm, block.RelativeChange(step, size));
        }

        return norm;
    }

    /// <summary>How far rounding can move each row.</summary>
    public double[] Rounding(ReadOnlySpan<double> coefficients)
    {
        double[] rounding = new double[Size];
        int row = 0;
        foreach (var part in Parts)
        {
            part.Rounding(coefficients, rounding.AsSpan(row, part.Count), budget);
            row += part.Count;
        }

        foreach (var constraint in constraints)
        {
            for (int i = 0; i < constraint.Values.Length; i++)
            {
                rounding[row++] = constraint.Rounding(coefficients, i);
            }
        }

        return rounding;
    }

    /// <summary>
    /// A sample of what rounding does to the coefficients: J⁻¹ on the rows' rounding, with mixed signs.
    /// </summary>
    public double[] Noise(ReadOnlySpan<double> coefficients)
    {
        double[] noise = Rounding(coefficients);
        for (int row = 0; row < Size; row++)
        {
            noise[row] = Math.CopySign(noise[row], Floating.Scatter(row + 1));
        }

        Step(noise, NoiseAccuracy);
        if (!HasExactSteps && !Vectors.AllFinite(noise))
        {
            // A sample that could not be found excuses no error.
            Array.Clear(noise);
        }

        return noise;
    }

    /// <summary>
    /// The scaled coefficients that answer a unit change in one scaled row of a J that is written out.
    /// </summary>
    public double[] Response(int row)
    {
        double[] response = new double[Size];
        response[row] = 1;
        ((Jacobian)jacobian).SolveScaled(response);
        return response;
    }
}
