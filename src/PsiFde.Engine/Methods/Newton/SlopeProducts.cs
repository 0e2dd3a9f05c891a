using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// An element's J as what it is made of: Σ diag(slopes) × a term's matrix, with a summand for each slope that is not 0
/// by structure. Each row is brought to size 1. Vectors hold the points of one equation or unknown after another.
/// </summary>
internal sealed class SlopeProducts
{
    private readonly Residuals equations;
    private readonly TermBlock[] blocks;
    private readonly SchurBasis basis;
    private readonly int points;
    private readonly Matrix termValues;
    private readonly List<TermMatrix> distinct = [];
    private readonly Dictionary<Matrix, TermMatrix> byMatrix = [];

    public SlopeProducts(Residuals equations, TermBlock[] blocks, SchurBasis basis)
    {
        this.equations = equations;
        this.blocks = blocks;
        this.basis = basis;
        points = basis.Count;
        Summands = Array.ConvertAll(equations.Slopes, slope =>
            (slope.Relation, slope.Term, equations.Terms[slope.Term].Unknown)
        );
        UnknownOfTerm = Array.ConvertAll(equations.Terms, term => term.Unknown);
        Slopes = new(Summands.Length, points);
        Matrices = new TermMatrix[blocks.Length];
        RowScales = new(equations.Relations.Length, points);
        termValues = new(blocks.Length, points);
    }

    public (int Equation, int Term, int Unknown)[] Summands { get; }

    public int[] UnknownOfTerm { get; }

    /// <summary>For each summand, its slopes times its term's scale and its rows' scales.</summary>
    public Matrix Slopes { get; }

    /// <summary>For each term.</summary>
    public TermMatrix[] Matrices { get; }

    /// <summary>For each equation and point, the factor that brought the row to size 1.</summary>
    public Matrix RowScales { get; }

    /// <summary>Copies J from the last evaluation. Returns false if a row is 0 or not finite.</summary>
    public bool Read(double[] columnScales)
    {
        ReadMatrices();
        Array.Clear(RowScales.Data);
        for (int k = 0; k < Summands.Length; k++)
        {
            var (equation, term, unknown) = Summands[k];
            var slopes = Slopes.Row(k);
            equations.Slope(k).CopyTo(slopes);
            if (!Vectors.AllFinite(slopes))
            {
                foreach (ref double slope in slopes)
                {
                    slope = RelationRows.FiniteOrZero(slope);
                }
            }

            double size = Math.Abs(blocks[term].Scale) * Matrices[term].Size * columnScales[unknown * points];
            Vectors.AddMagnitudes(size, slopes, RowScales.Row(equation));
        }

        TensorPrimitives.Reciprocal(RowScales.Data, RowScales.Data);
        for (int k = 0; k < Summands.Length; k++)
        {
            var (equation, term, _) = Summands[k];
            Vectors.MultiplyBy(blocks[term].Scale, RowScales.Row(equation), Slopes.Row(k));
        }

        return Vectors.AllFinite(RowScales.Data) && !RowScales.Data.Contains(0);
    }

    /// <summary>y = J x.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        Array.Clear(termValues.Data);
        for (int t = 0; t < Matrices.Length; t++)
        {
            var series = x.Slice(UnknownOfTerm[t] * points, points);
            Vectors.AddRows(1, series, Matrices[t].Transposed.Data, points, termValues.Row(t));
        }

        y.Clear();
        for (int k = 0; k < Summands.Length; k++)
        {
            var (equation, term, _) = Summands[k];
            Vectors.AddProducts(Slopes.Row(k), termValues.Row(term), y[(equation * points)..]);
        }
    }

    /// <summary>The size of what each row of J x is the sum of, for unknowns of these sizes.</summary>
    public void Magnitudes(ReadOnlySpan<double> sizes, Span<double> y)
    {
        y.Clear();
        for (int k = 0; k < Summands.Length; k++)
        {
            var (equation, term, unknown) = Summands[k];
            Vectors.AddMagnitudes(Matrices[term].Size * sizes[unknown], Slopes.Row(k), y[(equation * points)..]);
        }
    }

    /// <summary>Writes J out.</summary>
    public void AddTo(Jacobian jacobian, Budget budget)
    {
        for (int k = 0; k < Summands.Length; k++)
        {
            var (equation, term, unknown) = Summands[k];
            for (int i = 0; i < points; i++)
            {
                jacobian.Add(equation * points + i, unknown * points, Slopes[k, i], blocks[term].Matrix.Row(i));
            }

            budget.CheckEvery(k);
        }
    }

    private void ReadMatrices()
    {
        byMatrix.Clear();
        for (int t = 0; t < blocks.Length; t++)
        {
            if (!byMatrix.TryGetValue(blocks[t].Matrix, out var shared))
            {
                if (byMatrix.Count == distinct.Count)
                {
                    distinct.Add(new(basis));
                }

                shared = distinct[byMatrix.Count];
                shared.Set(blocks[t].Matrix);
                byMatrix[blocks[t].Matrix] = shared;
            }

            Matrices[t] = shared;
        }
    }
}
