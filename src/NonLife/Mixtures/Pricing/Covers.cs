using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Reads each row's deductible and limit. Either is a column's name, one amount for all rows, or null for none.</summary>
internal sealed class Covers(Table table, string? deductible, string? limit)
{
    private readonly ColumnOrAmount lower = new(table, deductible ?? "0", nameof(SeverityOptions.Deductible));
    private readonly ColumnOrAmount upper = new(table, limit ?? "inf", nameof(SeverityOptions.Limit));

    /// <summary>Those of the two that name columns.</summary>
    public IEnumerable<ColumnOrAmount> Columns => new[] { lower, upper }.Where(term => term.IsColumn);

    public MixtureCore.Interval[] Read()
    {
        var (deductibles, limits) = (lower.Read(), upper.Read(allowInfinity: true));
        for (var row = 0; row < table.RowCount; row++)
        {
            if (deductibles[row] is < 0 or double.PositiveInfinity)
            {
                throw lower.Refuse(row, "is not a deductible: it must be finite and not negative.");
            }

            if (limits[row] <= deductibles[row])
            {
                throw upper.Refuse(
                    row,
                    $"is not above the deductible of {Show.Plain(deductibles[row])}, so the window is empty. "
                        + "A limit caps the ground-up loss; write inf for none."
                );
            }
        }

        return [.. deductibles.Zip(limits, (from, to) => new MixtureCore.Interval(from, to))];
    }
}
