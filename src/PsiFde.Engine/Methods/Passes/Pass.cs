using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>A solution as it is built up, element by element.</summary>
internal sealed class Pass
{
    private readonly Layout layout;
    private readonly ElementGrid grid;
    private readonly List<double>[] coefficients;
    private readonly List<Series>[] series;
    private readonly double[] startValues;

    public Pass(Layout layout, ElementGrid grid, Resolution resolution, double[][] startCoefficients)
    {
        (this.layout, this.grid, Gauge) = (layout, grid, new(layout, grid, resolution.Goal, resolution.Floor));
        coefficients = Array.ConvertAll(startCoefficients, start => new List<double>(start.Length + 32 * grid.Count));
        series = Array.ConvertAll(startCoefficients, _ => new List<Series>(32));
        startValues = new double[series.Length];
        for (int k = 0; k < series.Length; k++)
        {
            coefficients[k].AddRange(startCoefficients[k]);
        }
    }

    public Gauge Gauge { get; }

    public List<Element> Elements { get; } = [];

    /// <summary>Each element's error over the goal.</summary>
    public List<double> Ratios { get; } = [];

    /// <summary>The gauge's scales at the start of each segment.</summary>
    public List<double[]> Scales { get; } = [];

    /// <summary>The first element that could not be refined enough.</summary>
    public Element? FirstUnresolved { get; private set; }

    public Approximation Approximation => field ??= Finish();

    public ReadOnlySpan<double> Phi(int unknown, int element) =>
        CollectionsMarshal.AsSpan(coefficients[unknown])[^((Elements.Count - element) * grid.Count)..][..grid.Count];

    public void Append(in ElementView view, double ratio, bool unresolved)
    {
        var unknowns = layout.Run.Problem.Unknowns;
        layout.Run.Budget.Require(8.0 * Elements.Count * (grid.Count + 8) * unknowns.Length, "The mesh");
        if (view.Element.IsFirst)
        {
            Scales.Add([.. Gauge.Scales]);
        }

        Gauge.Accept(view, ratio, unresolved);
        FirstUnresolved ??= unresolved ? view.Element : null;
        Elements.Add(view.Element);
        Ratios.Add(ratio);
        for (int k = 0; k < unknowns.Length; k++)
        {
            coefficients[k].AddRange(view.Series(k));
            double[] values = unknowns[k].Order == 0 ? view.Series(k).ToArray() : new double[grid.Width + 1];
            if (unknowns[k].Order > 0)
            {
                // An unknown with a derivative is not hidden, so it is the watch of the same index.
                grid.Interpolate(startValues[k], view.Values(k), values);
                startValues[k] = view.Values(k)[^1];
            }

            series[k].Add(new(0, grid.Legendre, values));
        }
    }

    private Approximation Finish()
    {
        var (problem, frame) = (layout.Run.Problem, layout.Frame);
        Element[] elements = [.. Elements];
        var bases = Array.ConvertAll(problem.Unknowns, unknown => new IntegratedBasis(
            frame,
            unknown,
            elements,
            grid.Count,
            layout.Run.Budget
        ));
        double[][] all = Array.ConvertAll(coefficients, list => list.ToArray());
        for (int k = 0; k < bases.Length; k++)
        {
            // Under a Caputo derivative u must also tend to its start value, which it cannot if I^μ φ is unbounded.
            var unknown = problem.Unknowns[k];
            double? exponent = bases[k].StartExponent(all[k]);
            if (
                (exponent <= -0.9999 && FirstUnresolved is { Segment: 0, IsFirst: true })
                || (
                    unknown is { HighestDerivative.IsCaputo: true, Order: > 0 }
                    && exponent + unknown.Order < -0.02
                    && Math.Abs(Phi(k, 0)[0]) * Math.Pow(elements[0].Size, unknown.Order)
                        > 3 * Math.Max(Gauge.Size(k), Math.Abs(all[k][0]))
                )
            )
            {
                throw Diagnosis.NotIntegrable(problem.Unknowns[k].Name, problem.Variable, frame.OriginX);
            }
        }

        return new(
            new()
            {
                Name = MethodChoice.MultiDomain,
                Degree = grid.Count - 1,
                Elements = elements.Length,
            },
            [.. bases.Select((basis, k) => basis.Expand(all[k], [.. series[k]]))],
            (k, op, place) => bases[k].Apply(op, place, all[k]),
            () =>
                [
                    .. elements
                        .Select(element =>
                            element.IsFirst ? frame.Segments[element.Segment].From.X : frame.X(element.Origin)
                        )
                        .Append(frame.Segments[^1].To.X)
                        .Distinct()
                        .Order(),
                ]
        );
    }
}
