using System.Runtime.CompilerServices;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Space;

/// <summary>
/// What the text says before any mesh is chosen: each field's order in space, and the known functions of the place.
/// </summary>
/// <param name="words">Recognises the syntax.</param>
/// <param name="fields">The number of fields.</param>
/// <param name="inPlace">A binder whose variable is the place, with time held at one value.</param>
/// <param name="faults">Takes what is unsupported.</param>
internal sealed class Survey(Vocabulary words, int fields, Binder inPlace, FaultList faults)
{
    /// <summary>The depth of what an equation's derivatives do not act on, such as a value at a fixed place.</summary>
    private const int Outside = -1;

    private readonly HashSet<(string Definition, int Depth, Source? Equation)> visited = [];
    private Source source = new("", "", null);
    private bool isEquation;

    /// <summary>For each field, the highest derivative in space that the equations take of it.</summary>
    public int[] Orders { get; } = new int[fields];

    /// <summary>The equations that hold a derivative in space.</summary>
    public List<Source> Balances { get; } = [];

    /// <summary>Each known function of the place, and the number of an equation's derivatives over it.</summary>
    public List<(Node Function, int Depth)> Data { get; } = [];

    public void Read(Source field, bool isEquation)
    {
        (source, this.isEquation) = (field, isEquation);
        Walk(field.Syntax, isEquation ? 0 : Outside);
    }

    private void Walk(Syntax? syntax, int depth)
    {
        inPlace.Graph.Budget.Check();
        if (syntax is null || !RuntimeHelpers.TryEnsureSufficientExecutionStack() || IsPlainData(syntax, depth))
        {
            return;
        }

        if (words.AsField(syntax) is var (field, inSpace, _))
        {
            NoteOrder(field, Deeper(depth, inSpace));
        }
        else if (words.AsDiff(syntax) is (var operand, true, var order))
        {
            Walk(operand, Deeper(depth, order));
        }
        else if (words.AsValue(syntax) is var (function, place, _))
        {
            Walk(function, Vocabulary.NameOf(place) == words.Place ? depth : Outside);
        }
        else if (words.AsIntegral(syntax) is var (term, _, _))
        {
            Walk(term, Outside);
        }
        else if (words.DefinitionOf(syntax) is { } definition)
        {
            bool isNew = visited.Add((Vocabulary.NameOf(syntax)!, depth, isEquation ? source : null));
            Walk(isNew ? definition : null, depth);
        }
        else
        {
            foreach (var part in UnusedParameters.PartsOf(syntax))
            {
                Walk(part, depth);
            }
        }
    }

    /// <summary>Any depth past the highest order is as wrong as the next, which ends a circular definition.</summary>
    private static int Deeper(int depth, int order) =>
        depth == Outside ? Outside : Math.Min(depth + order, SpaceBinder.HighestOrder + 1);

    private void NoteOrder(int field, int order)
    {
        Orders[field] = Math.Max(Orders[field], Math.Min(order, SpaceBinder.HighestOrder));
        if (order > SpaceBinder.HighestOrder)
        {
            faults.Unsupported(source.Path, SpaceBinder.OrderLimit);
        }

        if (order > 0 && !Balances.Contains(source))
        {
            Balances.Add(source);
        }
    }

    /// <summary>
    /// Notes a known function of the place. If it holds the time too, its parts are still to be searched, since it may
    /// vanish at the time that is held.
    /// </summary>
    private bool IsPlainData(Syntax syntax, int depth)
    {
        var uses = words.Of(syntax);
        if (!uses.HasFlag(Uses.Place) || uses.HasFlag(Uses.Unknown))
        {
            return false;
        }

        if (syntax is Syntax.Call call && Vocabulary.NameOf(call.Callee) == "dirac")
        {
            faults.Unsupported(source.Path, $"An impulse in space is unsupported. Write a narrow pulse or a step.");
        }

        if (inPlace.Trial().Bind(source with { Syntax = syntax }) is not { HasImpulse: false } function)
        {
            return false;
        }

        Data.Add((function, depth));
        return uses == Uses.Place;
    }
}
