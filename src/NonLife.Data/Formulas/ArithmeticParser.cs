namespace NonLife.Data;

/// <summary>Parses the arithmetic within a formula's function, with R's precedence.</summary>
internal sealed class ArithmeticParser(FormulaText text)
{
    /// <summary>Each is computed within the next, so their number bounds the depth of the calls.</summary>
    private const int MostOperands = 100;

    /// <summary>From the loosest to the tightest. A longer sign comes before one that it begins with.</summary>
    private static readonly string[][] Operators =
    [
        ["<=", ">=", "==", "!=", "<", ">"],
        ["+", "-"],
        ["*", "/"],
    ];

    private int operands;

    public static bool IsFunction(string name) =>
        Arithmetic.Functions.ContainsKey(name) || Arithmetic.Operations.ContainsKey(name);

    /// <summary>One argument. A lone name is a column even if it is all digits.</summary>
    public Arithmetic Argument() =>
        text.NameBefore(',', ')') is { } column ? Arithmetic.Of(text.Spelling(column)) : OfColumns(Operation(0));

    /// <summary>The rest of a call whose opening bracket has been read.</summary>
    public Arithmetic Term(string function) => OfColumns(Call(function));

    private Arithmetic OfColumns(Arithmetic arithmetic) =>
        arithmetic.Columns.Length > 0 ? arithmetic : throw text.Error("the arithmetic names no column");

    private Arithmetic Operation(int precedence)
    {
        if (precedence == Operators.Length)
        {
            return Power();
        }

        var left = Operation(precedence + 1);
        while (text.AcceptAny(Operators[precedence]) is { } sign)
        {
            var right = Operation(precedence + 1);
            left = left.With(
                right,
                sign == "/" ? $"{left.Text}/{right.Text}" : $"{left.Text} {sign} {right.Text}",
                Arithmetic.Operations[sign]
            );
            left = precedence == 0 ? left with { Comparisons = [.. left.Comparisons, left] } : left;
        }

        return left;
    }

    /// <summary>A power binds tighter than a minus before it, and to the right.</summary>
    private Arithmetic Power()
    {
        if (++operands > MostOperands)
        {
            throw text.Error($"the arithmetic has more than {MostOperands} operands");
        }

        if (text.Accept('-'))
        {
            var positive = Power();
            return positive.Map($"-{positive.Text}", value => -value);
        }

        var operand = Operand();
        return text.Accept('^') && Power() is var exponent
            ? operand.With(exponent, $"{operand.Text}^{exponent.Text}", Arithmetic.Operations["^"])
            : operand;
    }

    private Arithmetic Operand()
    {
        if (text.Accept('('))
        {
            var inner = Operation(0);
            text.Expect(')', "expected a closing bracket");
            return inner with { Text = $"({inner.Text})" };
        }

        if (text.Number() is { } number)
        {
            return Arithmetic.Of(number);
        }

        var (isQuoted, name) = (text.Peek() == '`', text.Name());
        return !isQuoted && text.Accept('(') ? Call(name) : Arithmetic.Of(text.Spelling(name));
    }

    private Arithmetic Call(string function)
    {
        if (!IsFunction(function))
        {
            throw text.Error(
                $"there is no function {Wording.Quote(function)} in arithmetic. It has log, log1p, sqrt, exp, abs, pmin and pmax"
            );
        }

        var (first, name) = (Operation(0), function is "i" or "I" ? "I" : function.ToLowerInvariant());
        if (Arithmetic.Operations.TryGetValue(name, out var operation))
        {
            text.Expect(',', $"{name} takes two arguments");
            var second = Operation(0);
            text.Expect(')', $"expected a closing bracket: {name} takes two arguments");
            return first.With(second, $"{name}({first.Text}, {second.Text})", operation);
        }

        text.Expect(
            ')',
            $"expected an operator or a closing bracket: {name} takes one argument. Put a name with spaces or signs in `backticks`"
        );
        return first.Map($"{name}({first.Text})", Arithmetic.Functions[name]);
    }
}
