using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// All that can be called by name. A new call form is an entry in <see cref="ListForms"/>, and the method that the
/// entry names. A function of one argument needs only its line in <see cref="Function"/>.
/// </summary>
internal sealed partial class Binder
{
    private const int AnyNumber = int.MaxValue;

    private static readonly Dictionary<string, CallForm> Forms = ListForms();

    /// <summary>
    /// Each entry gives the usage, the fewest and most arguments, and the method, for a binder b and a call c. Of two
    /// names that are equally near a misspelt one, the earlier is suggested.
    /// </summary>
    private static Dictionary<string, CallForm> ListForms()
    {
        Dictionary<string, CallForm> forms = new()
        {
            ["if"] = SyntaxForm("if(condition, then, else)", 3, 3, (b, c) => b.BindIf(c)),
            ["min"] = FunctionForm("min(p, q)", 2, AnyNumber, (b, c) => b.BindMin(c)),
            ["max"] = FunctionForm("max(p, q)", 2, AnyNumber, (b, c) => b.BindMax(c)),
            ["minimum"] = FunctionForm("minimum(p, q)", 2, 2, (b, c) => b.BindMin(c)),
            ["maximum"] = FunctionForm("maximum(p, q)", 2, 2, (b, c) => b.BindMax(c)),
            ["ml"] = FunctionForm("ml(alpha, z) or ml(alpha, beta, z)", 2, 3, (b, c) => b.BindMittagLeffler(c)),
            ["jacobi"] = FunctionForm("jacobi(n, alpha, beta, s)", 4, 4, (b, c) => b.BindJacobi(c)),
            ["sum"] = SyntaxForm("sum(k, first, last, term)", 4, 4, (b, c) =>
                b.BindSeries(c, b.Graph.Zero, b.Graph.Add)
            ),
            ["delta"] = OperatorForm("delta(u) or delta(u, k)", 1, 2, (b, c) => b.BindDelta(c)),
            ["caputo"] = OperatorForm("caputo(u, order)", 2, 2, (b, c) => b.BindCaputo(c, Side.Left)),
            ["rl"] = OperatorForm("rl(u, order)", 2, 2, (b, c) => b.BindRiemannLiouville(c, Side.Left)),
            ["integral"] = OperatorForm("integral(u, order)", 2, 2, (b, c) => b.BindIntegral(c, Side.Left)),
            ["hilfer"] = OperatorForm("hilfer(u, order, type)", 3, 3, (b, c) => b.BindHilfer(c, Side.Left)),
            ["caputo_right"] = OperatorForm("caputo_right(u, order)", 2, 2, (b, c) => b.BindCaputo(c, Side.Right)),
            ["rl_right"] = OperatorForm("rl_right(u, order)", 2, 2, (b, c) => b.BindRiemannLiouville(c, Side.Right)),
            ["integral_right"] = OperatorForm("integral_right(u, order)", 2, 2, (b, c) =>
                b.BindIntegral(c, Side.Right)
            ),
            ["hilfer_right"] = OperatorForm("hilfer_right(u, order, type)", 3, 3, (b, c) =>
                b.BindHilfer(c, Side.Right)
            ),
        };

        foreach (var (name, function) in Function.Named)
        {
            forms.Add(name, FunctionForm($"{name}(z)", 1, 1, (b, c) => b.Graph.Call(function, c.Arguments[0])));
        }

        foreach (var (name, form) in ListYieldingForms())
        {
            forms.Add(name, form with { YieldsToDeclared = true });
        }

        return forms;
    }

    /// <summary>The forms that a declared name hides. Every form that is added to the language belongs here.</summary>
    private static Dictionary<string, CallForm> ListYieldingForms() =>
        new()
        {
            ["heaviside"] = FunctionForm("heaviside(z)", 1, 1, (b, c) => b.BindHeaviside(c)),
            ["step"] = FunctionForm("step(z)", 1, 1, (b, c) => b.BindHeaviside(c)),
            ["riesz"] = OperatorForm("riesz(u, order)", 2, 2, (b, c) => b.BindRiesz(c)),
            ["dirac"] = OperatorForm("dirac(z)", 1, 1, (b, c) => b.BindDirac(c)),
            ["tempered_caputo"] = OperatorForm("tempered_caputo(u, order, rate)", 3, 3, (b, c) =>
                b.BindTemperedCaputo(c)
            ),
            ["tempered_rl"] = OperatorForm("tempered_rl(u, order, rate)", 3, 3, (b, c) =>
                b.BindTemperedRiemannLiouville(c)
            ),
            ["tempered_integral"] = OperatorForm("tempered_integral(u, order, rate)", 3, 3, (b, c) =>
                b.BindTemperedIntegral(c)
            ),
            ["caputo_fabrizio"] = OperatorForm("caputo_fabrizio(u, order)", 2, 2, (b, c) =>
                b.BindBoundedKernel(c, KernelDerivative.CaputoFabrizio)
            ),
            ["atangana_baleanu"] = OperatorForm("atangana_baleanu(u, order)", 2, 2, (b, c) =>
                b.BindBoundedKernel(c, KernelDerivative.AtanganaBaleanu)
            ),
            ["integrate"] = SyntaxForm("integrate(term, m, from, to)", 4, 4, (b, c) => b.BindIntegrate(c)),
            ["prod"] = SyntaxForm("prod(k, first, last, factor)", 4, 4, (b, c) =>
                b.BindSeries(c, b.Graph.One, b.Graph.Multiply)
            ),
            ["floor"] = FunctionForm("floor(z)", 1, 1, (b, c) => b.Floor(c.Arguments[0])),
            ["ceil"] = FunctionForm("ceil(z)", 1, 1, (b, c) => b.Ceiling(c.Arguments[0])),
            ["mod"] = FunctionForm("mod(z, p)", 2, 2, (b, c) => b.Modulo(c.Arguments[0], c.Arguments[1])),
        };

    /// <summary>A form whose method gets the arguments as they were written, and binds them itself.</summary>
    private static CallForm SyntaxForm(string usage, int fewest, int most, Func<Binder, Syntax.Call, Node> bind) =>
        new(usage, fewest, most, bind);

    /// <summary>A form whose method gets the arguments as nodes, and is called only if all of them are sound.</summary>
    private static CallForm FunctionForm(string usage, int fewest, int most, Func<Binder, BoundCall, Node> build) =>
        new(usage, fewest, most, (binder, call) => binder.BindArgumentsThen(call, build));

    /// <summary>Like <see cref="FunctionForm"/>, but refused in the domain and in ψ, on which it depends.</summary>
    private static CallForm OperatorForm(string usage, int fewest, int most, Func<Binder, BoundCall, Node> build)
    {
        Node BuildIfAllowed(Binder binder, BoundCall call) =>
            binder.Setting.AllowsOperators ? build(binder, call) : binder.NoOperatorsHere(call.Written);

        return FunctionForm(usage, fewest, most, BuildIfAllowed) with
        {
            IsOperator = true,
        };
    }

    private Node BindCall(Syntax.Call call)
    {
        if (call.Callee is not Syntax.Name callee)
        {
            return BindValueAtPoint(call);
        }

        string name = Names.Canonical(callee.Text);
        if (FormCalled(name) is not { } form)
        {
            return IsValueName(name)
                ? ValueWithoutSpace(call) ?? BindValueAtPoint(call)
                : DerivativeWithoutSpace(call, name) ?? UndeclaredFunction(name, call);
        }

        if (IsUnknownNamedLikeFunction(name, call))
        {
            return BindValueAtPoint(call);
        }

        int count = call.Arguments.Count;
        if (count < form.Fewest || count > form.Most)
        {
            string plural = count == 1 ? "" : "s";
            return Fault(call, "count", $"{name} was given {count} argument{plural}. Write {form.Usage}.");
        }

        return form.Bind(this, call);
    }

    /// <summary>The form that a call of this name means in this request, if any.</summary>
    private CallForm? FormCalled(string name)
    {
        var form = Forms.GetValueOrDefault(name);
        return form is { YieldsToDeclared: true } && IsValueName(name) ? null : form;
    }

    private Node BindArgumentsThen(Syntax.Call call, Func<Binder, BoundCall, Node> build)
    {
        int failuresBefore = Failures;
        var arguments = call.Arguments.ConvertAll(Bind);
        if (Failures > failuresBefore)
        {
            return Placeholder();
        }

        return build(this, new BoundCall(call, arguments));
    }

    /// <summary>The argument at <paramref name="index"/> as a whole number, or null after a fault.</summary>
    private int? ReadWholeNumber(BoundCall call, int index, string what, int largest)
    {
        var argument = call.Arguments[index];
        double value = Floating.SnapToWhole(argument.Value);
        bool isWhole = argument.IsConstant && double.IsInteger(value);
        if (isWhole && value >= 0 && value <= largest)
        {
            return (int)value;
        }

        string code = value > largest ? "limit" : "value";
        Fault(call.Written.Arguments[index], code, $"{what} must be a constant whole number from 0 to {largest}.");
        return null;
    }

    private Node UndeclaredFunction(string name, Syntax.Call call)
    {
        // The arguments may have faults of their own.
        foreach (var argument in call.Arguments)
        {
            Bind(argument);
        }

        string advice = Names.Suggest(name, Forms.Keys.Concat(declared.Unknowns));
        if (advice.Length == 0)
        {
            advice = " The operators are caputo, rl, integral, hilfer and delta; declare an unknown in unknowns.";
        }

        return Fault(call, "unknown-name", $"There is no function or unknown '{Names.Shorten(name)}'.{advice}");
    }
}
