using System.Security.Cryptography;
using System.Text;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reports;

/// <summary>Lays a summary and its charts out as one HTML page that needs nothing else.</summary>
internal static class Page
{
    private static readonly string Style = Resource("report.css");

    private static readonly string Script = string.Join(
        "\n",
        Resource("plotly.LICENSE.txt"),
        Resource("plotly.min.js"),
        Resource("report.js")
    );

    /// <summary>The browser is told to fetch nothing, and to run no script but this one.</summary>
    private static readonly string Policy =
        "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:; "
        + $"script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)))}'";

    /// <summary>Loads and hashes the script, which the first page would otherwise wait for.</summary>
    public static void Prepare() => GC.KeepAlive(Policy);

    /// <summary>The warnings come first, then so many leading tables, the charts, and the other tables.</summary>
    public static string Render(Summary summary, IEnumerable<Chart> charts, int leading = 1) =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Text(summary.Title)}</title>
            <style>{Style}</style>
            </head>
            <body>
            <h1>{Text(summary.Title)}</h1>
            {Warnings(summary.Warnings)}
            {string.Concat(summary.Sections.Take(leading).Select(Table))}
            <div class="charts">
            {string.Concat(charts.Where(chart => chart.HasValues).Select(Figure))}</div>
            {string.Concat(summary.Sections.Skip(leading).Select(Table))}
            <script>{Script}</script>
            </body>
            </html>

            """;

    private static string Text(string text) => System.Net.WebUtility.HtmlEncode(Wording.Printable(text));

    private static string Each(string tag, IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => $"<{tag}>{Text(text)}</{tag}>"));

    private static string Note(string? note) => note is null ? "" : Each("p", [note]);

    private static string Warnings(IReadOnlyList<ModelWarning> warnings) =>
        warnings.Count == 0
            ? ""
            : $"<section class=\"warnings\"><h2>Warnings</h2><ul>{Each("li", warnings.Select(warning => warning.Message))}</ul></section>";

    private static string Table(Section section)
    {
        var opening = section.Header.Count == 0 ? "<table class=\"facts\">" : $"<table><tr>{Each("th", section.Header)}</tr>";
        var rows = string.Concat(section.Rows.Select(row => $"\n<tr>{Each("td", row)}</tr>"));
        return $"<section><h2>{Text(section.Title)}</h2>{opening}{rows}</table>{Note(section.Note)}</section>\n";
    }

    private static string Figure(Chart chart) =>
        $"<figure{(chart.IsWide ? " class=\"wide\"" : "")}><h2>{Text(chart.Title)}</h2><div class=\"chart\" data-figure=\"{Text(chart.ToFigure())}\"></div>{Note(chart.Note)}</figure>\n";

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);

        // A browser hashes a script after it has turned each line's end into a line feed.
        return reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal);
    }
}
