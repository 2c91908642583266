using System.Text;

namespace NonLife.Data;

/// <summary>A setting that names a column of the table, or gives one amount for all its rows.</summary>
internal sealed record ColumnOrAmount(Table Table, string Text, string Setting)
{
    public bool IsColumn => Amount is null;

    /// <summary>The one amount, or null for a column.</summary>
    public double? Amount => !Table.Has(Text) && Cells.TryNumber(Encoding.UTF8.GetBytes(Text), out var amount) ? amount : null;

    /// <summary>Where most values are over their bound, the column is in another unit: its rows are sound, and the few that pass are misread.</summary>
    public static bool IsInOtherUnit(double[] values, double most) =>
        2 * values.Count(value => value > most) > values.Count(value => value > 0);

    public double[] Read(bool allowInfinity = false) =>
        Amount is { } amount ? [.. Enumerable.Repeat(amount, Table.RowCount)] : Table.Numbers(Text, allowInfinity);

    /// <summary>A bound for each row, where a blank cell is none.</summary>
    public double[] Bounds(double unbounded, string meaning) =>
        IsColumn ? Table.Bounds(new(Text, MayBeBlank: true), unbounded, meaning) : Read();

    /// <summary>Raises if any row is faulty. If the one amount is at fault in every row, the setting is to blame, and no row.</summary>
    public void RefuseWhere(Func<int, bool> isFaulty, Func<int, RowFault> describe)
    {
        if (IsColumn)
        {
            Table.RefuseWhere(isFaulty, Text, describe);
        }
        else if (Table.RowsWhere(isFaulty) is [var first, ..] rows && describe(first) is var fault)
        {
            throw rows.Length == Table.RowCount
                ? Table.Source.Error(
                    $"in row {Table.RowNumber(first)}, {Wording.Quote(Text)} {fault.Rule}{fault.Rest}",
                    setting: Setting
                )
                : Table.Refuse(rows, Text, Wording.Quote(Text), fault with { Setting = Setting });
        }
    }
}
