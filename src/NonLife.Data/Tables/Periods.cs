namespace NonLife.Data;

/// <summary>A column read as equal periods that follow each other.</summary>
/// <param name="Labels">The periods, in order.</param>
/// <param name="Codes">Each row's place among them.</param>
/// <param name="IsChecked">False if the labels tell no order, so that the rows' own was taken and a gap cannot show.</param>
/// <param name="Months">The length of a period, if the labels tell it.</param>
internal sealed record Periods(string[] Labels, int[] Codes, bool IsChecked, long? Months)
{
    /// <summary>The periods that have lost a row as invalid. Some may have none left.</summary>
    public IReadOnlySet<int> Thinned { get; init; } = new HashSet<int>();

    /// <summary>The mean length of a period in days, if the labels tell it.</summary>
    public double? Days { get; init; }

    /// <summary>A row that was left out for a fault in another column still shows that its period is not missing.</summary>
    /// <exception cref="InputException">A period is missing between two others.</exception>
    public static Periods Read(Table table, string column)
    {
        var name = table.Find(column).Name;
        if (
            table.Source.LeftOut.Where(invalid => invalid.Column != name).Select(invalid => invalid.Rows).ToArray()
            is not [_, ..] others
        )
        {
            return OfRows(table, column);
        }

        var whole = table.Joined(others);
        var periods = OfRows(whole, column);
        var codes = whole.SourceRows.Zip(periods.Codes).ToDictionary();
        return periods with
        {
            Codes = Array.ConvertAll(table.SourceRows, row => codes[row]),
            Thinned = others.SelectMany(own => own.SourceRows).Select(row => codes[row]).ToHashSet(),
        };
    }

    private static Periods OfRows(Table table, string column)
    {
        var written = PeriodStyle.Labels(table, column).InOrderOfRows();
        foreach (var style in PeriodStyle.All)
        {
            if (style.PlaceAll(written.Levels) is { } places)
            {
                var ordered = written
                    .Levels.Zip(places, (label, at) => (Label: label, At: at))
                    .OrderBy(period => period.At)
                    .ToArray();
                var gaps = ordered.Zip(ordered.Skip(1), (before, after) => after.At - before.At).ToArray();
                var step = gaps.DefaultIfEmpty().Min();
                string[] labels = [.. ordered.Select(period => period.Label)];
                return Array.FindIndex(gaps, gap => gap != step) is >= 0 and var k
                    ? throw table.Source.Error(
                        $"in the column {Wording.Quote(column)}, a period is missing between {Wording.Quote(labels[k])} and {Wording.Quote(labels[k + 1])}. "
                            + "Periods must be equal and follow each other.",
                        column
                    )
                    : new(labels, written.Recode(labels).Codes, IsChecked: true, style.Unit == PeriodUnit.Months ? step : null)
                    {
                        Days =
                            step == 0 || style.Unit == PeriodUnit.Count ? null
                            : style.Unit == PeriodUnit.Months ? step * 365.25 / 12
                            : step,
                    };
            }
        }

        return new(written.Levels, written.Codes, IsChecked: false, null);
    }
}
