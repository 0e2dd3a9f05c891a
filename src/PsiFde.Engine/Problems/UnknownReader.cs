using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Finds each unknown's order from the equations, and reads what else is said of the unknowns.</summary>
/// <param name="binder">Binds the guesses and exact solutions, and knows the hidden unknowns.</param>
/// <param name="declared">The names.</param>
/// <param name="range">The least and greatest value of a variable order.</param>
internal sealed class UnknownReader(
    Binder binder,
    Declarations declared,
    Func<Node, (double Least, double Greatest)> range
)
{
    /// <summary>Keeps the message on the number of conditions short for a large system.</summary>
    private const int MostListed = 8;

    private bool isCountable;

    private FaultList Faults => declared.Faults;

    /// <summary>
    /// The named unknowns, then the hidden ones. They are checked against the equations
    /// only if those are <paramref name="complete"/>, since one fault would otherwise bring false ones.
    /// </summary>
    public Unknown[] Describe(Relation[] equations, bool complete)
    {
        var terms = Problem.TermsOf(binder.Graph, equations).Where(term => term is { At: null, Moved: null });
        var operatorsOn = terms.ToLookup(term => term.Unknown, term => term.Operator);
        var unknowns = new Unknown[declared.Unknowns.Count + binder.Hidden.Count];
        for (int k = 0; k < unknowns.Length; k++)
        {
            Operator[] operators = [.. operatorsOn[k]];
            bool hidden = k >= declared.Unknowns.Count;
            string name = hidden ? "an expression" : declared.Unknowns[k].Trim();
            unknowns[k] = new(name, hidden, HighestDerivatives(operators))
            {
                VanishesOutside = VanishesOutside(operators),
                Family = hidden ? null : declared.Origins[k].Family?.Name,
            };
            if (complete && operators.Length == 0)
            {
                Faults.Add(
                    hidden ? "unknowns" : declared.Origins[k].Path,
                    "value",
                    $"'{Names.Shorten(name)}' appears in no equation. Use it, or remove it."
                );
                complete = false;
            }

            if (CrossesWholeNumber(unknowns[k].HighestDerivative, operators))
            {
                Faults.Unsupported(
                    "equations",
                    $"The highest order of {name} crosses a whole number, so the number of conditions is not defined. "
                        + $"Keep it between two whole numbers."
                );
                complete = false;
            }
        }

        isCountable = complete;
        return unknowns;
    }

    /// <summary>
    /// A derivative that only the <paramref name="read"/> terms take of an expression would lie above the hidden
    /// unknown's order, where it costs digits. So that order is raised, if the expression is smooth enough.
    /// </summary>
    public void RaiseHiddenOrders(Unknown[] unknowns, Term[] read, Side origin)
    {
        bool IsAboveHidden(Term term) =>
            unknowns[term.Unknown] is { Hidden: true, Order: 0 }
            && term.Operator is { Order: > 0, Varying: null }
            && term.Operator.Side == origin;

        foreach (var terms in read.Where(IsAboveHidden).GroupBy(term => term.Unknown))
        {
            var expression = binder.Hidden[terms.Key - declared.Unknowns.Count].Expression;
            if (binder.OrderWithRoom(expression, terms.Max(term => term.Operator.Order)) is { } order)
            {
                unknowns[terms.Key] = new(unknowns[terms.Key].Name, hidden: true, [new(origin, order, Type: 1)]);
            }
        }
    }

    /// <summary>
    /// The <paramref name="sound"/> conditions, of so many that are <paramref name="written"/>, and those that the
    /// histories add. Their number is checked, unless the unknowns had a fault.
    /// </summary>
    public Relation[] CompleteConditions(Unknown[] unknowns, HiddenStarts starts, Relation[] sound, int? written)
    {
        if (!isCountable || written is null)
        {
            return sound;
        }

        // A wrong condition may have been meant for any unknown, so it leaves open what the histories add.
        Relation[] fromHistories = [.. HistoryConditions.For(binder, unknowns, starts.Free, sound, Faults)];
        if (sound.Length == written || fromHistories.Length == 0)
        {
            CheckConditionCount(unknowns, starts.ConditionsNeeded, written.Value + fromHistories.Length);
        }

        return [.. sound, .. fromHistories];
    }

    private void CheckConditionCount(Unknown[] unknowns, int needed, int count)
    {
        int optional = unknowns.Count(unknown => unknown is { MayTakeBothEnds: true, VanishesOutside: false });
        if (count == needed || count == needed + optional)
        {
            return;
        }

        var named = Array.FindAll(unknowns, unknown => !unknown.Hidden);
        int forExpressions = needed - named.Sum(unknown => unknown.Conditions);
        var listed = named
            .Where(unknown => forExpressions == 0 || unknown.Order > 0)
            .GroupBy(unknown => unknown.Family ?? unknown.Name)
            .Take(MostListed);
        string[] others = forExpressions == 0 ? [] : [$"{forExpressions} for the highest derivatives as written"];
        string each = string.Join(", ", listed.Select(ConditionsFor).Concat(others));
        string noun = needed == 1 ? "condition" : "conditions";
        string cure = count < needed ? "Add" : "Remove";
        Faults.Add(
            "conditions",
            "count",
            $"The problem needs {needed} {noun} ({each}) and has {count}. {cure} {Math.Abs(needed - count)}."
        );
    }

    /// <summary>Gives the binder the histories, before anything reads them. A wrong one is NaN.</summary>
    public void ReadHistories(IReadOnlyDictionary<string, Formula>? formulas)
    {
        var entries = new EntryReader(binder, declared).ForUnknowns("history", formulas);
        foreach (var (k, _) in entries)
        {
            binder.Histories[k] = binder.Graph.Constant(double.NaN);
        }

        foreach (var (k, history) in Functions(entries))
        {
            binder.Histories[k] = history;
        }
    }

    /// <summary>Reads a field that gives known functions by the names of unknowns.</summary>
    public List<(int Unknown, Node Function)> ReadFunctions(
        string field,
        IEnumerable<KeyValuePair<string, Formula>>? formulas
    ) => Functions(new EntryReader(binder, declared).ForUnknowns(field, formulas));

    private List<(int Unknown, Node Function)> Functions(List<(int Unknown, Source Formula)> entries)
    {
        List<(int, Node)> functions = [];
        foreach (var (k, formula) in entries)
        {
            if (ReadFunction(formula) is { } function)
            {
                functions.Add((k, function));
            }
        }

        return functions;
    }

    private static double HighestOrder(IEnumerable<Operator> operators) =>
        operators.Select(op => op.Order).Append(0).Max();

    /// <summary>
    /// Those of the highest order: constant orders first, and then the type that asks most smoothness.
    /// </summary>
    private static Operator[] HighestDerivatives(Operator[] operators)
    {
        double order = HighestOrder(operators);
        if (order == 0)
        {
            return [Operator.Identity];
        }

        var highest = operators.Where(op => op.Order == order);
        return
        [
            .. highest
                .OrderBy(op => op.Varying is not null)
                .ThenBy(op => op.Side != Side.Both)
                .ThenByDescending(op => op.Type),
        ];
    }

    private static bool VanishesOutside(Operator[] operators)
    {
        double order = HighestOrder(operators);
        return Array.Exists(operators, op => op.Side == Side.Both && (op.Order == order || order <= 1));
    }

    private static string ConditionsFor(IGrouping<string, Unknown> members)
    {
        var first = members.First();
        int count = members.Sum(member => member.Conditions);
        var words = first.Family is null
            ? (Message)$"{count} for {first.Name} of order {first.Order}"
            : (Message)$"{count} for the family {first.Family}";
        return words.ToString();
    }

    /// <summary>Whether a variable highest order falls below ⌈μ⌉ − 1, with no constant order to take over.</summary>
    private bool CrossesWholeNumber(Operator highest, Operator[] operators)
    {
        if (highest.Varying is null)
        {
            return false;
        }

        double constantOrder = HighestOrder(operators.Where(op => op.Varying is null));
        double least = Math.Max(range(highest.Varying).Least, constantOrder);
        return Floating.SnapToWhole(least) < highest.Conditions - 1;
    }

    private Node? ReadFunction(Source formula)
    {
        var function = binder.Bind(formula);
        if (function is { HasUnknown: true })
        {
            Faults.Add(
                formula.Path,
                "value",
                $"This must be a known function, and it holds an unknown. Write it in the variable alone."
            );
            return null;
        }

        return function;
    }
}
