using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Checks which covers the rows of a panel hold. A blank value, or an exposure of 0, is a cover that is not held.</summary>
internal static class HistoryCovers
{
    /// <summary>The panel without the rows that miss a value which they need. A risk's covariates are needed only with its cover.</summary>
    public static Table Complete(
        Table table,
        IEnumerable<string> always,
        IReadOnlyList<(RiskColumns Columns, IEnumerable<string> Covariates)> risks,
        List<ModelWarning> warnings
    )
    {
        var mayBeBlank = risks.SelectMany(risk => risk.Columns.Offsets.Prepend(risk.Columns.Value));
        table = RowFilter.Complete(
            table,
            [.. NeededColumn.All(always), .. mayBeBlank.Select(name => new NeededColumn(name, MayBeBlank: true))],
            warnings
        );
        var gaps = risks
            .SelectMany(risk =>
            {
                var isHeld = risk.Columns.IsHeld(table);
                return risk
                    .Columns.Offsets.Concat(risk.Covariates)
                    .Select(table.Find)
                    .Distinct()
                    .Select(column => (column.Name, Rows: table.RowsWhere(row => isHeld(row) && table.IsMissing(column, row))));
            })
            .Where(gap => gap.Rows.Length > 0)
            .ToArray();
        var incomplete = gaps.SelectMany(gap => gap.Rows).ToHashSet();
        var names = string.Join(" or ", gaps.Select(gap => Wording.Quote(gap.Name)).Distinct());
        return RowFilter.Keep(table, row => !incomplete.Contains(row), $"a value is missing in {names}", warnings);
    }

    /// <summary>The panel without the rows that hold no cover. Notes count the covers that the others lack.</summary>
    public static Table Covered(Table table, IReadOnlyList<RiskColumns> risks)
    {
        foreach (var risk in risks)
        {
            CheckUnexposed(table, risk);
        }

        var unexposed = risks.Select(risk => risk.IsUnexposed(table)).ToArray();
        table = RowFilter.WithoutEmpty(table, row => Array.TrueForAll(unexposed, test => test(row)), "the exposure is 0");
        var held = risks.Select(risk => risk.IsHeld(table)).ToArray();
        foreach (var (risk, isHeld) in risks.Zip(held))
        {
            table.NoteRows(
                table.RowsWhere(row => !isHeld(row)),
                $"{Wording.Quote(table.Find(risk.Value).Name)} is blank or has no exposure",
                "That is taken as a cover that is not held. For a cover without claims, write 0."
            );
        }

        return RowFilter.WithoutEmpty(table, row => !HoldsAny(held, row), "no cover is held");
    }

    /// <summary>What is amiss if a risk's blanks seem to stand for its zeros, as a pivot table writes them. Otherwise null.</summary>
    public static string? BlanksForZeros(Table table, string period, RiskColumns risk, Support support)
    {
        var (isBlank, isUnexposed) = (RiskColumns.IsBlank(table, risk.Value), risk.IsUnexposed(table));
        if (support == Support.Positive || table.RowsWhere(row => isBlank(row) && !isUnexposed(row)) is [])
        {
            return null;
        }

        var values = table.OptionalNumbers(risk.Value);
        var least = values.Min();
        var place =
            least > 0 ? (ShouldHaveZeros(support, least.Value) ? "" : null)
            : PeriodWithoutZeros(table, period, values, isUnexposed) is { } label ? $" in the period {Wording.Quote(label)}"
            : null;
        return place is null ? null : NoZeros(table.Find(risk.Value).Name, place);
    }

    /// <summary>Whether values that go down to this and no further lack their zeros. Counts that are all well above 0 need have none.</summary>
    public static bool ShouldHaveZeros(Support support, double least) =>
        least > 0 && support != Support.Positive && (support != Support.Counts || least <= 2);

    /// <summary>The words for that.</summary>
    public static string NoZeros(string risk, string place) =>
        $"{Wording.Quote(risk)} has blanks and no 0{place}. A blank is a cover that is not held, so every cover would have had claims. "
        + "Write 0 for a period without claims, or give a cover that is not held the exposure 0.";

    /// <summary>A period with blanks, and with too many values to have no 0 by chance, given the share of zeros in the periods that have some.</summary>
    private static string? PeriodWithoutZeros(Table table, string period, double?[] values, Func<int, bool> isUnexposed)
    {
        var column = table.Find(period);
        var periods = table
            .RowsWhere(row => !isUnexposed(row) && !table.IsMissing(column, row))
            .GroupBy(
                row => table.Text(period, row).Trim(),
                row => values[row],
                (label, own) =>
                    (
                        Label: label,
                        Blanks: own.Count(value => value is null),
                        Zeros: own.Count(value => value == 0),
                        Claims: own.Count(value => value > 0)
                    )
            )
            .ToLookup(own => own.Zeros > 0);
        var withClaims = (periods[true].Sum(own => own.Claims) + 1.0) / (periods[true].Sum(own => own.Claims + own.Zeros) + 1.0);
        return periods[false].FirstOrDefault(own => own.Blanks > 0 && Math.Pow(withClaims, own.Claims) < 1e-5).Label;
    }

    private static bool HoldsAny(Func<int, bool>[] held, int row)
    {
        foreach (var isHeld in held)
        {
            if (isHeld(row))
            {
                return true;
            }
        }

        return false;
    }

    private static void CheckUnexposed(Table table, RiskColumns risk)
    {
        if (table.RowsWhere(risk.IsUnexposed(table)) is [_, ..] rows)
        {
            var unexposed = table.Select(rows);
            var values = unexposed.OptionalNumbers(risk.Value);
            unexposed.RefuseWhere(row => values[row] is not (null or 0), risk.Value, risk.ValueWithoutExposure);
        }
    }
}
