using System.Text;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Reads each row's deductible and limit. Either is a column's name, one amount for all rows, or null for none.</summary>
internal sealed record Covers(string? Deductible, string? Limit)
{
    /// <summary>Those of the two that name columns.</summary>
    public IEnumerable<string> Columns(Table table) =>
        new[] { Deductible, Limit }.OfType<string>().Where(term => Amount(table, term) is null);

    public Core.Interval[] Read(Table table)
    {
        var deductibles = Values(table, Deductible, 0, allowInfinity: false);
        var limits = Values(table, Limit, double.PositiveInfinity, allowInfinity: true);
        for (var row = 0; row < table.RowCount; row++)
        {
            if (deductibles[row] is < 0 or double.PositiveInfinity)
            {
                throw Refuse(
                    table,
                    row,
                    Deductible!,
                    nameof(Deductible),
                    "is not a deductible: it must be finite and not negative."
                );
            }

            if (limits[row] <= deductibles[row])
            {
                throw Refuse(
                    table,
                    row,
                    Limit!,
                    nameof(Limit),
                    $"is not above the deductible of {Show.Plain(deductibles[row])}, so the window is empty. A limit caps the ground-up loss; write inf for none."
                );
            }
        }

        return [.. deductibles.Zip(limits, (deductible, limit) => new Core.Interval(deductible, limit))];
    }

    private static double? Amount(Table table, string term) =>
        !table.Has(term) && Cells.TryNumber(Encoding.UTF8.GetBytes(term), out var amount) ? amount : null;

    private static double[] Values(Table table, string? term, double otherwise, bool allowInfinity) =>
        (term is null ? otherwise : Amount(table, term)) is { } amount
            ? [.. Enumerable.Repeat(amount, table.RowCount)]
            : table.Numbers(term!, allowInfinity);

    private static InputException Refuse(Table table, int row, string term, string setting, string problem) =>
        Amount(table, term) is null
            ? table.Refuse(row, term, problem)
            : table.Source.Error($"in row {table.RowNumber(row)}, {Wording.Quote(term)} {problem}", setting: setting);
}
