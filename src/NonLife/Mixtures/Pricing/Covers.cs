using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Reads each row's deductible and limit. Either is a column's name, one amount for all rows, or null for none.</summary>
internal sealed class Covers(
    Table table,
    string? deductible,
    string? limit,
    string deductibleSetting = nameof(SeverityOptions.Deductible),
    string limitSetting = nameof(SeverityOptions.Limit)
)
{
    private readonly ColumnOrAmount lower = new(table, deductible ?? "0", deductibleSetting);
    private readonly ColumnOrAmount upper = new(table, limit ?? "inf", limitSetting);

    /// <summary>Those of the two that name columns.</summary>
    public IEnumerable<ColumnOrAmount> Columns => new[] { lower, upper }.Where(term => term.IsColumn);

    /// <summary>The same columns. A blank limit is none, but a blank deductible is as often one that is not known.</summary>
    public IEnumerable<NeededColumn> Needed => Columns.Select(term => new NeededColumn(term.Text, MayBeBlank: term == upper));

    public MixtureCore.Interval[] Read()
    {
        if (lower.IsColumn)
        {
            table.RequireValues(lower.Text, "Fill it in, with 0 for none.");
        }

        var (deductibles, limits) = (lower.Read(), upper.Bounds(double.PositiveInfinity, "no limit"));
        lower.RefuseWhere(
            row => deductibles[row] is < 0 or double.PositiveInfinity,
            _ => new("is not a deductible", ": it must be finite and not negative.")
        );

        // Some systems write 0 for no limit, and those policies have the largest losses.
        upper.RefuseWhere(
            row => limits[row] <= deductibles[row],
            row =>
                limits[row] == 0
                    ? new("is a limit that covers nothing", ". For no limit, leave the cell blank or write inf.")
                    {
                        HasMeaning = true,
                    }
                    : new(
                        "is not above the deductible",
                        $" of {Show.Plain(deductibles[row])}, so the window is empty. A limit caps the ground-up loss, and not the payment."
                    )
        );
        return [.. deductibles.Zip(limits, (from, to) => new MixtureCore.Interval(from, to))];
    }
}
