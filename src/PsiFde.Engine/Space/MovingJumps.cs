using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Space;

/// <summary>
/// Refuses a jump whose place in space changes with time or with an unknown. The mesh cannot be cut there, and two
/// meshes that both have it between the same shares of their nodes agree exactly on a wrong answer.
/// </summary>
internal static class MovingJumps
{
    private static readonly string[] StepFunctions = ["sign", "heaviside", "step", "floor", "ceil", "mod"];

    public static void Refuse(IEnumerable<Source> sources, Vocabulary words, Declarations declared)
    {
        bool Moves(IEnumerable<Syntax> parts) =>
            parts.Aggregate(Uses.None, (all, part) => all | words.Of(part)).HasFlag(Uses.Place | Uses.Time);

        HashSet<Syntax> seen = new(ReferenceEqualityComparer.Instance);
        foreach (var source in sources)
        {
            Stack<Syntax?> pending = new([source.Syntax]);
            while (pending.TryPop(out var syntax))
            {
                if (syntax is null || !seen.Add(syntax))
                {
                    continue;
                }

                if (ArgumentsOfJumps(syntax, declared).Any(Moves))
                {
                    declared.Faults.Unsupported(
                        source.Path,
                        $"A jump that moves in space, as in {words.Place} < {words.Time} or u > 0.5, is unsupported. "
                            + $"Write a smooth front with tanh in its place."
                    );
                    return;
                }

                pending.Push(words.DefinitionOf(syntax is Syntax.Call call ? call.Callee : syntax));
                foreach (var part in UnusedParameters.PartsOf(syntax))
                {
                    pending.Push(part);
                }
            }
        }
    }

    /// <summary>For each jump that this syntax itself makes, the parts that decide where it is.</summary>
    private static IEnumerable<IEnumerable<Syntax>> ArgumentsOfJumps(Syntax syntax, Declarations declared)
    {
        if (syntax is Syntax.Call call && Vocabulary.NameOf(call.Callee) is { } name)
        {
            return StepFunctions.Contains(name) && !declared.Contains(name) ? [call.Arguments] : [];
        }

        if (syntax is not Syntax.Chain chain)
        {
            return [];
        }

        Syntax[] operands = [.. UnusedParameters.PartsOf(chain)];
        if (chain.IsComparison)
        {
            return operands.Zip(operands.Skip(1), IEnumerable<Syntax> (left, right) => [left, right]);
        }

        int remainder = chain.Rest.FindLastIndex(link => link.Operator == TokenKind.Percent);
        return remainder < 0 ? [] : [operands[..(remainder + 2)]];
    }
}
