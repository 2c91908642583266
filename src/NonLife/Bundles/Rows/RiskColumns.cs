using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>The columns that give a risk's value in a row, and tell whether the row holds its cover.</summary>
internal sealed record RiskColumns(string Value, string? Exposure, string? PriorRate)
{
    /// <summary>The columns that the mean is in proportion to.</summary>
    public IEnumerable<string> Offsets => new[] { Exposure, PriorRate }.OfType<string>();

    /// <summary>The fault of a value in a row that has no exposure.</summary>
    public RowFault ValueWithoutExposure
    {
        get
        {
            var offset = PriorRate is null ? "exposure" : "exposure or a priori rate";
            return new($"stands in a row whose {offset} is 0", $". Give the row its true {offset}.");
        }
    }

    /// <summary>The offsets that some risk lacks. One that all share cannot tell them apart, so there a blank is a missing value.</summary>
    public IEnumerable<string> OwnOffsets(Table table, IReadOnlyList<RiskColumns> risks) =>
        Offsets.Where(name => !risks.All(other => other.Offsets.Select(table.Find).Contains(table.Find(name))));

    /// <summary>The test of a row whose exposure or a priori rate is 0.</summary>
    public Func<int, bool> IsUnexposed(Table table)
    {
        var zeros = new bool[table.RowCount];
        foreach (var (row, offset) in Offsets.SelectMany(name => table.OptionalNumbers(name).Index()))
        {
            zeros[row] |= offset == 0;
        }

        return row => zeros[row];
    }

    /// <summary>The test of a row of a history that holds the cover: it has a value, and some exposure.</summary>
    public Func<int, bool> IsHeld(Table table)
    {
        var (isBlank, isUnexposed) = (IsBlank(table, Value), IsUnexposed(table));
        return row => !isBlank(row) && !isUnexposed(row);
    }

    /// <summary>The test of a blank cell. A spreadsheet's error is none, so that it is refused where it is read.</summary>
    public static Func<int, bool> IsBlank(Table table, string name)
    {
        var blanks = new bool[table.RowCount];
        var column = table.Find(name);
        foreach (var row in table.RowsWhere(row => table.IsMissing(column, row)))
        {
            blanks[row] = !Cells.IsErrorValue(table.Cell(column, row));
        }

        return row => blanks[row];
    }
}
