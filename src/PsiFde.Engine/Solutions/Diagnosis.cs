namespace PsiFde.Engine.Solutions;

/// <summary>The words for each way in which a valid problem has no answer.</summary>
internal static class Diagnosis
{
    public static NoAnswerException NotANumber(Message what, string variable, double? x) =>
        new(
            NoAnswerException.NotFinite,
            $"{what} is not a finite real number{Near(variable, x)}. "
                + $"Look for a root or logarithm of a negative number, a division by zero or an overflow. "
                + $"Shorten the domain, or guard the expression with if(condition, then, else).",
            x
        );

    /// <summary>The warning for an infinite value whose truth may be finite.</summary>
    public static Warning DoubtfulInfinity(Message what, string variable, double x) =>
        Warning.Of(
            "rounding",
            $"{what} comes out infinite{Near(variable, x)}, but an overflow, a rounding or too high a derivative may "
                + $"be the cause, and the true value finite. Rewrite the formula, or leave out that point.",
            x
        );

    public static NoAnswerException NotIntegrable(string unknown, string variable, double x) =>
        new(
            NoAnswerException.NotFinite,
            $"The highest derivative of {unknown} is not integrable, or too singular for the conditions,"
                + $"{Near(variable, x)}, so there is no solution of this form. "
                + $"Check the data there, and that no rl of a lower order meets a start value other than 0.",
            x
        );

    public static NoAnswerException BlowUp(string unknown, string variable, double x) =>
        new(
            NoAnswerException.BlowUp,
            $"The solution {unknown} blows up{Near(variable, x)}: it grows beyond every bound. "
                + $"End the domain before that point.",
            x
        );

    public static NoAnswerException Singular(string variable, double? x = null) =>
        new(
            NoAnswerException.Singular,
            $"The problem is singular{Near(variable, x)}: its equations and conditions do not fix one solution. "
                + $"Check for conditions that repeat each other or leave a constant free, "
                + $"for a resonance, and for a leading coefficient that vanishes.",
            x
        );

    public static NoAnswerException NoConvergence(string variable, double? x = null) =>
        new(
            NoAnswerException.NoConvergence,
            $"Newton's method found no solution that lasts under refinement{Near(variable, x)}. "
                + $"There may be none. If there is one, give a guess near it.",
            x
        );

    public static NoAnswerException Sliding(string variable, double x) =>
        new(
            NoAnswerException.NoConvergence,
            $"A switch turns on and off without end{Near(variable, x)}, as where -sign(u) holds u at 0. "
                + $"Smooth it, as with tanh(1000*u), or add to events one that stops the solution there.",
            x
        );

    public static NoAnswerException TooRough(string variable, double x) =>
        new(
            NoAnswerException.Unsupported,
            $"The data or the solution is too rough{Near(variable, x)} for any mesh in double precision. "
                + $"Smooth the data there, or end the domain before that point.",
            x
        );

    public static NoAnswerException LostToErrors(string unknown, string variable, double x) =>
        new(
            NoAnswerException.Unsupported,
            $"This problem amplifies small errors so much that no digit of {unknown} is left{Near(variable, x)}. "
                + $"The true solution may well be finite there. End the domain sooner.",
            x
        );

    private static string Near(string variable, double? x) =>
        x is null ? "" : FormattableString.Invariant($" near {variable} = {x:G7}");
}
