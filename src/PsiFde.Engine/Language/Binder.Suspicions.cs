namespace PsiFde.Engine.Language;

/// <summary>What is valid as it is written, and is likely to have been meant as something else.</summary>
internal sealed partial class Binder
{
    /// <summary>By their subject, so that each is said once.</summary>
    private readonly Dictionary<string, Warning> suspicions = [];

    public IEnumerable<Warning> Suspicions => suspicions.Values;

    private static bool IsProduct(Syntax.Chain chain) => chain.Rest[0].Operator is TokenKind.Times or TokenKind.Divide;

    /// <summary>delta(t − 1) is a derivative, and not Dirac's δ.</summary>
    private void NoteDeltaAsImpulse(BoundCall call)
    {
        // Under a map, delta(x) is a way to write 1/ψ′.
        bool isSlopeOfMap = graph.PsiSlope is not null && call.Written.Arguments[0] is Syntax.Name;
        if (call.Arguments.Count > 1 || isSlopeOfMap || Graph.AsLine(call.Arguments[0]) is not { } line)
        {
            return;
        }

        string variable = line.Leaf.Op == Op.X ? declared.Variable : "tau";
        double zero = line.Leaf.Value;
        string sign = zero < 0 ? "+" : "-";
        Suspect(
            "delta",
            $"delta is the derivative by psi, so delta of the variable less a constant is not an impulse. "
                + $"For an impulse, write dirac({variable} {sign} {Math.Abs(zero)})."
        );
    }

    /// <summary>Looks among the factors of a product that holds an unknown, and the bases of their powers.</summary>
    private void NoteBuiltInsAsRates(Syntax factor)
    {
        switch (factor)
        {
            case Syntax.Name name:
                NoteBuiltInAsRate(Names.Canonical(name.Text));
                break;
            case Syntax.Negation negation:
                NoteBuiltInsAsRates(negation.Operand);
                break;
            case Syntax.Power power:
                NoteBuiltInsAsRates(power.Base);
                break;
            case Syntax.Chain product when IsProduct(product):
                NoteBuiltInsAsRates(product.First);
                product.Rest.ForEach(link => NoteBuiltInsAsRates(link.Operand));
                break;
        }
    }

    private void NoteBuiltInAsRate(string name)
    {
        bool isBuiltIn = !declared.Contains(name) && !scope.Indices.ContainsKey(name);
        if (name is not ("a" or "b" or "tau" or "kappa") || !isBuiltIn || !BuiltIn.TryGetValue(name, out var node))
        {
            return;
        }

        Message meaning = name switch
        {
            "a" => (Message)$"the start of the domain, {node.Value}",
            "b" => (Message)$"the end of the domain, {node.Value}",
            "kappa" => (Message)$"2/(psi(b) - psi(a)) = {node.Value}",
            _ => (Message)$"psi({declared.Variable}) - psi(a), which runs from 0 to {graph.Domain?.Length}",
        };
        Suspect(
            name,
            $"'{name}' multiplies or divides an unknown, and is not declared, so it is {meaning}. "
                + $"If it is a constant of the model, give its value in parameters."
        );
    }

    private void Suspect(string subject, Message message) =>
        suspicions.TryAdd(subject, Warning.Of("suspicious", $"{scope.Source.Path}: {message}"));
}
