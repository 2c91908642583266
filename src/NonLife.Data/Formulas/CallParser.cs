namespace NonLife.Data;

/// <summary>Parses a formula's functions, from after the opening bracket.</summary>
internal sealed class CallParser(FormulaText text)
{
    private const int MostHarmonics = 12;
    private const int MostDegree = 10;
    private const int MostFreedom = 50;

    /// <summary>The last curve's argument as it was written, with any backticks.</summary>
    public string CurveArgument { get; private set; } = "";

    public Variable Call(string name)
    {
        var function = name.ToLowerInvariant();
        if (function is "log" or "log1p" && text.NameBefore(')') is { } column)
        {
            text.Accept(')');
            return new(text.Spelling(column), function == "log" ? Function.Log : Function.Log1p);
        }

        if (ArithmeticParser.IsFunction(function))
        {
            return Of(new ArithmeticParser(text).Term(function), Function.Arithmetic);
        }

        var variable = function switch
        {
            "factor" => new(Column(), Function.Factor),
            "random" => new(Column(), Function.Random),
            "season" => new(
                Column(),
                Function.Season,
                text.Accept(',') ? Whole(MostHarmonics, "a season takes from 1 to {0} harmonics") : 1
            ),
            "spline" or "ns" => Curve(Function.Spline),
            "poly" => Curve(Function.Poly),
            "cut" => Cut(),
            "relevel" => Relevel(),
            _ => throw text.Error(
                $"there is no function {Wording.Quote(name)}. The functions are log, log1p, sqrt, I, factor, relevel, cut, spline, poly, season and random"
            ),
        };
        text.Expect(
            ')',
            variable.Argument is null && variable.Base is null
                ? $"expected a closing bracket: {name} takes the name of one column"
                : "expected a comma or a closing bracket"
        );
        return variable;
    }

    private static Variable Of(Arithmetic argument, Function function) =>
        new(argument.Columns[0], function) { Argument = argument };

    private string Column() => text.Spelling(text.Name());

    /// <summary>Reads <c>name =</c> if it is next.</summary>
    private string? Label()
    {
        var label = text.NameBefore('=');
        return label is not null && text.Accept('=') ? label.ToLowerInvariant() : null;
    }

    private int Whole(int most, string rule) =>
        text.Number() is { } number && double.IsInteger(number) && number >= 1 && number <= most
            ? (int)number
            : throw text.Error(string.Format(System.Globalization.CultureInfo.InvariantCulture, rule, most));

    private double Signed()
    {
        var sign = text.Accept('-') ? -1 : 1;
        return sign
            * (
                text.Number() ?? (text.AcceptAny("inf") is null ? throw text.Error("expected a number") : double.PositiveInfinity)
            );
    }

    /// <summary>Increasing numbers, in R's c() or else up to the call's end. Infinite ones are passed over, since outer bands are open anyway.</summary>
    private Breakpoints Numbers()
    {
        var isListed =
            text.NameBefore('(') is { } name
            && (name == "c" ? text.Accept('(') : throw text.Error("expected numbers, as in c(25, 40)"));
        List<double> values = [];
        while ((values.Count == 0 && text.Peek() != ')') || text.Accept(','))
        {
            values.Add(Signed());
            if (values is [.., var before, var last] && last <= before)
            {
                throw text.Error("the numbers must increase. Write them without thousands separators");
            }
        }

        if (isListed)
        {
            text.Expect(')', "expected a comma or a closing bracket");
        }

        return new([.. values.Where(double.IsFinite)]);
    }

    private Variable Curve(Function function)
    {
        var start = text.Position;
        var curve = Of(new ArithmeticParser(text).Argument(), function);
        CurveArgument = text.Since(start).Trim();
        var isSpline = function == Function.Spline;
        while (text.Accept(','))
        {
            curve = (Label(), isSpline) switch
            {
                (null or "df", true) when curve.Size == 0 => curve with
                {
                    Size = Whole(MostFreedom, "a spline takes from 1 to {0} degrees of freedom"),
                },
                (null or "degree", false) when curve.Size == 0 => curve with
                {
                    Size = Whole(MostDegree, "a polynomial takes a degree from 1 to {0}"),
                },
                ("knots", true) => curve with { Breaks = Numbers() },
                ("range" or "boundary.knots", _) => curve with
                {
                    Range = Numbers() is { Values.Length: 2 } ends
                        ? ends
                        : throw text.Error("a range is two finite numbers, as in c(18, 90)"),
                },
                _ => throw text.Error(
                    isSpline ? "a spline takes df or knots, and range" : "a polynomial takes a degree and a range"
                ),
            };
        }

        return curve switch
        {
            { Size: 0, Breaks: null } => throw text.Error(
                isSpline ? "give the degrees of freedom, as in spline(age, 4)" : "give the degree, as in poly(age, 2)"
            ),
            { Size: > 0, Breaks: not null } => throw text.Error("give a spline's degrees of freedom or its knots, but not both"),
            { Breaks.Values.Length: >= MostFreedom } => throw text.Error($"a spline takes under {MostFreedom} knots"),
            { Breaks.Values: var knots, Range.Values: var ends } when knots.Any(knot => knot <= ends[0] || knot >= ends[1]) =>
                throw text.Error("the knots must lie inside the range"),
            _ => curve,
        };
    }

    private Variable Cut()
    {
        const string Usage = "give the breaks, as in cut(age, 25, 40, 60)";
        var argument = new ArithmeticParser(text).Argument();
        text.Expect(',', Usage);
        return Label() is null or "breaks" && Numbers() is { Values: [_, ..] } breaks
            ? Of(argument, Function.Cut) with
            {
                Breaks = breaks,
            }
            : throw text.Error(Usage);
    }

    /// <summary>A shell often takes the quotation marks away, so a plain level needs none.</summary>
    private Variable Relevel()
    {
        const string Usage = "give the base level, as in relevel(region, \"North\")";
        var category = text.NameBefore('(') switch
        {
            null => new Variable(Column(), Function.Factor),
            ("factor" or "cut") and var inner when text.Accept('(') => Call(inner),
            _ => throw text.Error("relevel takes a column, or its factor() or cut()"),
        };
        text.Expect(',', Usage);
        var level = Label() is null or "ref" ? text.Quoted() ?? text.NameBefore(')') : null;
        return category with { Base = level ?? throw text.Error(Usage) };
    }
}
