using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The differentiation or integration matrix of a collocation grid:
/// the operator on each polynomial, times the transform from nodal values.
/// </summary>
internal sealed class GridOperator
{
    /// <summary>The two factors, their product and the rows of the reply, with one to spare.</summary>
    private const double MatricesHeld = 5;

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

    /// <summary>The order as a derivative, which is negative for an integral.</summary>
    private readonly double order;
    private readonly bool caputo;
    private readonly bool right;

    /// <summary>Reads the request, and throws if it has faults.</summary>
    public GridOperator(MatrixSpec spec, SolverLimits limits, Budget budget)
    {
        this.budget = budget;

        // The domain and ψ are read as those of an evaluation are.
        var domainAndPsi = new EvaluationSpec
        {
            Domain = spec.Domain,
            Psi = spec.Psi,
            Expression = 0,
        };
        var fields = new CommonFields(domainAndPsi, [], limits, budget);
        var faults = fields.Faults;
        map = fields.Map;

        string name = Keyword.Read("operator", spec.Operator, Operators, faults);
        string kind = name.Split('_')[0];
        caputo = kind == "caputo";
        right = name.EndsWith("_right", StringComparison.Ordinal);
        order = Floating.SnapToWhole(kind == "integral" ? -spec.Order : spec.Order);
        count = MethodChoice.ReadDegree("degree", spec.Degree, limits, faults) + 1;
        family = MethodChoice.ReadFamily("", spec.Alpha, spec.Beta, faults);

        double lowestOrder = kind == "rl" ? -Operator.HighestOrder : 0;
        bool orderInRange = spec.Order >= lowestOrder && spec.Order <= Operator.HighestOrder;
        if (!orderInRange)
        {
            faults.Add(
                "order",
                "value",
                $"The order is {spec.Order}. It must lie between 0 and {Operator.HighestOrder}; "
                    + $"only rl takes a negative one, as an integral."
            );
        }

        if (!budget.Affords(MatricesHeld * count * count))
        {
            faults.Add(
                "degree",
                "limit",
                $"A matrix of degree {spec.Degree} is past the limit of {limits.SolveMegabytes} MB for one solve "
                    + $"(SolveMegabytes). "
                    + $"Lower the degree."
            );
        }

        faults.ThrowIfAny();
    }

    public OperatorMatrix Build(OperatorCache cache)
    {
        var rule = cache.Rule(RuleKind.Lobatto, family, count);
        var op = new PolynomialOperator(family, count, order, caputo, right);
        int variant = PolynomialOperator.CacheVariant(caputo, right);
        var key = new OperatorCache.Key(nameof(GridOperator), count, family, order, variant);
        var reference = cache.Matrix(key, _ =>
            MatrixProduct.Multiply(op.At(rule.Nodes), rule.Transform(count), budget)
        );

        // κ^μ takes the operator on [−1, 1] to the one in ψ.
        double scale = Math.Pow(2 / map.Length, order);
        double[][] rows = new double[count][];
        List<int> singularRows = [];
        for (int i = 0; i < count; i++)
        {
            rows[i] = new double[count];
            if (op.IsUnboundedAt(rule.Nodes[i]))
            {
                singularRows.Add(i);
            }
            else
            {
                TensorPrimitives.Multiply(reference.Row(i), scale, rows[i]);
            }
        }

        if (!Array.TrueForAll(rows, row => Vectors.AllFinite(row)))
        {
            throw new NoAnswerException(
                NoAnswerException.NotFinite,
                $"The entries of this matrix overflow. Lower the order, or rescale the domain."
            );
        }

        return new()
        {
            Nodes = Discretisation.Nodes(map, rule),
            Weights = [.. rule.Weights],
            Matrix = rows,
            SingularRows = singularRows.ToArray(),
        };
    }
}
