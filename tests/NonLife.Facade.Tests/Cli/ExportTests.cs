using System.Globalization;
using System.Text.RegularExpressions;

namespace NonLife.Facade.Tests;

/// <summary>Each command on its example files as a German spreadsheet saves them.</summary>
public static partial class ExportTests
{
    [Test("ibnr claims.csv --occurred occurred --reported reported --valuation 2025-12-31 --formula age --components 1")]
    [Test("severity fit claims.csv --loss loss --deductible deductible --limit limit --formula factor(limit) --components 1")]
    [Test("mixture predict joint.model.json policies.csv --given water")]
    [Test("bundle price bundle.model.json panel.csv renewals.csv")]
    [Test("credit loss portfolio.csv --factors factors.csv")]
    [Test("credit calibrate defaults.csv --periods-per-horizon 4")]
    [Test("credit migration ratings.csv --default D --withdrawn NR")]
    [Test("credit frequency lifetimes.csv")]
    [Test("credit latent ledger.csv --until 2025-12-31 --method mmmm")]
    [Test("surety capital bonds.csv --valuation 2025-12-31")]
    [Test("treaty reduce liability-claims.csv --submission 2025-07-01 --years 2013..2024")]
    [Test("treaty rate fire.submission.json")]
    [Test("treaty tail large-losses.csv")]
    [Test("treaty exposure fire-profile.csv --loss-ratio 0.6 --retention 1e6,5e6 --limit 4e6,7e6")]
    public static void The_result_is_that_of_the_clean_files(string command)
    {
        using var folder = new Folder();
        foreach (var path in Directory.GetFiles(Repository.Example("")))
        {
            var text = File.ReadAllText(path);
            File.WriteAllText(
                folder[Path.GetFileName(path)],
                path.EndsWith(".csv", StringComparison.Ordinal) ? Exported(text) : text,
                System.Text.Encoding.Unicode
            );
        }

        Run On(Func<string, string> place, params string[] flags) =>
            Run.Of([
                .. command.Split(' ').Select(word => File.Exists(Repository.Example(word)) ? place(word) : word),
                "--json",
                .. flags,
            ]);
        var exported = On(name => folder[name], "--decimal-mark", "comma");
        Assert.Equal(On(name => Repository.Example(name)).Succeeded().Output, exported.Output);
        Assert.Contains("note: ", exported.Error);
    }

    [Test("loss\n\"1,234\"\n850\n", "--decimal-mark")]
    [Test("name,loss\na,1\nb,2\nTotal,3\n", "--totals")]
    public static void What_a_file_leaves_open_names_its_flag(string text, string flag) =>
        Run.On(text, "severity", "fit", "{}", "--loss", "loss").Refused(flag);

    private static string Exported(string clean)
    {
        var german = CultureInfo.GetCultureInfo("de-DE");
        string Cell(string text) =>
            DateOnly.TryParseExact(text, "O", out var date) ? date.ToString("dd.MM.yyyy", german) + " 00:00"
            : Amount().IsMatch(text) ? decimal.Parse(text, CultureInfo.InvariantCulture).ToString("#,0.############", german)
            : text;
        return "Export für das Aktuariat;\r\n;\r\n"
            + string.Concat(clean.Split('\n').Select(line => string.Join("; ", line.Split(',').Select(Cell)) + ";\r\n"));
    }

    /// <summary>Any number but a year.</summary>
    [GeneratedRegex(@"^(?!20[0-9]{2}$)[0-9]+(\.[0-9]+)?$")]
    private static partial Regex Amount();
}
