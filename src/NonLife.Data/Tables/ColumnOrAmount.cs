using System.Text;

namespace NonLife.Data;

/// <summary>A setting that names a column of the table, or gives one amount for all its rows.</summary>
internal sealed record ColumnOrAmount(Table Table, string Text, string Setting)
{
    public bool IsColumn => Amount is null;

    private double? Amount => !Table.Has(Text) && Cells.TryNumber(Encoding.UTF8.GetBytes(Text), out var amount) ? amount : null;

    public double[] Read(bool allowInfinity = false) =>
        Amount is { } amount ? [.. Enumerable.Repeat(amount, Table.RowCount)] : Table.Numbers(Text, allowInfinity);

    public InputException Refuse(int row, string problem) =>
        IsColumn
            ? Table.Refuse(row, Text, problem)
            : Table.Source.Error($"in row {Table.RowNumber(row)}, {Wording.Quote(Text)} {problem}", setting: Setting);
}
