using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>Numbers that a formula computes from columns. Two are equal if they are written alike, spaces aside.</summary>
/// <param name="Text">As a coefficient's name has it.</param>
/// <param name="Columns">The columns that it reads.</param>
/// <param name="Compute">Gives each row's value, in a new array. One that is undefined is NaN.</param>
internal sealed record Arithmetic(string Text, string[] Columns, Func<Table, double[]> Compute)
{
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

    public static Arithmetic Of(string column) => new(column, [column], table => table.Numbers(column));

    public static Arithmetic Of(double number) =>
        new(Cells.Format(number), [], table => [.. Enumerable.Repeat(number, table.RowCount)]);

    public Arithmetic Map(string text, Func<double, double> change) =>
        new(text, Columns, table => Array.ConvertAll(Compute(table), value => change(value))) { Comparisons = Comparisons };

    /// <summary>What is undefined stays so, though a comparison or a power of 0 would hide it.</summary>
    public Arithmetic With(Arithmetic other, string text, Func<double, double, double> operation) =>
        new(text, [.. Columns.Union(other.Columns)], table =>
            [
                .. Compute(table)
                    .Zip(other.Compute(table), (a, b) => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : operation(a, b)),
            ]
        )
        {
            Comparisons = [.. Comparisons, .. other.Comparisons],
        };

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
