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

    /// <summary>
    /// The terms to apply: those given, or else the columns that the model was fitted with or that have the plain names. A policy's own
    /// terms are never passed over in silence: they are used, or named in a warning.
    /// </summary>
    public static (string? Deductible, string? Limit) Settle(
        MixtureModel sizes,
        Table table,
        string? deductible,
        string? limit,
        List<ModelWarning> warnings
    )
    {
        string? Settle(string? given, string? fitted, string name, params string[] stems)
        {
            var term = given ?? new[] { fitted, name }.FirstOrDefault(column => column is not null && table.Has(column));
            if (term is null && ColumnCheck.Resembling(table, stems) is { } other)
            {
                warnings.Add(
                    new(
                        WarningKind.DoubtfulInput,
                        $"No {name} is applied. If the column {Wording.Quote(other)} holds it, give --{name}, and otherwise {(name == "limit" ? "--limit inf" : "--deductible 0")}."
                    )
                );
            }

            return term;
        }

        var columns = sizes.Training.Severity;
        return (
            Settle(deductible, columns?.Deductible, "deductible", "deduct", "excess"),
            Settle(limit, columns?.Limit, "limit", "limit")
        );
    }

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
