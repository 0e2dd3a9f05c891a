using PsiFde.Engine.Language;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Space;

/// <summary>Reads the fields and the outputs off a march on one mesh, at the times at which that was sampled.</summary>
internal sealed class Profiles(SpaceSystem system, SampledApproximation sampled)
{
    /// <summary>Doubles for each value that is read: its own, and those of the copies that are compared.</summary>
    private const double Copies = 3;

    private readonly StartProfiles start = new(system);

    /// <summary>The values at the points of the pieces, once they have been read.</summary>
    private readonly Dictionary<Node, double[]> atPoints = [];

    public double[] Times => sampled.Points;

    private double A => system.Common.Map.A.X;

    /// <summary>For each time, a field's values at some places.</summary>
    public double[][] Field(int field, double[] places)
    {
        var budget = system.Common.Graph.Budget;
        budget.Require(Copies * Times.Length * places.Length * system.Request.Fields.Length, "The values");
        double[][] rows = Array.ConvertAll(Times, _ => new double[places.Length]);
        int[] atStart = [.. Enumerable.Range(0, Times.Length).Where(time => Times[time] == A)];
        double[] column = new double[Times.Length];
        foreach (var (i, x) in places.Index())
        {
            budget.CheckEvery(i);
            var spot = system.Mesh.Locate(x);
            Array.Clear(column);
            foreach (var (value, weight) in system.Ends.Values[field][spot.Piece].Zip(system.Mesh.Weights(spot, 0)))
            {
                AddTo(column, weight, ValuesOf(value));
            }

            if (atStart.Length > 0 && start.Field(field, spot) is { } stated)
            {
                Array.ForEach(atStart, time => column[time] = stated);
            }

            for (int time = 0; time < column.Length; time++)
            {
                rows[time][i] = column[time];
            }
        }

        return rows;
    }

    public double[] Output(int index)
    {
        double[] values = sampled.Values[system.Ends.Unknowns.Count + index];
        return Times.Contains(A) && start.Output(index) is { } stated
            ? [.. values.Select((value, time) => Times[time] == A ? stated : value)]
            : values;
    }

    /// <summary>The most that the errors of the march's quantities can add up to in a field at some places.</summary>
    public double Error(int field, double[] places, double[] estimates)
    {
        double ErrorOf(Node value) =>
            system
                .Sums.Of(value)
                .Where(term => !term.Atom.IsConstant)
                .Sum(term => Math.Abs(term.Factor) * estimates[system.Quantities[term.Atom]]);

        double[][] errors = Array.ConvertAll(system.Ends.Values[field], piece => Array.ConvertAll(piece, ErrorOf));
        double At(Spot spot) =>
            system.Mesh.Weights(spot, 0).Zip(errors[spot.Piece], (w, error) => w == 0 ? 0 : Math.Abs(w) * error).Sum();

        return places.Max(x => At(system.Mesh.Locate(x)));
    }

    /// <summary>The largest of a field's last two Legendre coefficients on a piece, at any time.</summary>
    public double Tail(int field, int piece)
    {
        var rule = system.Mesh.Rules[piece].Gauss;
        var transform = rule.Transform(rule.Count);
        double tail = 0;
        for (int degree = rule.Count - 2; degree < rule.Count; degree++)
        {
            double[] coefficients = new double[Times.Length];
            for (int j = 0; j < rule.Count; j++)
            {
                AddTo(coefficients, transform[degree, j], ValuesOf(system.Ends.Values[field][piece][j + 1]));
            }

            tail = Math.Max(tail, SampledApproximation.LargestFinite(coefficients));
        }

        return tail;
    }

    private static void AddTo(double[] sums, double weight, double[] values)
    {
        for (int time = 0; time < sums.Length && weight != 0; time++)
        {
            sums[time] += weight * values[time];
        }
    }

    private double[] ValuesOf(Node value)
    {
        if (!atPoints.TryGetValue(value, out double[]? values))
        {
            atPoints[value] = values = new double[Times.Length];
            foreach (var (atom, factor) in system.Sums.Of(value))
            {
                double[] own = atom.IsConstant
                    ? Array.ConvertAll(Times, _ => atom.Value)
                    : sampled.Values[system.Quantities[atom]];
                AddTo(values, factor, own);
            }
        }

        return values;
    }
}
