using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.Switching;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Solves an initial value problem one element after another, and puts together the parts that do it. A coarse pass
/// chooses each element's size. A fine pass follows those elements, unless there are crossings, which it must find for
/// itself.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="switches">Its equations, with the switches that are held.</param>
/// <param name="startCoefficients">The coefficients of each unknown's start terms.</param>
/// <param name="targets">Where and in what accuracy is wanted.</param>
/// <param name="cache">Holds the rules and matrices.</param>
/// <param name="counter">Counts the Newton steps.</param>
internal sealed class Marcher(
    Problem problem,
    HeldSwitches switches,
    double[][] startCoefficients,
    ErrorTargets targets,
    OperatorCache cache,
    IterationCounter counter
) : IPassSolver
{
    /// <summary>At order 0.05, t^μ is 1e-14 at this share of the domain. An element more costs little here.</summary>
    private const double Depth = 1e-280;

    private readonly Frame frame = targets.Frame;
    private readonly SizeLimit sizeLimit = SizeLimit.Of(Depth, targets.Frame.Length);
    private readonly Term[] terms =
    [
        .. switches
            .Equations.Terms.Union(targets.Terms.Select(monitored => monitored.Term))
            .Union(switches.Arguments.Terms)
            .Union(problem.EventTerms),
    ];

    public bool HasCrossings => switches.Functions.Length > 0;

    /// <summary>A march needs no earlier solution: each element starts from the one before.</summary>
    public Pass Coarse(Resolution resolution, Approximation? earlier)
    {
        try
        {
            return Walk(resolution, _ => 1);
        }
        catch (NoAnswerException failure) when (failure.Code == NoAnswerException.BlowUp)
        {
            // Only a probe can tell whether it is the solution that blows up, or the errors.
            return Walk(resolution with { Kind = resolution.Kind with { Probes = 1 } }, _ => 1);
        }
    }

    public Pass Fine(Resolution resolution, Pass coarse) =>
        switches.Functions.Length == 0
            ? Begin(resolution).March.Follow(coarse)
            : Walk(resolution with { Kind = resolution.Kind with { ChoosesMesh = true } }, FineLimit.OnOwnMesh);

    /// <summary>
    /// Solves on the very elements of a pass over a problem nearby, stretched as their segments are. Returns null if
    /// the segments differ in number, or an element has no solution.
    /// </summary>
    public Pass? Retrace(Resolution resolution, Pass held)
    {
        var segments = held.Approximation.Frame.Segments;
        if (segments.Length != frame.Segments.Length)
        {
            return null;
        }

        Element Stretched(Element element)
        {
            double stretch = frame.Segments[element.Segment].Length / segments[element.Segment].Length;
            return element with { Start = stretch * element.Start, Size = stretch * element.Size };
        }

        var march = Begin(resolution with { Kind = resolution.Kind with { ChoosesMesh = false } }).March;
        return march.Retrace(held with { Elements = Array.ConvertAll(held.Elements, Stretched) }, sizeLimit);
    }

    private Pass Walk(Resolution resolution, Func<Element, double> limitOf)
    {
        var (march, stepper) = Begin(resolution);
        return march.Walk(
            new(
                stepper,
                resolution.Points,
                new(targets.LeastIntegralOrder, sizeLimit) { Longest = problem.Landmarks.Layers.LongestFirst },
                limitOf
            )
        );
    }

    /// <summary>
    /// The most integrations that lie between φ and a term. That term rules a stiff equation, or one of the first kind.
    /// </summary>
    private double HighestKernelOrder() =>
        problem.EquationTerms.Max(term =>
            problem.Unknowns[term.Unknown].Order - Math.Min(0, problem.LeastOrderOf(term.Operator))
        );

    private (March March, Stepper Stepper) Begin(Resolution resolution)
    {
        var kind = resolution.Kind;
        var grid = ElementGrid.ForMarching(cache, resolution.Points, HighestKernelOrder());
        var tables = Past.TablesFor(problem, terms, frame, grid, cache);
        var setting = new TermSetting(problem, frame, grid, tables);
        var past = new Past(setting, startCoefficients, terms, kind.Bias);
        past.ReadStartValues();

        double[] modes = StartingModes(past, kind);
        var solver = new ElementSolver(problem, switches, modes, past, targets, grid, resolution, counter);
        var pass = new PassBuilder(problem, targets, grid, resolution, startCoefficients);
        var probes = Enumerable
            .Range(0, kind.Probes)
            .Select(sample => NewProbe(solver, past, pass.Scales, setting, sample));
        int unknowns = problem.Unknowns.Count(unknown => !unknown.Hidden);
        IProbe probe =
            kind.Probes > 0 ? new ProbeSamples([.. probes], pass.Scales, unknowns, resolution.Goal) : new NoProbe();
        var track = new Track(pass, past, probe, unknowns);
        var hidden = new HiddenFeatures(problem, targets, grid, switches.Relations, modes);
        var judge = new ElementJudge(
            solver,
            new LocalErrorTest(targets, grid, resolution.Goal, hidden.ErrorRatio)
            {
                // A delay brings back what stays on an element.
                WeightAwayFromOutputs = problem.DelayedTerms.Length > 0 ? 1 : kind.WeightAwayFromOutputs,
            },
            new GrowingModes(problem, switches.Equations, past, resolution.Points, targets.Frame.Length),
            () => past.MissesReturningFeature(resolution.Goal),
            track,
            kind,
            holdsSwitches: modes.Length > 0
        );

        var events = new EventLog(problem, switches.Conditions, modes, frame, kind.Quadrature(problem.KnownOperators));
        events.Start();
        var finder = new CrossingFinder(switches, modes, solver.RowsOf(switches.Arguments), grid, frame.Length);
        var switchboard = new Switchboard(problem, finder, events, track, targets, resolution.Goal, modes.Length);
        var breakdown = new Breakdown(problem, frame, resolution.Goal, switches.Equations, probe);
        var stepper = new Stepper(solver, judge, switchboard, breakdown, track, sizeLimit, PowerFit.AppliesTo(problem));
        return (new(problem, targets, stepper, track, events), stepper);
    }

    private Probe NewProbe(ElementSolver solver, Past solutionPast, TermScales scales, TermSetting setting, int sample)
    {
        double[][] zero = Array.ConvertAll(startCoefficients, start => new double[start.Length]);
        var past = new Past(setting, zero, terms, bias: 1);
        var nonlinear = switches.Equations.NonlinearTerms.Concat(switches.Arguments.Terms);
        return new Probe(
            solver,
            solutionPast,
            past,
            targets,
            scales,
            switches.Equations,
            [.. nonlinear.Select(term => term.Unknown)],
            problem.Unknowns,
            setting.Grid.Count,
            sample
        );
    }

    /// <summary>
    /// The modes at the start values. Each round settles the switches that hold only settled ones.
    /// </summary>
    private double[] StartingModes(Past past, PassKind kind)
    {
        double[] modes = new double[switches.Functions.Length];
        Span<Position> origin = stackalloc Position[1];
        bool isSettled = modes.Length == 0;
        while (!isSettled)
        {
            frame.Locate(default, 0, [0], origin, needsX: true);
            PointValues.Evaluate(
                switches.Arguments,
                origin[0],
                past.EndValueOf,
                modes,
                kind.Quadrature(problem.KnownOperators)
            );
            isSettled = true;
            for (int k = 0; k < modes.Length; k++)
            {
                double argument = switches.Arguments.Value(k)[0];
                double mode = switches.Functions[k].Of(double.IsFinite(argument) ? argument : 0);
                isSettled &= mode == modes[k];
                modes[k] = mode;
            }
        }

        return modes;
    }
}
