using System.Globalization;
using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Facade.Tests;

public static class CommandTests
{
    private static readonly string[] Quick = ["--components", "2", "--starts", "4"];

    [Test]
    public static void Ibnr_gives_the_reference_optimum()
    {
        var json = Run.Of([
            "ibnr",
            Repository.Reference("mixtures/case-b/claims.csv"),
            "--occurred",
            "ACCIDENT_DATE",
            "--reported",
            "report_date",
            "--valuation",
            "2023-12-31",
            "--formula",
            "x1 + x2",
            "--prior",
            "none",
            "--within",
            "30",
            "--json",
            .. Quick,
        ]).Json;
        Assert.Equal((18_897, 2, true), ((int)json["observations"]!, (int)json["components"]!, (bool)json["converged"]!));
        Assert.Equal(-73_078.676, (double)json["logLikelihood"]!, 0.001);
        Assert.Equal(1136.1, (double)json["ibnr"]!, 0.1);
        Assert.Equal(290.4, (double)json["within"]![0]!["ibnr"]!, 0.1);
        Assert.Empty(json["warnings"]!.AsArray());
    }

    [Test]
    public static void The_default_fit_to_the_fund_is_sound_and_explains_itself()
    {
        var json = Run.Of(
            "severity",
            "fit",
            Repository.RealData("lgpif-claims.csv"),
            "--loss",
            "Claim",
            "--deductible",
            "Deduct",
            "--formula",
            "EntityType",
            "--json"
        ).Json;
        Assert.Equal((3330, 3, true), ((int)json["observations"]!, (int)json["components"]!, (bool)json["converged"]!));
        Assert.Equal([1000, 2000], json["pointMasses"]!.AsArray().Select(mass => (double)mass!["amount"]!));
        Assert.Equal(21_583, (double)json["fittedMean"]!, 1.0);
        Assert.Equal(27_796, (double)json["observedMean"]!, 0.5);
        Assert.Contains("2,928 rows", (string)json["warnings"]![0]!);
        Assert.DoesNotContain("boundaryEstimate", json["warningKinds"]!.AsArray().Select(kind => (string?)kind));
    }

    [Test]
    public static void A_saved_fit_prices_as_the_library_does()
    {
        using var folder = new Folder();
        var fit = Run.Of([
            .. Samples.FitCommand(Samples.ClaimsPath),
            "--formula",
            "vehicle",
            "--save",
            folder["model.json"],
            "--json",
            .. Quick,
        ]).Json;
        Assert.True(fit.AsObject().TryGetPropertyValue("boxCox", out var power) && power is null);

        var profiles = Repository.Example("profiles.csv");
        var json = Run.Of([
            .. Samples.PriceCommand(folder["model.json"], profiles),
            "--limit",
            "9000",
            "--json",
            "--csv",
            folder["prices.csv"],
        ]).Json;
        var expected = Severity
            .Price(
                MixtureModel.Load(folder["model.json"]),
                Table.Read(profiles),
                new() { Deductibles = [500, 1000], Limit = 9000 }
            )
            .Rows;
        Assert.Equal(
            expected.Select(row => row.ExpectedPayment),
            json["rows"]!.AsArray().Select(row => (double)row!["expectedPayment"]!)
        );
        Assert.Equal(
            expected.Select(row => row.Deductibles[1].Relativity),
            json["rows"]!.AsArray().Select(row => (double?)row!["relativities"]![1])
        );
        Assert.Equal(
            expected.Select(row => row.Deductibles[0].Relativity!.Value),
            Table.Read(folder["prices.csv"]).GetNumbers("relativity_500")
        );
    }

    [Test("ibnr")]
    [Test("severity")]
    [Test("loss")]
    [Test("calibrate")]
    [Test("bundle")]
    [Test("renewals")]
    [Test("treaty")]
    public static void Every_output_is_the_same_on_one_and_two_threads_and_in_any_locale(string job)
    {
        string[] Outputs(string threads, string culture)
        {
            using var folder = new Folder();
            string[] save = ["--save", folder["a.json"]];
            string[] mixture = [.. Quick, .. save, "--formula", "vehicle + age", "--diagnostics"];
            string[] command = job switch
            {
                "ibnr" =>
                [
                    .. Samples.IbnrCommand(Samples.ClaimsPath),
                    .. mixture,
                    .. "--bootstrap 20 --backtest 2025-06-30 --within 1000".Split(' '),
                ],
                "severity" => [.. Samples.FitCommand(Samples.ClaimsPath), .. mixture, "--box-cox", "0.5"],
                "bundle" =>
                [
                    .. BundleSamples.FitCommand(),
                    .. save,
                    .. "--holdout 2025 --bootstrap 3 --deductible 1.5 --coordinates value,year".Split(' '),
                ],
                "renewals" => [.. BundleSamples.PriceCommand(), .. "--deductible 2500.5 --limit 40000 --retain 0.5".Split(' ')],
                "treaty" => ["treaty", "rate", Repository.Example("liability.submission.json"), .. save, "--scenarios", "600"],
                "loss" =>
                [
                    .. CreditSamples.LossCommand(),
                    .. "--scenarios 2000 --importance-sampling --periods 2 --stress economy=2.5".Split(' '),
                ],
                _ => [.. CreditSamples.CalibrateCommand(Repository.Example("defaults.csv")), .. save, "--scenarios", "100"],
            };
            var before = CultureInfo.CurrentCulture;
            CultureInfo.CurrentCulture = new(culture);
            try
            {
                var run = Run.Of([
                        .. command,
                        "--html",
                        folder["a.html"],
                        "--csv",
                        folder["a.csv"],
                        "--json",
                        "--threads",
                        threads,
                    ])
                    .Succeeded();
                return [run.Output, .. folder.Files.Select(name => File.ReadAllText(folder[name]))];
            }
            finally
            {
                CultureInfo.CurrentCulture = before;
            }
        }

        Assert.Equal(Outputs("1", ""), Outputs("2", "sv-SE"));
    }

    [Test]
    public static void A_fit_that_does_not_converge_still_gives_its_results_with_status_3()
    {
        var run = Run.Of([.. Samples.FitCommand(Samples.ClaimsPath), .. Quick, "--max-iterations", "1", "--json"]);
        Assert.Equal(3, run.Status);
        Assert.False((bool)JsonNode.Parse(run.Output)!["converged"]!);
    }

    [Test]
    public static void An_interrupted_run_leaves_an_existing_file_as_it_was()
    {
        using var folder = new Folder();
        var run = Run.Of(
            [.. Samples.IbnrCommand(Samples.ClaimsPath), "--html", folder.Write("a.html", "old")],
            new CancellationToken(canceled: true)
        );
        Assert.Equal((130, "old"), (run.Status, File.ReadAllText(folder["a.html"])));
        Assert.Equal(["a.html"], folder.Files);
    }

    [Test]
    public static void A_users_text_stays_text_in_the_terminal_and_in_a_spreadsheet()
    {
        using var folder = new Folder();
        var path = folder.Write(
            "a.csv",
            File.ReadAllText(Samples.ClaimsPath).Replace("truck", "=1+1").Replace("van", "\u001b[2J")
        );
        var run = Run.Of([.. Samples.FitCommand(path), .. Quick, "--formula", "vehicle", "--csv", folder["b.csv"]]).Succeeded();
        Assert.Contains("\\u001b[2J", run.Output);
        Assert.DoesNotContain('\u001b', run.Output);
        Assert.Contains("'=1+1", Table.Read(folder["b.csv"]).GetTexts("vehicle"));
    }
}
