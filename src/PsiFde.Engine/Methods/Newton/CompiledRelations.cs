using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>A problem's equations and conditions with their slopes. Each is compiled once, when first needed.</summary>
internal sealed class CompiledRelations(Problem problem)
{
    public Residuals Equations => field ??= new(problem.Graph, problem.Equations);

    public Residuals Conditions => field ??= new(problem.Graph, problem.Conditions);
}
