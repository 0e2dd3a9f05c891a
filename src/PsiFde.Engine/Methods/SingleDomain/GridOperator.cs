using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>The differentiation or integration matrix of a collocation grid: the operator on each polynomial, times the transform from nodal values.</summary>
internal sealed class GridOperator
{
    private static readonly string[] Operators =
    [
        "caputo",
        "rl",
        "integral",
        "caputo_right",
        "rl_right",
        "integral_right",
    ];

    private readonly PsiMap map;
    private readonly Budget budget;
    private readonly JacobiFamily family;
    private readonly int count;
    private readonly double order;
    private readonly bool caputo,
        right;

    public GridOperator(MatrixSpec spec, SolverLimits limits, Budget budget)
    {
        var setup = new CommonFields(
            new EvaluationSpec
            {
                Domain = spec.Domain,
                Psi = spec.Psi,
                Expression = 0,
            },
            [],
            limits,
            budget
        );
        string name = Keyword.Read("operator", spec.Operator, Operators, setup.Faults),
            kind = name.Split('_')[0];
        (map, this.budget, caputo, right) = (setup.Map, budget, kind == "caputo", kind != name);
        order = Floating.SnapToWhole(kind == "integral" ? -spec.Order : spec.Order);
        count = MethodChoice.ReadDegree("degree", spec.Degree, limits, setup.Faults) + 1;
        family = MethodChoice.ReadFamily("", spec.Alpha, spec.Beta, setup.Faults);
        if (!(Math.Abs(spec.Order) <= Operator.HighestOrder) || (spec.Order < 0 && kind != "rl"))
        {
            setup.Faults.Add(
                "order",
                "value",
                $"The order is {spec.Order}. It must lie between 0 and {Operator.HighestOrder}; only rl takes a negative one, as an integral."
            );
        }

        if (!budget.Affords(5.0 * count * count))
        {
            setup.Faults.Add(
                "degree",
                "limit",
                $"A matrix of degree {spec.Degree} is past the limit of {limits.SolveMegabytes} MB for one solve. Lower the degree."
            );
        }

        setup.Faults.ThrowIfAny();
    }

    public OperatorMatrix Build(OperatorCache cache)
    {
        var rule = cache.Rule(RuleKind.Lobatto, family, count);
        var op = new PolynomialOperator(family, count, order, caputo, right);
        var matrix = cache.Matrix(
            new(nameof(GridOperator), count, family, order, (caputo ? 1 : 0) + (right ? 2 : 0)),
            _ => MatrixProduct.Multiply(op.At(rule.Nodes), rule.Transform(count), budget)
        );
        int[] singular = [.. Enumerable.Range(0, count).Where(i => op.IsUnboundedAt(rule.Nodes[i]))];
        double scale = Math.Pow(2 / map.Length, order);
        double[][] rows =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    Array.ConvertAll(matrix.Row(i).ToArray(), entry => singular.Contains(i) ? 0 : scale * entry)
                ),
        ];
        return Array.TrueForAll(rows, row => Vectors.AllFinite(row))
            ? new()
            {
                Nodes = Discretisation.Nodes(map, rule),
                Weights = [.. rule.Weights],
                Matrix = rows,
                SingularRows = singular,
            }
            : throw new NoAnswerException(
                NoAnswerException.NotFinite,
                $"The entries of this matrix overflow. Lower the order, or rescale the domain."
            );
    }
}
