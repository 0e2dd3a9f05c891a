using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Known functions as Legendre series on one mesh, which is split until each series has decayed to rounding.</summary>
internal sealed class LegendreMesh
{
    private const int MostElements = 20_000;
    private const double Decayed = 1.5e-14;

    private readonly List<double>[] series,
        masses;
    private readonly double[] absoluteMass;
    private readonly Sampler sampler;
    private readonly GaussGrid grid;
    private readonly Position[] positions;
    private readonly Matrix values,
        shaken,
        coefficients;

    public LegendreMesh(
        Sampler sampler,
        Frame frame,
        IEnumerable<Element> firstMesh,
        GaussGrid grid,
        double depth,
        Budget budget
    )
    {
        (this.sampler, this.grid, Depth, positions, absoluteMass) = (
            sampler,
            grid,
            depth,
            new Position[grid.Count],
            new double[sampler.Count]
        );
        (values, shaken, coefficients) = (
            new(sampler.Count, grid.Count),
            new(sampler.Count, grid.Count),
            new(sampler.Count, grid.Count)
        );
        series = [.. absoluteMass.Select(_ => new List<double>())];
        masses = [.. absoluteMass.Select(_ => new List<double>())];

        for (Stack<Element> pending = new(firstMesh.Reverse()); pending.TryPop(out var element); )
        {
            budget.Require(2.0 * Elements.Count * values.Data.Length, "An operator on a known function");
            frame.Locate(element.Origin, element.Size, grid.Fractions, positions, sampler.NeedsX);
            bool resolved = Expand(frame.Distance(element.Origin) + element.Size);
            double smallest =
                grid.Shallowness
                * (element.IsFirst ? depth * frame.Segments[element.Segment].Length : 16 * Floating.Ulp(element.Start));
            if (!resolved && element.Size > smallest && Elements.Count < MostElements)
            {
                var (near, far) = element.Split();
                pending.Push(far);
                pending.Push(near);
                continue;
            }

            if (
                !resolved
                && !(
                    element.IsFirst
                        ? FitPowers()
                        : Math.Abs(coefficients[sampler.Count - 1, 0]) * element.Size < 1e-14 * absoluteMass[^1]
                )
            )
            {
                LastIntegrable = Math.Min(LastIntegrable, element.IsFirst ? Elements.Count - 1 : Elements.Count);
            }

            Append(element);
        }
    }

    public List<Element> Elements { get; } = [];

    /// <summary>The smallest first element, as a fraction of its segment.</summary>
    public double Depth { get; }

    /// <summary>The last element up to which the series hold the whole integral of the last function.</summary>
    public int LastIntegrable { get; } = int.MaxValue;

    public ReadOnlySpan<double> Series(int function, int element) =>
        CollectionsMarshal.AsSpan(series[function]).Slice(element * grid.Count, grid.Count);

    /// <summary>The integral from the origin to the end of an element.</summary>
    public double MassUpTo(int function, int element) => masses[function][element];

    /// <summary>Decay is judged against the mean size so far, since an operator sees only the past, and against rounding in the formula.</summary>
    private bool Expand(double reach)
    {
        sampler.Sample(positions, values);
        bool resolved = true,
            isShaken = false;
        for (int f = 0; f < sampler.Count; f++)
        {
            grid.Transform.Apply(values.Row(f), coefficients.Row(f));
            double tail = Vectors.MaxAbs(coefficients.Row(f)[^3..]);
            if (resolved && tail > Decayed * Math.Max(Vectors.MaxAbs(values.Row(f)), absoluteMass[f] / reach) + 1e-290)
            {
                if (!isShaken)
                {
                    sampler.Sample(positions, shaken, jitter: 1);
                    Vectors.AddScaled(-1, values.Data, shaken.Data);
                    isShaken = true;
                }

                resolved = tail <= 4 * Vectors.MaxAbs(shaken.Row(f));
            }
        }

        return resolved;
    }

    /// <summary>On the deepest first element each function is a power c·t^q, whose mean is known. Returns whether the last is integrable.</summary>
    private bool FitPowers()
    {
        double exponent = 0;
        for (int f = 0; f < sampler.Count; f++)
        {
            exponent =
                Math.Log(values[f, grid.Count - 1] / values[f, 0]) / Math.Log(grid.Fractions[^1] / grid.Fractions[0]);
            if (exponent is > -0.999 and < 0)
            {
                coefficients[f, 0] = values[f, 0] * Math.Pow(grid.Fractions[0], -exponent) / (exponent + 1);
            }
            else if (exponent <= -0.999 && f == 0)
            {
                coefficients[f, 0] = double.NaN;
            }
        }

        return !(exponent <= -0.999);
    }

    private void Append(Element element)
    {
        Elements.Add(element);
        for (int f = 0; f < sampler.Count; f++)
        {
            double mass = coefficients[f, 0] * element.Size;
            series[f].AddRange(coefficients.Row(f));
            masses[f].Add(mass + (masses[f].Count == 0 ? 0 : masses[f][^1]));

            // Where a function is not integrable, its mass says nothing of its size further on.
            absoluteMass[f] = LastIntegrable == int.MaxValue || f == 0 ? absoluteMass[f] + Math.Abs(mass) : 0;
        }
    }
}
