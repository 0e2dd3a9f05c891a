using PsiFde.Engine.Geometry;
using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>A known expression at one x, with the bounds that rounding leaves on it.</summary>
internal readonly record struct CurvePoint(double X, double Tau, double Value, Interval Bounds)
{
    /// <summary>0 where rounding decides it.</summary>
    public int Sign => Bounds.Sign();

    /// <summary>Whether it has neither a finite value nor a sign.</summary>
    public bool IsLost => !double.IsFinite(Value) && Sign == 0;
}

/// <summary>A known expression as a function of x: at a point, and enclosed between two points.</summary>
internal sealed class KnownCurve
{
    /// <summary>The relative error of τ, which is a rise of ψ.</summary>
    private const double RoundingOfTau = 2 * Floating.Epsilon;

    /// <summary>The relative error of an operator on a known function, which sums a quadrature.</summary>
    private const double RoundingOfOperator = 16 * Floating.Epsilon;

    /// <summary>Doubles crowd without end toward x = 0. No stretch is cut below this share of the domain.</summary>
    private const double LeastShare = 1e-30;

    private readonly IntervalTape tape;
    private readonly KnownTermValues? knownValues;
    private readonly bool needsTau;

    /// <summary>ψ′, where x and τ both appear. Either alone can serve as the parameter of a stretch.</summary>
    private readonly KnownCurve? psiSlope;

    public KnownCurve(Graph graph, PsiMap map, Node node, KnownTermValues? knownValues = null)
    {
        Map = map;
        Budget = graph.Budget;
        this.knownValues = knownValues;
        tape = new(graph, [node]);
        needsTau = Array.Exists(tape.Inputs, input => input.Op is not (Op.X or Op.Table));
        bool isMixed = needsTau && Array.Exists(tape.Inputs, input => input.Op != Op.Tau);
        if (isMixed && graph.PsiSlope is { } slope && slope != node)
        {
            psiSlope = new(graph, map, slope);
        }
    }

    public PsiMap Map { get; }

    public Budget Budget { get; }

    public double Width => Map.B.X - Map.A.X;

    /// <summary>Whether it holds an operator, whose bounds are only estimated from samples.</summary>
    public bool HasOperator => Array.Exists(tape.Inputs, input => input.Op == Op.Known);

    /// <summary>The rows of the tables in it.</summary>
    public IEnumerable<double> Knots =>
        tape.Inputs.Where(input => input.Op == Op.Table).SelectMany(input => input.Table.Knots);

    /// <summary>Whether there is a point between two others that is worth telling from them.</summary>
    public bool HasRoomBetween(double low, double high) =>
        Math.BitIncrement(low) < high && high - low > LeastShare * Width;

    public CurvePoint At(double x)
    {
        double tau = TauAt(x);
        for (int k = 0; k < tape.Inputs.Length; k++)
        {
            tape.InputsAtPoint[k] = InputAt(tape.Inputs[k], x, tau);
        }

        tape.RunAtPoint();
        var (value, bounds) = tape.AtPoint(0);
        return new(x, tau, value, bounds);
    }

    public Enclosure Between(in CurvePoint from, in CurvePoint to)
    {
        Interval tauSlope = to.Tau - from.Tau;
        if (psiSlope is not null)
        {
            tauSlope = psiSlope.Between(from, to).Range.Abs() * (to.X - from.X);
        }

        for (int k = 0; k < tape.Inputs.Length; k++)
        {
            var input = tape.Inputs[k];
            tape.InputsOnStretch[k] = input.Op switch
            {
                Op.X => Enclosure.Line(from.X - input.Value, to.X - input.Value) with { Slope = to.X - from.X },
                Op.Tau => Enclosure.Line(from.Tau - input.Value, to.Tau - input.Value) with { Slope = tauSlope },
                Op.Table => TableBounds.Between(input.Table, (int)input.Value, from.X, to.X),
                _ => OperatorBetween(input.Known, from.X, to.X),
            };
        }

        tape.RunOnStretch();
        return tape.OnStretch(0);
    }

    /// <summary>For close points. A jump or a pole across 0 is no zero, and has no bound on its slope.</summary>
    public bool MayVanishBetween(in CurvePoint from, in CurvePoint to)
    {
        var enclosure = Between(from, to);
        var range = enclosure.Range.With(from.Bounds).With(to.Bounds);
        return range.Holds(0.0) && double.IsFinite(range.Magnitude) && double.IsFinite(enclosure.Slope.Magnitude);
    }

    private double TauAt(double x) => needsTau && !Map.IsIdentity ? Map.Rises(Map.A, [x])[0] : x - Map.A.X;

    private Rounded InputAt(Node input, double x, double tau)
    {
        if (input.Op == Op.X)
        {
            return Rounded.Within(x - input.Value, Floating.Epsilon * Math.Abs(x - input.Value));
        }

        if (input.Op == Op.Tau)
        {
            return Rounded.Within(tau - input.Value, RoundingOfTau * tau);
        }

        if (input.Op == Op.Table)
        {
            return TableBounds.At(input.Table, (int)input.Value, x);
        }

        double value = OperatorAt(input.Known, x);
        return Rounded.Within(value, RoundingOfOperator * Math.Abs(value));
    }

    private Enclosure OperatorBetween(KnownTerm known, double from, double to) =>
        Enclosure.Sampled(x => OperatorAt(known, x), from, to);

    private double OperatorAt(KnownTerm known, double x)
    {
        Span<double> value = stackalloc double[1];
        knownValues!(known, [new(x, 0, TauAt(x), 0)], value, disturbed: false);
        return value[0];
    }
}
