using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>A term whose accuracy the mesh must serve. It is I^ν φ plus start terms, with ν = <paramref name="Smoothing"/>.</summary>
/// <param name="Term">The term.</param>
/// <param name="Smoothing">ν.</param>
/// <param name="IsShown">Whether it is an unknown that the reply holds as a series on each element.</param>
/// <param name="StartIsFree">Whether a free start term τ^(μ−1) makes up for whatever integral of φ the first element misses.</param>
/// <param name="StartIsLimit">Whether its value at the origin has to be read from φ, because no condition could give it.</param>
internal sealed record Watch(Term Term, double Smoothing, bool IsShown, bool StartIsFree, bool StartIsLimit)
{
    /// <summary>The unknowns, the terms that outputs and conditions read, and the integrals that hidden unknowns stand under.</summary>
    public static Watch[] Of(Problem problem)
    {
        double origin = (problem.Side == Side.Left ? problem.Map.A : problem.Map.B).X;
        var terms = problem
            .Unknowns.TakeWhile(unknown => !unknown.Hidden)
            .Select((_, k) => new Term(k, Operator.Identity))
            .Concat(
                problem.EquationTerms.Where(term =>
                    problem.Unknowns[term.Unknown].Hidden && term.Operator != Operator.Identity
                )
            )
            .Concat(problem.OutputTerms)
            .Concat(problem.ConditionTerms.Where(term => term.At != origin));
        return
        [
            .. terms
                .Select(term =>
                {
                    var unknown = problem.Unknowns[term.Unknown];
                    return new Term(
                        term.Unknown,
                        term.Operator.Order > unknown.Order
                            ? unknown.HighestDerivative
                            : term.Operator with
                            {
                                Varying = null,
                            }
                    );
                })
                .Distinct()
                .Select(term =>
                {
                    var unknown = problem.Unknowns[term.Unknown];
                    bool free =
                        unknown.HighestDerivative is { Type: 0, Order: > 0 }
                        && unknown
                            .StartPowers(problem.Side)
                            .Contains(unknown.HighestDerivative.NullPower(unknown.HighestDerivative.Conditions - 1))
                        && !Array.Exists(problem.ConditionTerms, other =>
                            other.Unknown == term.Unknown
                            && other.At == origin
                            && other.Operator.Order > unknown.Order - 1 - 1e-9
                        );
                    double smoothing = Floating.SnapToWhole(unknown.Order - term.Operator.Order);
                    return new Watch(
                        term,
                        smoothing,
                        !unknown.Hidden && term.Operator == Operator.Identity,
                        free,
                        smoothing == 0 || !unknown.HighestDerivative.IsCaputo
                    );
                }),
        ];
    }
}
