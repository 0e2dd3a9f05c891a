namespace PsiFde.Engine.Methods.Newton;

/// <summary>Counts the Newton steps of one request, over all its elements and meshes.</summary>
internal sealed class IterationCounter
{
    public int Total { get; private set; }

    public void Count() => Total++;
}
