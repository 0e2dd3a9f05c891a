using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>Reads the formulas that must come to a finite number.</summary>
internal sealed class ConstantReader(Binder binder, Declarations declared)
{
    /// <summary>Returns null if the formula is wrong.</summary>
    public double? Read(string path, Formula formula)
    {
        var source = declared.Parse(path, formula.Text);
        return ValueOf(binder.Bind(source), path, cure: "");
    }

    public void CheckParameters()
    {
        foreach (var (name, source) in declared.Formulas.Where(formula => !declared.IsDefinition(formula.Key)))
        {
            ValueOf(binder.BindFormula(name), source.Path, " Move it to definitions if it is a function.");
        }
    }

    private double? ValueOf(Node? node, string path, string cure)
    {
        if (node is null)
        {
            return null;
        }

        if (!node.IsConstant)
        {
            declared.Faults.Add(
                path,
                "value",
                $"This must be a constant, but it depends on the variable, an unknown or an operator.{cure}"
            );
            return null;
        }

        if (!double.IsFinite(node.Value))
        {
            declared.Faults.Add(path, "value", $"The value is {node.Value}. It must be a finite real number.");
            return null;
        }

        return node.Value;
    }
}
