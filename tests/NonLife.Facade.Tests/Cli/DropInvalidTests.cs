using System.Text.Json.Nodes;
using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Every job that reads rows counts its invalid ones, and on request gives the result of the others.</summary>
public static class DropInvalidTests
{
    private const string Bundle =
        "--policy policy --period year --risks water,fire --margins poisson --copulas gaussian --most-trees 1";

    /// <summary>The faults are cells, as column=text. The first comes twice, and each goes into a row of its own.</summary>
    [Test(
        "claims.csv",
        "ibnr {} --occurred occurred --reported reported --valuation 2025-12-31 --components 1",
        "reported=2001-01-01 occurred= occurred=soon"
    )]
    [Test(
        "claims.csv",
        "severity fit {} --loss loss --deductible deductible --limit limit --components 1",
        "loss=-5 deductible=-1 limit=1 loss=5k"
    )]
    [Test("claims.csv", "severity price docs/examples/severity.model.json {} --deductibles 500", "vehicle=boat vehicle=")]
    [Test(
        "panel.csv",
        "mixture fit {} --responses water --experts poisson --exposure value --components 1",
        "water=0.5 water=-1 value=-1"
    )]
    [Test("panel.csv", "mixture predict docs/examples/joint.model.json {} --given water", "water=-1 value=0 kind=farm")]
    [Test("panel.csv", "mixture simulate docs/examples/joint.model.json {} --draws 2", "value=x kind=farm")]
    [Test("panel.csv", "bundle fit {} " + Bundle, "water=-1 fire=0.5 year=never policy=")]
    [Test("panel.csv", "bundle price docs/examples/bundle.model.json {} docs/examples/renewals.csv", "water=-1 kind=farm")]
    [Test("renewals.csv", "bundle price docs/examples/bundle.model.json docs/examples/panel.csv {}", "value=-1 kind=farm")]
    [Test(
        "portfolio.csv",
        "credit loss {} --factors docs/examples/factors.csv --group-by cluster --unit 5000",
        "economy=2 lgd=60 pd=-1 cluster="
    )]
    [Test("lifetimes.csv", "credit frequency {} --by grade", "default=2 exit=-1 entry=99 grade=")]
    [Test("ledger.csv", "credit latent {} --until 2025-12-31 --segment trade", "due_date=2001-01-01 buyer= issue_date=x")]
    [Test("ratings.csv", "credit migration {} --default D --withdrawn NR --method duration", "date=x obligor= rating=")]
    [Test("trade-claims.csv", "credit series docs/examples/invoices.model.json {}", "claims=-1 segment=toys")]
    [Test("bonds.csv", "surety capital {} --valuation 2025-12-31", "end_date=2001-01-01 exposure=-1 premium=")]
    [Test("liability-claims.csv", "treaty reduce {} --submission 2025-07-01 --years 2013..2024", "as_of_date=2001-01-01 paid=-1")]
    [Test("large-losses.csv", "treaty tail {}", "loss=-1")]
    [Test("fire-profile.csv", "treaty exposure {} --loss-ratio 0.6 --retention 1e5 --limit 4e6", "curve=-1 premium=-1")]
    public static void A_job_refuses_with_a_count_and_drops_to_the_result_of_the_sound_rows(
        string name,
        string command,
        string faults
    )
    {
        using var folder = new Folder();
        var lines = File.ReadAllLines(Repository.Example(name));
        var (header, cells) = (lines[0].Split(','), faults.Split(' ').Select(fault => fault.Split('=')).ToArray());
        var spoilt = cells
            .Prepend(cells[0])
            .Select((cell, k) => (Row: k == 1 ? lines.Length - 1 : k + 1, Cell: cell))
            .ToDictionary();
        string Spoil(string line, int row) =>
            spoilt.TryGetValue(row, out var cell)
                ? string.Join(',', line.Split(',').Select((text, k) => header[k] == cell[0] ? cell[1] : text))
                : line;
        Run On(IEnumerable<string> rows, params string[] flags) =>
            Run.On(string.Join('\n', rows), [.. command.Split(' '), .. flags]);

        On(lines.Select((line, row) => row == 1 || row == lines.Length - 1 ? Spoil(line, row) : line))
            .Refused("row 1 (line 2)", "2 rows have this fault", "--drop-invalid");
        var result = On(lines.Select(Spoil), "--drop-invalid", "--json", "--csv", folder["rows.csv"]).Json;
        Assert.Equal(
            spoilt.Keys.Order(),
            result["invalidRows"]!.AsArray().SelectMany(reason => reason!["rows"]!.AsArray().Select(row => (int)row!)).Order()
        );
        Assert.Equal(
            cells.Length,
            result["warnings"]!.AsArray().Count(warning => warning!.ToString().Contains("invalid row", StringComparison.Ordinal))
        );
        Assert.Equal(Figures(On(lines.Where((_, row) => !spoilt.ContainsKey(row)), "--json").Json), Figures(result));

        var marked = Table.Read(folder["rows.csv"], new() { Totals = Totals.Keep, HeaderLine = 1 });
        Assert.Equal(
            command.Split(' ')[1] is "series" or "migration" ? null : spoilt.Count,
            marked.Has("invalid") ? marked.PresentRows("invalid").Length : (int?)null
        );
    }

    [Test]
    public static void Reports_before_their_accidents_are_counted_and_marked_in_their_places()
    {
        string[] command =
        [
            .. Samples.IbnrCommand(Samples.Fault("negative-delays.csv")),
            "--calendar",
            "none",
            "--components",
            "1",
            "--prior",
            "none",
        ];
        Run.Of(command).Refused("row 6 (line 7)", "3 rows have this fault", "--drop-invalid");
        var result = Run.Of([.. command, "--drop-invalid", "--json"]).Json;
        Assert.Equal(188.86, (double)result["ibnr"]!, 2);
        Assert.StartsWith(
            "Left out 3 invalid rows of 3,856, the first being row 6: 'reported' is before the occurrence.",
            (string)result["warnings"]![0]!
        );
        var rows = Samples.Csv(Run.Of([.. command, "--drop-invalid", "--csv", "-"]).Output);
        Assert.Equal(Enumerable.Range(1, 3856).Select(row => (double)row), rows.GetNumbers("row"));
        Assert.Equal([5, 77, 300], rows.PresentRows("invalid"));
    }

    [Test]
    public static void A_submissions_claims_are_screened_too()
    {
        var losses = File.ReadAllText(Repository.Example("fire-losses.csv"));
        var spoilt = $"{losses}X,2020-05-01,2020-04-01,900000\n{losses.Split('\n')[1]}\n";
        Samples.RateFire(text => text, losses: spoilt).Refused("comes twice", "--drop-invalid");
        Assert.Equal(
            Figures(Samples.RateFire(text => text).Json),
            Figures(Samples.RateFire(text => text, null, spoilt, "--drop-invalid").Json)
        );
    }

    [Test]
    public static void So_are_a_suretys_requests()
    {
        string[] command =
        [
            .. "surety capital docs/examples/bonds.csv --valuation 2025-12-31 --requests {} --allowance 20000 --json".Split(' '),
            .. "--lgd 0.3 --cost-of-capital 0.06 --expense-ratio 0.2".Split(' '),
        ];
        var requests = File.ReadAllText(Repository.Example("requests.csv"));
        var spoilt = requests + "C001,-5,0.1,2,,,,,\n";
        Run.On(spoilt, command).Refused("row 5 (line 6)", "--drop-invalid");
        Assert.Equal(Figures(Run.On(requests, command).Json), Figures(Run.On(spoilt, [.. command, "--drop-invalid"]).Json));
    }

    [Test]
    public static void A_series_loses_the_whole_period_of_an_invalid_row_unless_its_periods_must_follow_each_other()
    {
        var lines = File.ReadAllLines(Repository.Example("defaults.csv"));
        string[] command = ["credit", "calibrate", "{}", "--periods-per-horizon", "4", "--json"];
        var period = lines[41].Split(',')[0];
        var spoilt = string.Join('\n', lines.Select((line, row) => row == 41 ? line[..line.LastIndexOf(',')] + ",-1" : line));
        var others = lines.Skip(1).Where(line => !line.StartsWith(period, StringComparison.Ordinal));
        var expected = Run.On(string.Join('\n', [lines[0], .. others.Select(line => $"no date {line}")]), command).Json;
        Assert.Equal(
            expected["covariance"]!.ToString(),
            Run.On(spoilt, [.. command, "--drop-invalid"]).Json["covariance"]!.ToString()
        );
        var undated = string.Join('\n', lines.Select((line, row) => row == 41 ? line[period.Length..] : line));
        Assert.Equal(
            expected["covariance"]!.ToString(),
            Run.On(undated, [.. command, "--drop-invalid"]).Json["covariance"]!.ToString()
        );
        Run.On(spoilt, [.. command, "--drop-invalid", "--autocorrelated"]).Refused($"lacks '{period}'");
    }

    [Test]
    public static void A_fault_of_every_row_is_no_case_for_dropping() =>
        Assert.DoesNotContain("--drop", Run.On("loss\n-1\n-2", "severity", "fit", "{}", "--loss", "loss").Error);

    [Test]
    public static void In_code_the_error_lists_the_rows_and_names_the_option()
    {
        ObligorSpell[] spells = [new(0, 1, true), new(3, 2, false), new(0, 4, false) { Weight = 3 }, new(5, 1, true)];
        var error = Assert.Throws<InputException>(() => DefaultFrequency.Estimate(spells));
        Assert.Equal([2, 4], error.Rows);
        Assert.Equal(nameof(FrequencyOptions.DropInvalid), error.Setting);
        var result = DefaultFrequency.Estimate(spells, new() { DropInvalid = true, At = [1] });
        Assert.Equal((0.25, WarningKind.RowsLeftOut), (result.Groups[0].Estimates[0].Probability, result.Warnings[0].Kind));
    }

    /// <summary>The document without what names rows, whose numbers differ between two files.</summary>
    private static string Figures(JsonNode document)
    {
        var figures = document.DeepClone().AsObject();
        Array.ForEach(["warnings", "warningKinds", "invalidRows"], key => figures.Remove(key));
        return string.Join(
            '\n',
            figures.ToString().Split('\n').Where(line => !line.Contains("\"row\":", StringComparison.Ordinal))
        );
    }
}
