using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using NonLife.Data;

namespace NonLife.Reports;

/// <summary>Writes a chart as plotly.js takes it. The serialiser's reflection would take a tenth of a small job's time to start.</summary>
internal static class PlotlyFigure
{
    /// <summary>The colours are those of Okabe and Ito, which stay apart for the colour-blind.</summary>
    private static readonly (string Name, string Json)[] Style =
    [
        ("colorway", """["#0072b2","#d55e00","#009e73","#cc79a7","#e69f00","#56b4e9","#000000"]"""),
        ("font", """{"family":"system-ui, sans-serif","color":"#1f2933"}"""),
        ("margin", """{"l":60,"r":32,"t":30,"b":50}"""),
        ("modebar", """{"orientation":"v","remove":["select","lasso","zoomin","zoomout","autoscale"]}"""),
        ("legend", """{"orientation":"h","x":0,"y":1,"yanchor":"bottom"}"""),
    ];

    public static string ToFigure(this Chart chart)
    {
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteStartArray("data");
            List<double> xs = [];
            List<double> ys = [];
            foreach (var series in chart.Series.Where(series => series.HasValues))
            {
                WriteTrace(json, series, xs, ys, isSideways: chart.IsSideways);
            }

            if (chart.Backdrop is { } behind)
            {
                WriteTrace(json, behind, xs, [], isBackdrop: true);
            }

            if (chart.Grid is { } grid)
            {
                WriteHeatMap(json, grid);
            }

            json.WriteEndArray();
            json.WriteStartObject("layout");
            PlotlyAxes.Write(
                json,
                chart.IsSideways ? "yaxis" : "xaxis",
                chart.X,
                xs,
                chart.IsSideways ? ("autorange", "reversed")
                    : chart.Grid is null ? null
                    : ("side", "top"),
                chart.X.Scale == Scale.Percent,
                PlotlyAxes.Shortened(
                    chart.Grid?.Columns
                        ?? chart.Series.SelectMany(series => series.Points).Select(point => point.X).OfType<string>(),
                    chart.IsSideways
                )
            );
            PlotlyAxes.Write(
                json,
                chart.IsSideways ? "xaxis" : "yaxis",
                chart.Y,
                ys,
                chart.Grid is not null ? ("autorange", "reversed")
                    : chart.Backdrop is not null ? ("overlaying", "y2")
                    : null,
                !chart.IsStacked,
                PlotlyAxes.Shortened(chart.Grid?.Rows ?? [], isLevel: true)
            );
            if (chart.Backdrop is { } backdrop)
            {
                PlotlyAxes.WriteBackdrop(json, backdrop);
            }

            json.WriteString("barmode", chart.IsStacked ? "stack" : "group");
            foreach (var (name, value) in Style)
            {
                WriteFixed(json, name, value);
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    /// <summary>Plotly reads a label as markup, so a user's text is escaped for it as well as for the page.</summary>
    public static string Label(string text) =>
        Wording.Printable(text).Replace("&", "&amp;", StringComparison.Ordinal).Replace("<", "&lt;", StringComparison.Ordinal);

    public static void WriteFixed(Utf8JsonWriter json, string name, string value)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value);
    }

    /// <summary>A value that is not finite is null, which leaves a gap.</summary>
    private static void WriteNumber(Utf8JsonWriter json, double value, List<double> drawn)
    {
        if (double.IsFinite(value))
        {
            json.WriteNumberValue(value);
            drawn.Add(value);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    private static void WriteTrace(
        Utf8JsonWriter json,
        Series series,
        List<double> xs,
        List<double> ys,
        bool isBackdrop = false,
        bool isSideways = false
    )
    {
        json.WriteStartObject();
        json.WriteString("name", Label(series.Name));
        json.WriteString("type", series.Mark == Mark.Bars ? "bar" : "scatter");
        json.WriteString(
            "mode",
            series.Mark switch
            {
                Mark.Points => "markers",
                Mark.Joined => "lines+markers",
                _ => "lines",
            }
        );
        if (isSideways)
        {
            json.WriteString("orientation", "h");
        }

        json.WriteStartArray(isSideways ? "y" : "x");
        foreach (var (x, _) in series.Points)
        {
            if (x is string text)
            {
                json.WriteStringValue(Label(text));
            }
            else
            {
                WriteNumber(json, Convert.ToDouble(x, CultureInfo.InvariantCulture), xs);
            }
        }

        json.WriteEndArray();
        json.WriteStartArray(isSideways ? "x" : "y");
        foreach (var (_, y) in series.Points)
        {
            WriteNumber(json, y, ys);
        }

        json.WriteEndArray();
        if (series.Intervals is { } intervals)
        {
            WriteErrorBars(json, series.Points.Zip(intervals, (point, interval) => (point.Y, interval)), ys);
        }

        if (isBackdrop)
        {
            json.WriteString("yaxis", "y2");
            WriteFixed(json, "marker", """{"color":"#d9dee3"}""");
            WriteFixed(json, "line", """{"width":0}""");
            json.WriteString("fillcolor", "#d9dee3");
        }

        if (series.Mark == Mark.Guide)
        {
            WriteFixed(json, "line", """{"color":"#7b8794","dash":"dash","width":1}""");
        }
        else if (series.Mark == Mark.Area)
        {
            json.WriteString("fill", "toself");
            json.WriteNumber("opacity", 0.55);
        }

        json.WriteBoolean("showlegend", series.Mark != Mark.Guide);
        json.WriteEndObject();
    }

    private static void WriteErrorBars(Utf8JsonWriter json, IEnumerable<(double Y, ValueRange Interval)> points, List<double> ys)
    {
        json.WriteStartObject("error_y");
        foreach (var name in new[] { "array", "arrayminus" })
        {
            json.WriteStartArray(name);
            foreach (var (y, (lower, upper)) in points)
            {
                WriteNumber(json, name == "array" ? upper - y : y - lower, []);
            }

            json.WriteEndArray();
        }

        ys.AddRange(points.Select(point => point.Interval.Upper).Where(double.IsFinite));
        json.WriteNumber("thickness", 1);
        json.WriteEndObject();
    }

    /// <summary>The texts are drawn where they fit, and otherwise shown under the pointer.</summary>
    private static void WriteHeatMap(Utf8JsonWriter json, HeatMap grid)
    {
        void WriteList(string? name, int count, Action<int> writeItem)
        {
            if (name is not null)
            {
                json.WritePropertyName(name);
            }

            json.WriteStartArray();
            for (var k = 0; k < count; k++)
            {
                writeItem(k);
            }

            json.WriteEndArray();
        }

        void WriteCells(string name, Action<(double Colour, string Text)?> writeCell) =>
            WriteList(name, grid.Rows.Count, row =>
                WriteList(null, grid.Columns.Count, column => writeCell(grid.Cell(row, column)))
            );

        json.WriteStartObject();
        json.WriteString("type", "heatmap");
        WriteList("x", grid.Columns.Count, column => json.WriteStringValue(Label(grid.Columns[column])));
        WriteList("y", grid.Rows.Count, row => json.WriteStringValue(Label(grid.Rows[row])));
        WriteCells("z", cell => WriteNumber(json, Math.Round(cell?.Colour ?? double.NaN, 2), []));
        WriteCells("text", cell => json.WriteStringValue(Label(cell?.Text ?? "")));
        json.WriteString("texttemplate", grid.Columns.Count <= 20 && grid.Rows.Count <= 30 ? "%{text}" : "");
        json.WriteString("hovertemplate", "%{y}, %{x}: %{text}<extra></extra>");
        json.WriteBoolean("hoverongaps", false);
        json.WriteBoolean("showscale", grid.HasKey);
        WriteFixed(json, "colorscale", """[[0,"#3b97cc"],[0.5,"#f0f2f4"],[1,"#e8703a"]]""");
        WriteFixed(json, "textfont", """{"color":"#1f2933"}""");
        json.WriteNumber("zmin", -2.5);
        json.WriteNumber("zmax", 2.5);
        json.WriteNumber("xgap", 1);
        json.WriteNumber("ygap", 1);
        json.WriteEndObject();
    }
}
