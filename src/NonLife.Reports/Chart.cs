using NonLife.Data;
using NonLife.ModelFiles;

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

    public bool HasValues => Points.Any(point => double.IsFinite(point.Y));
}

/// <summary>A titled chart, with a note on how to read it.</summary>
internal sealed record Chart(string Title, Axis X, Axis Y, IReadOnlyList<Series> Series, string? Note = null)
{
    /// <summary>The colours of Okabe and Ito, which stay apart for the colour-blind.</summary>
    private static readonly string[] Palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

    private static readonly string[] IdleTools = ["select", "lasso", "zoomin", "zoomout", "autoscale"];

    /// <summary>Whether bars lie on each other, and not side by side.</summary>
    public bool IsStacked { get; init; }

    /// <summary>The figure as plotly.js takes it.</summary>
    public string ToFigure() =>
        Json.WriteCompact(
            new
            {
                data = Series.Where(series => series.HasValues).Select(Trace),
                layout = new
                {
                    xaxis = Layout(X, Series.SelectMany(series => series.Points).Select(point => point.X).OfType<double>()),
                    yaxis = Layout(Y, Series.SelectMany(series => series.Points).Select(point => point.Y)),
                    colorway = Palette,
                    barmode = IsStacked ? "stack" : "group",
                    font = new { family = "system-ui, sans-serif", color = "#1f2933" },
                    margin = new
                    {
                        l = 60,
                        r = 32,
                        t = 30,
                        b = 50,
                    },
                    modebar = new { orientation = "v", remove = IdleTools },
                    legend = new
                    {
                        orientation = "h",
                        x = 0,
                        y = 1,
                        yanchor = "bottom",
                    },
                },
            }
        );

    /// <summary>Plotly reads a label as markup, so a user's text is escaped for it as well as for the page.</summary>
    private static string Label(string text) =>
        Wording.Printable(text).Replace("&", "&amp;", StringComparison.Ordinal).Replace("<", "&lt;", StringComparison.Ordinal);

    private static object Trace(Series series) =>
        new
        {
            name = Label(series.Name),
            type = series.Mark == Mark.Bars ? "bar" : "scatter",
            mode = series.Mark switch
            {
                Mark.Points => "markers",
                Mark.Joined => "lines+markers",
                _ => "lines",
            },
            x = series.Points.Select(point => point.X is string text ? Label(text) : point.X),
            y = series.Points.Select(point => point.Y),
            line = series.Mark == Mark.Guide
                ? new
                {
                    color = "#7b8794",
                    dash = "dash",
                    width = 1,
                }
                : null,
            fill = series.Mark == Mark.Area ? "toself" : null,
            opacity = series.Mark == Mark.Area ? 0.55 : (double?)null,
            showlegend = series.Mark != Mark.Guide,
        };

    private static bool SpansDecades(IEnumerable<double> values) =>
        values.Where(double.IsNormal).ToArray() is { Length: > 0 } drawn && drawn.Max() > 100 * drawn.Min();

    private static object Layout(Axis axis, IEnumerable<double> values) =>
        new
        {
            title = new { text = Label(axis.Title), standoff = 8 },
            type = axis.Scale switch
            {
                Scale.Log => "log",
                Scale.Category => "category",
                Scale.Date => "date",
                _ => "linear",
            },
            tickformat = axis.Scale switch
            {
                Scale.Percent => ".3~%",
                Scale.Year => "d",
                Scale.Category or Scale.Amount or Scale.Date => "",
                _ => ",~r",
            },

            // Left alone, a log axis also labels 2 and 5 in each decade, and long labels run together.
            dtick = axis.Scale == Scale.Log && SpansDecades(values) ? 1 : (int?)null,
            automargin = true,
            zeroline = false,
        };
}
