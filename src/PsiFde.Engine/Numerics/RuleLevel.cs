namespace PsiFde.Engine.Numerics;

/// <summary>
/// How fine the rules are by which one request's integrate is written out. Every resolution of a method shares the
/// rule's error, so the request is worked again at another level to show it.
/// </summary>
internal sealed class RuleLevel
{
    public const int Usual = 1;

    /// <summary>
    /// Each has half as many again, and odd and even ones alternate. Sixteen points integrate τ^m over a unit range of
    /// orders to ten digits for τ up to 1e10.
    /// </summary>
    private static readonly int[] PointsByLevel = [16, 25, 38, 57, 86, 129];

    public static int Finest => PointsByLevel.Length - 1;

    public int Level { get; set; } = Usual;

    /// <summary>The Gauss points on a smooth piece of the range.</summary>
    public int Points => PointsByLevel[Level];

    /// <summary>Whether the request holds an integrate.</summary>
    public bool IsUsed { get; set; }
}
