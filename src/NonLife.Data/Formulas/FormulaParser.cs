using System.Globalization;

namespace NonLife.Data;

/// <summary>Parses the right-hand side of a formula, as R does: + adds terms, : multiplies, and a*b is a + b + a:b.</summary>
internal sealed class FormulaParser
{
    private const int MostHarmonics = 12;

    private static readonly Dictionary<string, Function> Functions = new(StringComparer.OrdinalIgnoreCase)
    {
        ["log"] = Function.Log,
        ["log1p"] = Function.Log1p,
        ["factor"] = Function.Factor,
        ["season"] = Function.Season,
    };

    private readonly string text;
    private readonly Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
    private int position;

    private FormulaParser(string text) => this.text = text;

    /// <summary>The distinct terms: main effects first, then pairs, and so on. The intercept is not among them.</summary>
    public static Variable[][] Parse(string formula)
    {
        var parser = new FormulaParser(formula);
        if (formula.Length > Limits.FormulaLength)
        {
            throw parser.Error($"it has more than {Wording.Count(Limits.FormulaLength, "character")}");
        }

        parser.Accept('~');
        var terms = parser.Peek() is null ? [] : parser.Sum(0);
        return parser.Peek() switch
        {
            null => [.. terms.Where(term => term.Length > 0).OrderBy(term => term.Length)],
            '~' => throw parser.Error("give only the right-hand side, without the response"),
            '-' => throw parser.Error(
                "terms cannot be subtracted, and the intercept is always there. Put a name with a hyphen in `backticks`"
            ),
            _ => throw parser.Error("expected +, : or *. Put a name with spaces or signs in `backticks`"),
        };
    }

    private List<Variable[]> Sum(int depth)
    {
        var terms = Crossing(depth);
        while (Accept('+'))
        {
            terms = Distinct(terms.Concat(Crossing(depth)));
        }

        return terms;
    }

    private List<Variable[]> Crossing(int depth)
    {
        var terms = Interaction(depth);
        while (Accept('*'))
        {
            var others = Interaction(depth);
            terms = Distinct(terms.Concat(others).Concat(Products(terms, others)));
        }

        return terms;
    }

    private List<Variable[]> Interaction(int depth)
    {
        var terms = Atom(depth);
        while (Accept(':'))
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
            : throw Error($"it expands to more than {Limits.FormulaColumns} terms");
    }

    private List<Variable[]> Atom(int depth)
    {
        if (Accept('('))
        {
            var terms =
                depth < Limits.FormulaDepth ? Sum(depth + 1) : throw Error($"brackets nest more than {Limits.FormulaDepth} deep");
            Expect(')', "expected a closing bracket");
            return terms;
        }

        var isQuoted = Peek() == '`';
        var name = Name();
        return (name, isQuoted) switch
        {
            ("1", false) =>
            [
                [],
            ],
            ("0", false) => throw Error("the intercept cannot be removed"),
            (_, false) when Accept('(') =>
            [
                [Call(name)],
            ],
            _ =>
            [
                [new Variable(Spelling(name))],
            ],
        };
    }

    private Variable Call(string name)
    {
        if (!Functions.TryGetValue(name, out var function))
        {
            throw Error($"there is no function {Wording.Quote(name)}. The functions are log, log1p, factor and season");
        }

        var column = Spelling(Name());
        var harmonics = function == Function.Season ? 1 : 0;
        if (
            function == Function.Season
            && Accept(',')
            && !(
                int.TryParse(Name(), NumberStyles.None, CultureInfo.InvariantCulture, out harmonics)
                && harmonics is >= 1 and <= MostHarmonics
            )
        )
        {
            throw Error($"a season takes from 1 to {MostHarmonics} harmonics");
        }

        Expect(')', $"expected a closing bracket: {name} takes the name of one column");
        return new Variable(column, function, harmonics);
    }

    private string Name()
    {
        var isQuoted = Accept('`');
        var start = position;
        while (
            position < text.Length
            && (isQuoted ? text[position] != '`' : char.IsLetterOrDigit(text[position]) || text[position] is '_' or '.')
        )
        {
            position++;
        }

        var name = position > start ? text[start..position] : throw Error("expected the name of a column");
        if (isQuoted)
        {
            Expect('`', "a backtick is never closed");
        }

        return name;
    }

    /// <summary>Names match whatever their case, so each is kept as first written.</summary>
    private string Spelling(string name) => spellings.TryAdd(name, name) ? name : spellings[name];

    private char? Peek()
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
        {
            position++;
        }

        return position < text.Length ? text[position] : null;
    }

    private bool Accept(char sign)
    {
        var isNext = Peek() == sign;
        position += isNext ? 1 : 0;
        return isNext;
    }

    private void Expect(char sign, string problem)
    {
        if (!Accept(sign))
        {
            throw Error(problem);
        }
    }

    private InputException Error(string problem) =>
        new($"The formula {Wording.Quote(text)}, at character {position + 1}: {problem}.") { Setting = "Formula", Value = text };
}
