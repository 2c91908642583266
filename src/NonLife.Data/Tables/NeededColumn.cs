namespace NonLife.Data;

/// <summary>A column that a job reads, and whether a blank in it has a meaning, such as "no limit".</summary>
/// <param name="Name">The column.</param>
/// <param name="MayBeBlank">Whether a blank has a meaning.</param>
/// <param name="OtherEnd">For one end of a range, the column of the other. Two blanks are no range, but a missing value.</param>
internal sealed record NeededColumn(string Name, bool MayBeBlank = false, string? OtherEnd = null)
{
    public static implicit operator NeededColumn(string name) => new(name);

    /// <summary>Those of the columns that are named, each needed in every row.</summary>
    public static IEnumerable<NeededColumn> All(params IEnumerable<string?> names) =>
        names.OfType<string>().Select(name => new NeededColumn(name));

    /// <summary>The test of a row that lacks its value.</summary>
    public Func<int, bool> Lacks(Table table)
    {
        var (column, other) = (table.Find(Name), OtherEnd is null ? null : table.Find(OtherEnd));
        return row =>
            table.IsMissing(column, row)
            && (!MayBeBlank || Cells.IsErrorValue(table.Cell(column, row)) || (other is not null && table.IsMissing(other, row)));
    }
}
