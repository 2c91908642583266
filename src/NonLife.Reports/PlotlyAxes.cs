using System.Globalization;
using System.Text.Json;

namespace NonLife.Reports;

/// <summary>Writes a chart's axes as plotly.js takes them, with ranges and ticks that suit what was drawn.</summary>
internal static class PlotlyAxes
{
    /// <summary>The backdrop keeps to the lower two fifths of the chart, and so do its ticks.</summary>
    public static void WriteBackdrop(Utf8JsonWriter json, Series backdrop)
    {
        var most = backdrop.Points.Select(point => point.Y).Where(double.IsFinite).DefaultIfEmpty().Max();
        json.WriteStartObject("yaxis2");
        json.WriteString("side", "right");
        json.WriteStartArray("range");
        json.WriteNumberValue(0);
        json.WriteNumberValue(2.5 * most);
        json.WriteEndArray();
        PlotlyFigure.WriteFixed(json, "tickvals", $"[0,{most.ToString("G2", CultureInfo.InvariantCulture)}]");
        json.WriteBoolean("showgrid", false);
        json.WriteBoolean("zeroline", false);
        json.WriteBoolean("automargin", true);
        PlotlyFigure.WriteFixed(json, "tickfont", """{"color":"#7b8794"}""");
        json.WriteEndObject();
    }

    /// <summary>
    /// The range of an axis whose values are all but equal. Left alone, it would magnify their last digits until every tick reads
    /// the same, or reach 1 either side of them, which takes a probability to 200%.
    /// </summary>
    private static double[]? FlatRange(Scale scale, List<double> drawn)
    {
        if (scale is not (Scale.Linear or Scale.Percent or Scale.Amount) || drawn.Count == 0)
        {
            return null;
        }

        var (least, most) = (drawn.Min(), drawn.Max());
        var top = most == 0 || (scale == Scale.Percent && most is > 0.8 and < 1.0001) ? 1 : 1.25 * most;
        return least >= 0 && most - least <= 1e-4 * most ? [-0.04 * top, 1.04 * top] : null;
    }

    /// <summary>
    /// An axis's labels with the long ones cut in the middle, since their room is taken from the plot. It is empty if they can stay as they are.
    /// Level labels are always given, so that none is passed over.
    /// </summary>
    public static (string Whole, string Shown)[] Shortened(IEnumerable<string> labels, bool isLevel)
    {
        var most = isLevel ? 30 : 22;
        string Cut(string label) =>
            new StringInfo(label.TrimEnd('\u00a0')) is var text && text.LengthInTextElements > most
                ? $"{text.SubstringByTextElements(0, most - 8)}…{text.SubstringByTextElements(text.LengthInTextElements - 7)}"
                : label;

        string[] all = [.. labels.Distinct()];
        var stride = 1 + (all.Length - 1) / 30;
        return isLevel || all.Any(label => label.Length > most)
            ? [.. all.Where((_, k) => k % stride == 0).Select(label => (label, Cut(label)))]
            : [];
    }

    private static void WriteLabels(Utf8JsonWriter json, string name, IEnumerable<string> labels)
    {
        json.WriteStartArray(name);
        foreach (var label in labels)
        {
            json.WriteStringValue(PlotlyFigure.Label(label));
        }

        json.WriteEndArray();
    }

    /// <summary>The axis of a heat map, or of series over a backdrop, has one setting of its own, and no lines.</summary>
    public static void Write(
        Utf8JsonWriter json,
        string name,
        Axis axis,
        List<double> drawn,
        (string Name, string Value)? own,
        bool mayFixRange,
        (string Whole, string Shown)[] labels
    )
    {
        json.WriteStartObject(name);
        if (labels.Length > 0)
        {
            WriteLabels(json, "tickvals", labels.Select(label => label.Whole));
            WriteLabels(json, "ticktext", labels.Select(label => label.Shown));
        }

        if (own is var (setting, value))
        {
            json.WriteString(setting, value);
            json.WriteString("ticks", "");
            json.WriteBoolean("showgrid", false);
        }

        json.WriteStartObject("title");
        json.WriteString("text", PlotlyFigure.Label(axis.Title));
        json.WriteNumber("standoff", 8);
        json.WriteEndObject();
        json.WriteString(
            "type",
            axis.Scale switch
            {
                Scale.Log => "log",
                Scale.Category => "category",
                Scale.Date => "date",
                _ => "linear",
            }
        );
        json.WriteString(
            "tickformat",
            axis.Scale switch
            {
                Scale.Percent => ".3~%",
                Scale.Year => "d",
                Scale.Category or Scale.Amount or Scale.Date => "",
                _ => ",~r",
            }
        );

        // Left alone, a log axis labels 2 and 5 in each decade, or on a short range every digit, and the labels run together.
        var span =
            axis.Scale == Scale.Log && drawn.FindAll(double.IsNormal) is [_, ..] positive ? positive.Max() / positive.Min() : 0;
        if (span > 5)
        {
            PlotlyFigure.WriteFixed(json, "dtick", span > 100 ? "1" : "\"D2\"");
        }

        if (mayFixRange && FlatRange(axis.Scale, drawn) is [var lower, var upper])
        {
            json.WriteStartArray("range");
            json.WriteNumberValue(lower);
            json.WriteNumberValue(upper);
            json.WriteEndArray();
        }

        json.WriteBoolean("automargin", true);
        json.WriteBoolean("zeroline", false);
        json.WriteEndObject();
    }
}
