using System.Text.Json.Nodes;
using NonLife.Credit;

namespace NonLife.Facade.Tests;

public static class CalibrationTests
{
    private static readonly double[] Rates = [0.01, 0.02, 0.04, 0.03, 0.015];

    [Test]
    public static void The_command_gives_each_reference_estimate()
    {
        var expected = JsonNode.Parse(File.ReadAllText(Repository.Reference("credit/quarterly/expected.json")))!;
        Assert.All(expected["estimates"]!.AsArray(), stated =>
        {
            var flags =
                $"--periods-per-horizon {stated!["m"]} --compound {stated["compound_first"]} --estimator {stated["estimator"]} --json"
                + ((bool)stated["autocorrelated"]! ? " --autocorrelated" : "")
                + ((bool)stated["remove_counting_noise"]! ? "" : " --keep-counting-noise");
            var json = Run.Of([
                "credit",
                "calibrate",
                Repository.Reference("credit/quarterly/series.csv"),
                .. flags.Split(' '),
            ]).Json;
            Assert.True(JsonNode.DeepEquals(expected["clusters"], json["clusters"]));
            Assert.Equal(Entries(stated["A"]!), Entries(json["covariance"]!), (left, right) => Math.Abs(left - right) < 1e-10);
        });
    }

    [Test]
    public static void A_saved_calibration_feeds_the_loss_as_its_loadings_would()
    {
        using var folder = new Folder();
        var json = Run.Of([
            .. CreditSamples.CalibrateCommand(Repository.Example("defaults.csv")),
            "--factor-count",
            "1",
            "--save",
            folder["model"],
            "--json",
        ]).Json;
        var byCluster = folder.Write("a.csv", "exposure,lgd,pd,cluster\n100,1,30,retail\n70,0.5,20,construction\n");
        var byWeight = folder.Write(
            "b.csv",
            $"exposure,lgd,pd,F1\n100,1,30,{json["loadings"]![2]![0]}\n70,0.5,20,{json["loadings"]![0]![0]}\n"
        );
        var factors = folder.Write("c.csv", $"factor,variance\nF1,{json["variances"]![0]}\n");
        var saved = Run.Of([.. CreditSamples.LossCommand(byCluster, folder["model"]), "--json"]).Json;
        Assert.True(
            JsonNode.DeepEquals(
                Run.Of([.. CreditSamples.LossCommand(byWeight, factors), "--json"]).Json["levels"],
                saved["levels"]
            )
        );
        Assert.StartsWith("Calibration: The series of", (string)saved["warnings"]![0]!);
        Run.Of(CreditSamples.LossCommand(folder.Write("d.csv", "exposure,lgd,pd,cluster\n1,1,0.1,retial"), folder["model"]))
            .Refused("row 1", "'retail'");
    }

    [Test]
    public static void A_file_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/credit-factors-1.json");
        var model = FactorModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());

        // From the closed form of the variance, at the file's parameters.
        Assert.Equal(
            30.80428827713,
            CreditRiskPlus.Loss([new Obligor("pool", 1, 1, 100) { Cluster = "retail" }], model).StandardDeviation,
            1e-9
        );
    }

    [Test("\"variance\": ", "\"variance\": -")]
    [Test("\"loadings\": [", "\"loadings\": [0,")]
    [Test("\"retail\"", "\"services\"")]
    [Test("\"factors\": [", "\"factors\": [null,")]
    public static void A_damaged_file_is_refused(string original, string replacement) =>
        Assert.Contains(
            "cannot be loaded",
            Assert
                .Throws<InputException>(() =>
                    FactorModel.FromJson(CreditSamples.Calibration.Model.ToJson().Replace(original, replacement))
                )
                .Message
        );

    [Test("1998 1999 2000 2001 2002", 1)]
    [Test("2020Q3 2020Q4 2021Q1 2021Q2 2021Q3", 4)]
    [Test("Q3-2020 Q4-2020 Q1-2021 Q2-2021 Q3-2021", 4)]
    [Test("2019H2 2020H1 2020H2 2021H1 2021H2", 2)]
    [Test("2020-9 2020-10 2020-11 2020-12 2021-1", 12)]
    [Test("2020-01 2020-02 2020-03 2020-04 2020-05", 12)]
    [Test("202011 202012 202101 202102 202103", 12)]
    [Test("2020-03-31 2020-06-30 2020-09-30 2020-12-31 2021-03-31", 4)]
    [Test("2020-02-10 2020-02-17 2020-02-24 2020-03-02 2020-03-09", 3)]
    [Test("P8 P9 P10 P11 P12", 2)]
    public static void Periods_are_put_in_order_and_a_gap_is_named(string text, int periodsPerHorizon)
    {
        var labels = text.Split(' ');
        CreditCalibration Calibrate(params int[] order) =>
            CreditRiskPlus.Calibrate(
                order.Select(t => new DefaultRate(labels[t], "a", Rates[t])),
                new() { PeriodsPerHorizon = periodsPerHorizon, KeepCountingNoise = true }
            );

        var shuffled = Calibrate(3, 0, 4, 2, 1);
        Assert.Equal(labels, shuffled.Data.Periods);
        Assert.Equal(Rates, shuffled.Data.Series.Clusters[0].Frequencies.AsEnumerable());
        Assert.Empty(shuffled.Warnings);
        Assert.Contains(
            $"missing between '{labels[1]}' and '{labels[3]}'",
            Assert.Throws<InputException>(() => Calibrate(0, 1, 3, 4)).Message
        );
    }

    [Test("spring summer autumn", "tell no order")]
    [Test("2001 2002 2003", "horizon is 48 months")]
    public static void Labels_that_cannot_be_checked_or_do_not_suit_the_ratio_are_questioned(string labels, string doubt) =>
        Assert.Contains(
            CreditRiskPlus
                .Calibrate(
                    labels.Split(' ').Select((label, t) => new DefaultCount(label, "a", 1e4, 1e4 * Rates[t])),
                    new() { PeriodsPerHorizon = 4 }
                )
                .Warnings,
            warning => warning.Message.Contains(doubt)
        );

    private static IEnumerable<double> Entries(JsonNode matrix) =>
        matrix.AsArray().SelectMany(row => row!.AsArray().Select(entry => (double)entry!));
}
