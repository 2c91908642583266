using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>Numbers that a formula computes from columns. Two are equal if they are written alike, spaces aside.</summary>
/// <param name="Text">As a coefficient's name has it.</param>
/// <param name="Columns">The columns that it reads.</param>
/// <param name="Prepare">Gives the function of one row, whose numbers come in the order of these columns.</param>
internal sealed record Arithmetic(string Text, string[] Columns, Func<string[], Arithmetic.OfRow> Prepare)
{
    /// <summary>One row's value. One that is undefined is NaN.</summary>
    public delegate double OfRow(ReadOnlySpan<double> numbers);

    public static IReadOnlyDictionary<string, Func<double, double>> Functions { get; } =
        new Dictionary<string, Func<double, double>>(StringComparer.OrdinalIgnoreCase)
        {
            ["I"] = value => value,
            ["log"] = Math.Log,
            ["log1p"] = value => value < -1 ? double.NaN : LogSpace.log1p(value),
            ["sqrt"] = Math.Sqrt,
            ["exp"] = Math.Exp,
            ["abs"] = Math.Abs,
        };

    /// <summary>The operators, and the functions of two arguments.</summary>
    public static IReadOnlyDictionary<string, Func<double, double, double>> Operations { get; } =
        new Dictionary<string, Func<double, double, double>>(StringComparer.OrdinalIgnoreCase)
        {
            ["+"] = (a, b) => a + b,
            ["-"] = (a, b) => a - b,
            ["*"] = (a, b) => a * b,
            ["/"] = (a, b) => a / b,
            ["^"] = Math.Pow,
            ["<"] = (a, b) => a < b ? 1 : 0,
            ["<="] = (a, b) => a <= b ? 1 : 0,
            [">"] = (a, b) => a > b ? 1 : 0,
            [">="] = (a, b) => a >= b ? 1 : 0,
            ["=="] = (a, b) => a == b ? 1 : 0,
            ["!="] = (a, b) => a != b ? 1 : 0,
            ["pmin"] = Math.Min,
            ["pmax"] = Math.Max,
        };

    /// <summary>The comparisons within it, at which its value may jump.</summary>
    public Arithmetic[] Comparisons { get; init; } = [];

    public bool IsColumn => Columns is [var only] && only == Text;

    public static Arithmetic Of(string column) => new(column, [column], order =>
        {
            var place = Array.IndexOf(order, column);
            return numbers => numbers[place];
        });

    public static Arithmetic Of(double number) => new(Cells.Format(number), [], _ => _ => number);

    public Arithmetic Map(string text, Func<double, double> change)
    {
        OfRow Changed(string[] order)
        {
            var inner = Prepare(order);
            return numbers => change(inner(numbers));
        }

        return new(text, Columns, Changed) { Comparisons = Comparisons };
    }

    /// <summary>What is undefined stays so, though a comparison or a power of 0 would hide it.</summary>
    public Arithmetic With(Arithmetic other, string text, Func<double, double, double> operation)
    {
        OfRow Combined(string[] order)
        {
            var (left, right) = (Prepare(order), other.Prepare(order));
            return numbers =>
            {
                var (a, b) = (left(numbers), right(numbers));
                return double.IsNaN(a) || double.IsNaN(b) ? double.NaN : operation(a, b);
            };
        }

        return new(text, [.. Columns.Union(other.Columns)], Combined) { Comparisons = [.. Comparisons, .. other.Comparisons] };
    }

    /// <summary>Each row's value, in a new array. One that is undefined is NaN.</summary>
    public double[] Compute(Table table)
    {
        var (columns, ofRow) = (Array.ConvertAll(Columns, column => table.Numbers(column)), Prepare(Columns));
        var (numbers, values) = (new double[columns.Length], new double[table.RowCount]);
        for (var row = 0; row < values.Length; row++)
        {
            for (var k = 0; k < numbers.Length; k++)
            {
                numbers[k] = columns[k][row];
            }

            values[row] = ofRow(numbers);
        }

        return values;
    }

    /// <summary>Each row's value. A row that has no finite one is refused.</summary>
    public double[] Values(Table table)
    {
        var values = Compute(table);
        var subject = Columns.Length == 1 ? "leaves" : "and the row's other cells leave";
        table.RefuseWhere(
            row => !double.IsFinite(values[row]),
            Columns[0],
            new RowFault($"{subject} {Wording.Quote(Text)} undefined or infinite")
        );
        return values;
    }

    public bool Equals(Arithmetic? other) => Text == other?.Text && Columns.AsSpan().SequenceEqual(other.Columns);

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);
}
