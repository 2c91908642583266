namespace NonLife.Reports;

/// <summary>How a series is drawn.</summary>
internal enum Mark
{
    Bars,
    Points,
    Line,
    Joined,

    /// <summary>A tinted area inside a closed outline.</summary>
    Area,

    /// <summary>A grey dashed line to compare with, left out of the legend.</summary>
    Guide,
}

internal enum Scale
{
    Linear,
    Log,
    Category,
    Percent,
    Year,

    /// <summary>Dates, written year-month-day.</summary>
    Date,

    /// <summary>Linear, with large amounts shortened to k, M and B.</summary>
    Amount,
}

internal sealed record Axis(string Title, Scale Scale = Scale.Linear);

/// <summary>Points whose x is a number or a label. A value that is not finite leaves a gap.</summary>
internal sealed record Series(string Name, Mark Mark, IReadOnlyList<(object X, double Y)> Points)
{
    public static Series Of<T>(string name, Mark mark, IEnumerable<T> items, Func<T, object> x, Func<T, double?> y) =>
        new(name, mark, [.. items.Select(item => (x(item), y(item) ?? double.NaN))]);

    /// <summary>The area between two curves, over the items that have both.</summary>
    public static Series Band<T>(string name, IEnumerable<T> items, Func<T, object> x, Func<T, ValueRange?> range)
    {
        var known = items.Where(item => range(item) is not null).Select(item => (X: x(item), Range: range(item)!)).ToArray();
        return new(
            name,
            Mark.Area,
            [
                .. known.Select(point => (point.X, point.Range.Lower)),
                .. Enumerable.Reverse(known).Select(point => (point.X, point.Range.Upper)),
            ]
        );
    }

    /// <summary>For each point, the ends of its error bar. Without them there are no bars.</summary>
    public IReadOnlyList<ValueRange>? Intervals { get; init; }

    public bool HasValues => Points.Any(point => double.IsFinite(point.Y));
}

/// <summary>Cells with a text and a colour, which is a number of standard deviations either side of 0. A null cell is left empty.</summary>
internal sealed record HeatMap(
    IReadOnlyList<string> Rows,
    IReadOnlyList<string> Columns,
    Func<int, int, (double Colour, string Text)?> Cell
)
{
    /// <summary>Whether a bar gives the colours' numbers. It is left out where the colours only echo the texts.</summary>
    public bool HasKey { get; init; } = true;
}

/// <summary>A titled chart, with a note on how to read it.</summary>
internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series, string? Note = null)
{
    /// <summary>Whether bars lie on each other, and not side by side.</summary>
    public bool IsStacked { get; init; }

    /// <summary>Whether it takes the page's whole width.</summary>
    public bool IsWide { get; init; }

    /// <summary>Whether the categories run down the left, with the bars lying, so that long names can be read.</summary>
    public bool IsSideways { get; init; }

    /// <summary>Grey bars or an area behind the series, such as the exposure, on an axis of their own at the right.</summary>
    public Series? Backdrop { get; init; }

    /// <summary>A heat map, in place of series.</summary>
    public HeatMap? Grid { get; init; }

    public bool HasValues => Grid is not null || Series.Any(series => series.HasValues);
}
