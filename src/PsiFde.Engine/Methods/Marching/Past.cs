using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// All that the accepted elements leave to the next one: a history for each unknown, which gives each term its offset,
/// and the value that each term ended on.
/// </summary>
internal sealed class Past
{
    private readonly Frame frame;
    private readonly PassKind kind;
    private readonly ElementTerm[] terms;
    private readonly History[] histories;
    private readonly double[] endValues;
    private readonly RoundingDrift drift = new();

    public Past(ElementTerm[] terms, int unknowns, Frame frame, ElementGrid grid, PassKind kind, OperatorCache cache)
    {
        this.terms = terms;
        this.frame = frame;
        this.kind = kind;
        endValues = new double[terms.Length];

        var memories = terms
            .Where(term => term.Memory is not null)
            .ToLookup(term => term.Block.Term.Unknown, term => term.Memory!);
        int highestPower = terms.Max(term => term.Memory?.Power ?? 0);
        var tables = new ExponentialTables(cache, grid.Grid, grid.Count + highestPower, frame.Length);
        histories = [.. Enumerable.Range(0, unknowns).Select(unknown => new History([.. memories[unknown]], tables))];
    }

    public ReadOnlySpan<ElementTerm> Terms => terms;

    /// <summary>The value of each of the <see cref="Terms"/> at the end of the last element.</summary>
    public ReadOnlySpan<double> EndValues => endValues;

    public TermBlock BlockOf(Term term) => Array.Find(terms, other => other.Block.Term == term)!.Block;

    /// <summary>Sets every term up for the next element.</summary>
    public void Prepare(Element element)
    {
        double distance = frame.Distance(element.Origin);
        foreach (var term in terms)
        {
            term.Prepare(distance, element.Size, histories[term.Block.Term.Unknown]);
            if (term.Memory is not null && kind.IsDisturbed)
            {
                term.Block.Scale *= kind.Bias;
                drift.AddTo(term);
            }
        }
    }

    /// <summary>Moves past the element that was prepared last.</summary>
    public void Append(in ElementSolution solution)
    {
        drift.Step(solution.Coefficients);
        for (int k = 0; k < histories.Length; k++)
        {
            histories[k].Append(solution.Element.Size, solution.Phi(k), kind.Bias);
        }

        for (int t = 0; t < terms.Length; t++)
        {
            endValues[t] = terms[t].Block.Values[^1];
        }
    }
}
