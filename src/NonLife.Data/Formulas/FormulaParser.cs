namespace NonLife.Data;

/// <summary>Parses the right-hand side of a formula, as R does: + adds terms, : multiplies, and a*b is a + b + a:b.</summary>
internal sealed class FormulaParser
{
    private readonly FormulaText text;
    private readonly List<(Variable Curve, string Argument, Range Place)> openCurves = [];
    private readonly Variable[][] parsed;

    private FormulaParser(string formula)
    {
        text = new(formula);
        if (formula.Length > Limits.FormulaLength)
        {
            throw text.Error($"it has more than {Wording.Count(Limits.FormulaLength, "character")}");
        }

        text.Accept('~');
        var found = text.Peek() is null ? [] : Sum(0);
        parsed = text.Peek() switch
        {
            null => [.. found.Where(term => term.Length > 0).OrderBy(term => term.Length)],
            '~' => throw text.Error("give only the right-hand side, without the response"),
            '-' => throw text.Error(
                "terms cannot be subtracted, and the intercept is always there. Put a name with a hyphen in `backticks`"
            ),
            '^' or '/' => throw text.Error("put arithmetic inside I(), as in I(age^2), and a name with signs in `backticks`"),
            _ => throw text.Error("expected +, : or *. Put a name with spaces or signs in `backticks`"),
        };
        if (parsed.Any(term => term.Length > 1 && term.Any(variable => variable.Function == Function.Random)))
        {
            throw text.Error("a random factor cannot be part of an interaction. Join the columns into one, and shrink that");
        }
    }

    /// <summary>The distinct terms: main effects first, then pairs, and so on. The intercept is not among them.</summary>
    public static Variable[][] Parse(string formula) => new FormulaParser(formula).parsed;

    /// <summary>The curves that still lack their knots or range, in order, each with its argument as written and its place in the text.</summary>
    public static IReadOnlyList<(Variable Curve, string Argument, Range Place)> OpenCurves(string formula) =>
        new FormulaParser(formula).openCurves;

    private List<Variable[]> Sum(int depth)
    {
        var terms = Crossing(depth);
        while (text.Accept('+'))
        {
            terms = Distinct(terms.Concat(Crossing(depth)));
        }

        return terms;
    }

    private List<Variable[]> Crossing(int depth)
    {
        var terms = Interaction(depth);
        while (text.Accept('*'))
        {
            var others = Interaction(depth);
            terms = Distinct(terms.Concat(others).Concat(Products(terms, others)));
        }

        return terms;
    }

    private List<Variable[]> Interaction(int depth)
    {
        var terms = Atom(depth);
        while (text.Accept(':'))
        {
            terms = Distinct(Products(terms, Atom(depth)));
        }

        return terms;
    }

    private static IEnumerable<Variable[]> Products(List<Variable[]> left, List<Variable[]> right) =>
        left.SelectMany(first => right.Select(second => first.Union(second).ToArray()));

    private List<Variable[]> Distinct(IEnumerable<Variable[]> terms)
    {
        var distinct = terms
            .DistinctBy(term => term.ToHashSet(), HashSet<Variable>.CreateSetComparer())
            .Take(Limits.FormulaColumns + 1)
            .ToList();
        return distinct.Count <= Limits.FormulaColumns
            ? distinct
            : throw text.Error($"it expands to more than {Limits.FormulaColumns} terms");
    }

    private List<Variable[]> Atom(int depth)
    {
        if (text.Accept('('))
        {
            var terms =
                depth < Limits.FormulaDepth
                    ? Sum(depth + 1)
                    : throw text.Error($"brackets nest more than {Limits.FormulaDepth} deep");
            text.Expect(')', "expected a closing bracket");
            return terms;
        }

        var isQuoted = text.Peek() == '`';
        var (start, name) = (text.Position, text.Name());
        return (name, isQuoted) switch
        {
            ("1", false) =>
            [
                [],
            ],
            ("0", false) => throw text.Error("the intercept cannot be removed"),
            (_, false) when text.Accept('(') =>
            [
                [Call(name, start)],
            ],
            _ =>
            [
                [new Variable(text.Spelling(name))],
            ],
        };
    }

    private Variable Call(string name, int start)
    {
        var parser = new CallParser(text);
        var variable = parser.Call(name);
        if (variable.IsOpen)
        {
            openCurves.Add((variable, parser.CurveArgument, start..text.Position));
        }

        return variable;
    }
}
