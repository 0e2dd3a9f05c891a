using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A term at any spot of a march so far. On each element it is a series through its values, plus the powers that no
/// series holds, which are kept apart: those of the jumps that began the run, and on a first element those of φ itself.
/// </summary>
internal sealed class TermRecord
{
    /// <summary>Smaller elements than this share of the domain crowd at singularities, and give no size.</summary>
    private const double TinyElement = 1e-6;

    private readonly ElementTerm source;
    private readonly TermSetting setting;
    private readonly ElementGrid grid;
    private readonly Kernel onPhi;
    private readonly double sign;
    private readonly List<Piece> pieces = [];
    private readonly List<Jump> newJumps = [];
    private readonly double[] row;

    private Jump[] jumpsOfRun = [];
    private double lastValue;
    private double lastPhi;

    public TermRecord(ElementTerm source, double[] startCoefficients, TermSetting setting)
    {
        this.source = source;
        this.setting = setting;
        grid = setting.Grid;
        Trail = new(setting.Frame);
        row = new double[grid.Count];
        sign = source.Operator.SignFrom(setting.Frame.Origin);

        var unknown = setting.Problem.Unknowns[Unknown];
        onPhi = source.Operator.Kernel.AfterIntegral(unknown.Order);
        foreach (var (k, power) in unknown.StartPowers(setting.Frame.Origin).Index())
        {
            Add(new(Unknown, 0, power, startCoefficients[k], IsReset: true));
        }
    }

    public Trail Trail { get; }

    public int Unknown => source.Block.Term.Unknown;

    /// <summary>The term's largest size so far.</summary>
    public double Peak { get; private set; }

    /// <summary>Its value after the last element and any jumps since.</summary>
    public double LastValue => lastValue;

    private IElementIntegrals Integrals => field ??= onPhi.OnLegendre(grid.Count);

    /// <summary>Adds a jump at the end of the last element.</summary>
    public void Add(Jump jump)
    {
        lastValue += jump.StepIn(source.Block.Term, setting.Frame.Origin);
        if (jump.Unknown == Unknown && !double.IsInteger(jump.Power - source.Operator.Order))
        {
            newJumps.Add(jump);
        }
    }

    /// <summary>Keeps the values that the term's block holds.</summary>
    public void Append(Element element, ReadOnlySpan<double> phi)
    {
        setting.Problem.Budget.Require(2.0 * pieces.Count * grid.Width, "The values at earlier points");
        var piece = PieceOn(element) with { Series = new double[grid.Width + 1], Phi = [] };
        piece = HasOwnPowers(element) ? piece with { Phi = phi.ToArray() } : piece;

        var values = source.Block.Values;
        Span<double> rest = stackalloc double[values.Length];
        for (int i = 0; i < rest.Length; i++)
        {
            rest[i] = values[i] - Apart(piece, element.Size * grid.Fractions[i]);
        }

        if (source.IsPhi)
        {
            grid.InterpolatePoints(rest, piece.Series.AsSpan(0, rest.Length));
        }
        else
        {
            grid.Interpolate(lastValue - Apart(piece, 0), rest, piece.Series);
        }

        pieces.Add(piece);
        Trail.Keep(element);
        newJumps.Clear();
        jumpsOfRun = piece.Jumps;
        lastValue = values[^1];
        lastPhi = Tails.SumAtEnd(phi, 1);
        Peak = element.Size > TinyElement * setting.Frame.Length ? Math.Max(Peak, Math.Abs(lastValue)) : Peak;
    }

    /// <summary>At a spot on an element that was kept.</summary>
    public double At(Spot spot)
    {
        var piece = pieces[spot.Index];
        double s = 2 * spot.Distance / piece.Element.Size - 1;
        return grid.Legendre.Sum(piece.Series, s) + Apart(piece, spot.Distance);
    }

    /// <summary>
    /// The same interpolation on the element that is being tried, as a row on its φ, which is written, plus an offset,
    /// which is returned.
    /// </summary>
    public double RowAt(double distance, Span<double> onSeries)
    {
        var piece = PieceOn(Trail[Trail.Kept]);
        var block = source.Block;
        Span<double> weights = stackalloc double[grid.Width + 1];
        grid.Weights(2 * distance / piece.Element.Size - 1, usesStart: !source.IsPhi, weights);

        // The weights sum to 1, so the start's share is that of a constant.
        double start = source.IsPhi ? 0 : lastValue - KnownApart(piece, 0);
        double offset = start + KnownApart(piece, distance);
        onSeries.Clear();
        AddOwnPowers(piece.Element, distance, 1, onSeries);
        Vectors.AddRows(block.Scale, weights[1..], block.Matrix.Data, grid.Count, onSeries);
        for (int i = 0; i < grid.Width; i++)
        {
            offset += weights[i + 1] * (block.Offset[i] - start);
        }

        bool hasPowers = piece.Jumps.Length > 0 || HasOwnPowers(piece.Element);
        for (int i = 0; i < grid.Width && hasPowers; i++)
        {
            double at = piece.Element.Size * grid.Fractions[i];
            offset -= weights[i + 1] * KnownApart(piece, at);

            AddOwnPowers(piece.Element, at, -weights[i + 1], onSeries);
        }

        return offset;
    }

    private Piece PieceOn(Element element) =>
        new(element, element.IsFirst ? [.. newJumps] : jumpsOfRun, lastPhi, Series: [], Phi: []);

    private bool HasOwnPowers(Element element) => element.IsFirst && !double.IsInteger(onPhi.Order);

    private double Apart(in Piece piece, double distance)
    {
        if (piece.Phi.Length == 0)
        {
            return OfJumps(piece, distance);
        }

        if (!piece.Element.IsAtOrigin)
        {
            return OfJumps(piece, distance)
                + (Tails.SumAtEnd(piece.Phi, -1) - piece.PhiBefore) * StepResponse(distance);
        }

        Span<double> onSeries = stackalloc double[grid.Count];
        onSeries.Clear();
        AddOwnPowers(piece.Element, distance, 1, onSeries);
        return OfJumps(piece, distance) + Vectors.Dot(onSeries, piece.Phi);
    }

    /// <summary>What is kept apart and does not depend on the element's φ.</summary>
    private double KnownApart(in Piece piece, double distance) =>
        OfJumps(piece, distance) - (HasOwnPowers(piece.Element) ? piece.PhiBefore * StepResponse(distance) : 0);

    /// <summary>An unbounded power starts from 0.</summary>
    private double OfJumps(in Piece piece, double distance)
    {
        double sum = 0;
        foreach (var jump in piece.Jumps)
        {
            double power = jump.Under(source.Operator, setting.Frame.Origin, piece.Element.Start + distance);
            sum += double.IsFinite(power) ? power : 0;
        }

        return sum;
    }

    /// <summary>At the origin the whole integral of φ is kept apart, and later the power that its jump makes.</summary>
    private void AddOwnPowers(Element element, double distance, double weight, Span<double> onSeries)
    {
        if (!HasOwnPowers(element) || distance == 0)
        {
            return;
        }

        if (element.IsAtOrigin)
        {
            Integrals.Inside(element.Size, distance, row);
            Vectors.AddScaled(sign * weight, row, onSeries);
            return;
        }

        double response = weight * StepResponse(distance);
        for (int k = 0; k < onSeries.Length; k++)
        {
            onSeries[k] += int.IsEvenInteger(k) ? response : -response;
        }
    }

    private double StepResponse(double distance) => onPhi.OnPower(0, sign, distance);

    /// <summary>One element. Its φ is kept only if powers of that are apart.</summary>
    private readonly record struct Piece(
        Element Element,
        Jump[] Jumps,
        double PhiBefore,
        double[] Series,
        double[] Phi
    );
}
