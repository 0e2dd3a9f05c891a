using PsiFde.Engine.Estimates;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Space;

/// <summary>
/// The answer on one mesh in space. Its quantities are the fields and then the outputs. The error of each is that of
/// the march, plus a multiple of its distance from the answer on a coarser mesh.
/// </summary>
internal sealed class Level
{
    /// <summary>
    /// If the error falls like 1/nodes, it is the distance over the share of nodes gained. This is a margin on that.
    /// </summary>
    private const double Margin = 1.5;

    /// <summary>The margin over the usual gain, of a half.</summary>
    private const double LeastSafety = 3;

    /// <summary>
    /// Meshes may agree at a few places by chance, so they are compared at these shares of each piece too.
    /// </summary>
    private static readonly double[] Probes = [0.13, 0.43, 0.79];

    private readonly Accuracy accuracy;

    public Level(SpaceSystem system, Problem problem, EstimatedApproximation march, Accuracy accuracy, Level? coarser)
    {
        (System, Problem, March, this.accuracy) = (system, problem, march, accuracy);
        Profiles = new(system, march.Sampled);
        var request = system.Request;
        int[] fields = [.. Enumerable.Range(0, request.Fields.Length)];
        int firstOutput = system.Ends.Unknowns.Count;
        var ofOutputs = firstOutput..(firstOutput + request.Outputs.Length);

        Fields = Array.ConvertAll(fields, field => Profiles.Field(field, request.Places));
        Outputs = [.. request.Outputs.Select((_, k) => Profiles.Output(k))];
        double[] outputSizes = march.Sampled.Magnitudes[ofOutputs];
        Magnitudes = [.. fields.Select(Magnitude), .. outputSizes.Zip(Outputs, OutputMagnitude)];
        TimeErrors =
        [
            .. fields.Select(field => Profiles.Error(field, request.Places, march.Estimates)),
            .. march.Estimates[ofOutputs],
        ];

        bool isComparable = coarser?.Profiles.Times.Length == Profiles.Times.Length && HasEventsOf(coarser);
        double gain = (double)system.Mesh.Nodes.Count() / (coarser?.System.Mesh.Nodes.Count() ?? 1) - 1;
        double safety = Math.Max(LeastSafety, Margin / gain);
        SpaceErrors = isComparable
            ? [.. Distances(coarser!).Select(distance => safety * distance)]
            : Array.ConvertAll(Magnitudes, _ => double.PositiveInfinity);
        EventErrors =
        [
            .. Events.Select(
                (fired, k) => isComparable ? safety * Math.Abs(fired.X - coarser!.Events[k].X) : double.PositiveInfinity
            ),
        ];
        Estimates = [.. TimeErrors.Zip(SpaceErrors, (inTime, inSpace) => inTime + inSpace)];
    }

    public SpaceSystem System { get; }

    public Problem Problem { get; }

    public EstimatedApproximation March { get; }

    public Profiles Profiles { get; }

    /// <summary>For each field and time, the values at the output places.</summary>
    public double[][][] Fields { get; }

    public double[][] Outputs { get; }

    public double[] Magnitudes { get; }

    public double[] TimeErrors { get; }

    public double[] SpaceErrors { get; }

    public double[] Estimates { get; }

    public IReadOnlyList<FiredEvent> Events => March.Approximation.Events;

    /// <summary>For each event that fired, the error in its time that comes from space.</summary>
    public double[] EventErrors { get; }

    public double Excess => ExcessOf(Estimates);

    public bool Converged => Excess <= 1;

    /// <summary>The worst ratio of an estimate to its quantity's magnitude.</summary>
    public double RelativeEstimate => Estimates.Zip(Magnitudes, Share).Max();

    /// <summary>The worst ratio of some errors to what is allowed.</summary>
    public double ExcessOf(double[] errors) => errors.Zip(Magnitudes.Select(accuracy.Allowed), Share).Max();

    /// <summary>A piece's tail over what is allowed.</summary>
    public double TailExcess(int piece) => ExcessOf([.. Fields.Select((_, field) => Profiles.Tail(field, piece))]);

    private static double Share(double error, double whole) =>
        error == 0 ? 0 : double.MinNumber(error / whole, double.PositiveInfinity);

    private static double Distance(double[][] rows, double[][] others) =>
        rows.Zip(others, SampledApproximation.Distance).DefaultIfEmpty().Max();

    private bool HasEventsOf(Level other) =>
        Events.Select(fired => fired.Index).SequenceEqual(other.Events.Select(fired => fired.Index));

    /// <summary>The march does not hold an output's value at t = a.</summary>
    private static double OutputMagnitude(double marched, double[] values) =>
        Math.Max(marched, SampledApproximation.LargestFinite(values));

    private double Magnitude(int field)
    {
        var own = System.Ends.Unknowns.Index().Where(each => each.Item.Field == field);
        double atPlaces = Fields[field].Select(row => SampledApproximation.LargestFinite(row)).DefaultIfEmpty().Max();
        return Math.Max(atPlaces, own.Max(each => March.Sampled.Magnitudes[each.Index]));
    }

    private IEnumerable<double> Distances(Level coarser)
    {
        var extents = System.Mesh.Pieces.Select((_, piece) => System.Mesh.Extent(piece));
        double[] probes = [.. extents.SelectMany(each => Probes.Select(at => double.Lerp(each.From, each.To, at)))];
        double OfField(double[][] rows, int field) =>
            Math.Max(
                Distance(rows, coarser.Fields[field]),
                Distance(Profiles.Field(field, probes), coarser.Profiles.Field(field, probes))
            );

        return Fields.Select(OfField).Concat(Outputs.Zip(coarser.Outputs, SampledApproximation.Distance));
    }
}
