using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Turns a <see cref="ProblemSpec"/> into a <see cref="Problem"/>, or lists all that is wrong with it.
/// </summary>
internal sealed class ProblemReader : IReading
{
    /// <summary>A margin for the copies of each value that the passes, the estimate and the reply hold.</summary>
    private const double DoublesPerValue = 8;

    private const int BytesPerMegabyte = 1 << 20;

    private readonly CommonFields common;
    private readonly SolverLimits limits;
    private readonly Unknown[] unknowns;
    private readonly Relation[] equations;
    private readonly Relation[] conditions;
    private readonly Event[] events;
    private readonly (string Name, Relation Relation)[] outputs;

    public ProblemReader(ProblemSpec spec, SolverLimits limits, Budget budget, Sheet? sheet = null)
    {
        this.limits = limits;
        common = new(spec, spec.Unknowns ?? ["u"], limits, budget, sheet);
        Method = MethodChoice.Read(spec.Method, limits, Faults);
        Parts = ReplyParts.Read(spec.Include, Faults);

        var unknownReader = new UnknownReader(common.Binder, common.Declared, common.Range);
        unknownReader.ReadHistories(spec.History);

        var relationReader = new RelationReader(common.Binder, common.Declared);
        var (givenEquations, equationCount) = relationReader.ReadEquations(spec.Equations ?? []);
        int named = common.Declared.Unknowns.Count;
        CheckCounts(named, equationCount);

        var (givenConditions, conditionCount) = relationReader.ReadConditions(spec.Conditions ?? []);
        outputs = relationReader.ReadOutputs(spec.Outputs);
        common.Quantities =
        [
            .. common
                .Declared.Unknowns.Concat(outputs.Select(output => output.Name))
                .Select(name => name?.Trim() ?? ""),
        ];
        var eventReader = new EventReader(common.Binder, common.Declared);
        events = eventReader.Read(spec.Events);
        equations = [.. givenEquations, .. relationReader.HiddenEquations()];

        bool complete = equationCount == named && givenEquations.Length == named;
        unknowns = unknownReader.Describe(equations, complete);
        var origin = OriginOf(givenConditions);
        if (events.Length == 0 && origin != Side.None)
        {
            Relation[] read = [.. givenConditions, .. outputs.Select(output => output.Relation)];
            unknownReader.RaiseHiddenOrders(unknowns, Problem.TermsOf(common.Graph, read), origin);
        }

        var starts = new HiddenStarts(common.Binder, unknowns, equations, origin, Faults);
        givenConditions = unknownReader.CompleteConditions(unknowns, starts, givenConditions, conditionCount);
        eventReader.CheckResets(complete ? events : [], unknowns, starts.Differentiated);
        var startValues = new StartValues(common.Graph, unknowns, equations, givenConditions, starts, Faults);
        unknowns = startValues.Unknowns;
        equations = startValues.Equations;
        conditions = new StartConditions(common.Graph, common.Map, unknowns, Faults).Absorb(startValues.Conditions);
        foreach (var (k, guess) in unknownReader.ReadFunctions("guess", spec.Guess))
        {
            unknowns[k].Guess = guess;
        }

        foreach (var (k, exact) in unknownReader.ReadFunctions("exact", spec.Exact))
        {
            unknowns[k].Exact = exact;
        }

        common.Finish();
        CheckMatrixMemory(budget);
        CheckValuesMemory(budget);
        Faults.ThrowIfAny();
        common.Warnings.AddRange(RequestWarnings.OfText(common));
    }

    public MethodChoice Method { get; }

    public ReplyParts Parts { get; }

    /// <summary>The fields that every request has, as they were read.</summary>
    public CommonFields Common => common;

    private FaultList Faults => common.Faults;

    /// <summary>Surveys the data, which is the first of the real work.</summary>
    public Problem Build() => new(common, unknowns, equations, conditions, outputs, events);

    private static double Megabytes(double doubles) => doubles * sizeof(double) / BytesPerMegabyte;

    private Side OriginOf(Relation[] givenConditions)
    {
        if (common.Binder.Hidden.Count == 0)
        {
            return Side.None;
        }

        var inConditions = Problem.TermsOf(common.Graph, givenConditions);
        Term[] terms = [.. Problem.TermsOf(common.Graph, equations), .. inConditions];
        return Problem.StartingSide(terms, inConditions, common.Map.B.X);
    }

    private void CheckCounts(int unknownCount, int? equationCount)
    {
        if (equationCount is not null && (equationCount != unknownCount || equationCount == 0))
        {
            Faults.Add(
                "equations",
                "count",
                $"There are {equationCount} equations for {unknownCount} unknowns. "
                    + $"Give one equation for each name in unknowns, and for each member of a family."
            );
        }
    }

    private void CheckMatrixMemory(Budget budget)
    {
        if (Method.Degree is not { } degree)
        {
            return;
        }

        double rows = unknowns.Length * (degree + 1.0);
        double doubles = rows * rows;
        if (!budget.Affords(doubles))
        {
            Faults.Add(
                "method.degree",
                "limit",
                $"{unknowns.Length} unknowns at degree {degree} need a matrix of {Megabytes(doubles):F0} MB, "
                    + $"and the limit for one solve is {limits.SolveMegabytes} MB (SolveMegabytes). "
                    + $"Lower the degree, or leave it out."
            );
        }
    }

    private void CheckValuesMemory(Budget budget)
    {
        int points = common.Points.Length;
        double values = (double)points * (common.Declared.Unknowns.Count + outputs.Length);
        double doubles = DoublesPerValue * points * (unknowns.Length + outputs.Length);
        if (values > limits.Values)
        {
            Faults.Add(
                "points",
                "limit",
                $"The reply would hold {values} values, and the limit is {limits.Values} (Values). "
                    + $"Ask for fewer points."
            );
        }
        else if (!budget.Affords(doubles))
        {
            Faults.Add(
                "points",
                "limit",
                $"The values at {points} points need {Megabytes(doubles):F0} MB, "
                    + $"and the limit for one solve is {limits.SolveMegabytes} MB (SolveMegabytes). "
                    + $"Ask for fewer points."
            );
        }
    }
}
