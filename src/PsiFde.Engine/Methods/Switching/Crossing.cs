namespace PsiFde.Engine.Methods.Switching;

/// <summary>Where a switch's argument leaves the range of its mode.</summary>
/// <param name="Switch">Which switch.</param>
/// <param name="Fraction">Where, as a fraction of the element. It is 0 if the mode was wrong from the start.</param>
/// <param name="Level">The value that the argument crosses.</param>
/// <param name="Direction">1 upward, and −1 downward.</param>
internal readonly record struct Crossing(int Switch, double Fraction, double Level, int Direction);

/// <summary>What the search of one element found.</summary>
/// <param name="Crossings">The first crossing of each switch that has one.</param>
/// <param name="ErrorRatio">Above 1 if some argument is known too poorly to tell, and the element must shrink.</param>
internal readonly record struct CrossingSearch(List<Crossing> Crossings, double ErrorRatio);
