using System.Text.Json.Nodes;
using NonLife.Bridge;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>Whatever takes a severity model, on one with point masses, a tail and nil claims.</summary>
public static class HeapedLossTests
{
    private static readonly string LossesPath = Repository.Reference("prices/heaped/losses.csv");
    private static readonly Table Profiles = Samples.Csv("urban\n0\n1\n");
    private static readonly JsonNode Reference = JsonNode.Parse(
        File.ReadAllText(Repository.Reference("prices/heaped/expected.json"))
    )!;

    private static readonly Lazy<MixtureFit> LazyFit = new(() =>
        Severity.Fit(
            Table.Read(LossesPath),
            Samples.SeverityColumns with
            {
                Formula = "urban",
                PointMasses = PointMassChoice.Auto,
                Tail = TailChoice.Above(5000),
            }
        )
    );

    private static MixtureModel Model => LazyFit.Value.Model;

    [Test]
    public static void The_commands_give_the_reference_fit_and_prices()
    {
        using var folder = new Folder();
        var expected = Reference["maximumLikelihood"]!;
        var fit = Fit(
            "--point-masses",
            "auto",
            "--tail",
            "5000",
            "--prior",
            "none",
            "--save",
            folder["model.json"],
            "--xlsx",
            folder["fit.xlsx"]
        );
        Book.Read(folder["fit.xlsx"]).AssertHolds(fit);
        Assert.Equal((double)Reference["nilProbability"]!, (double)fit["nilProbability"]!, 1e-10);
        Assert.Equal((double)expected["logLikelihood"]!, (double)fit["logLikelihood"]!, 0.02);
        Assert.All(["threshold", "shape", "scale"], key => AssertNear(expected["tail"]![key], (double)fit["tail"]![key]!));
        Assert.All([0, 1, 2], k =>
            AssertNear(expected["pointMasses"]![k]!["probability"], (double)fit["pointMasses"]![k]!["probability"]!)
        );

        var prices = Run.Of("severity", "price", folder["model.json"], folder.Write("rows.csv", "urban\n0\n1\n"), "--json").Json;
        Assert.All([0, 1], row => AssertNear(expected["prices"]![row]!["mean"], (double)prices["rows"]![row]!["expectedLoss"]!));
    }

    [Test]
    public static void A_call_that_names_its_components_gets_neither_masses_nor_tail_but_a_warning()
    {
        var fit = Fit();
        Assert.Empty(fit["pointMasses"]!.AsArray());
        Assert.Null(fit["tail"]);
        Assert.Contains("of the rows lie in heaps", fit["warnings"]!.ToJsonString());
    }

    [Test("1e9", "and 0 above it")]
    [Test("-5", "There are 0 up to -5")]
    [Test("high", "'high' is not a number")]
    public static void A_threshold_without_losses_on_both_sides_is_refused(string threshold, string cause) =>
        Run.Of([.. Samples.FitCommand(LossesPath), "--tail", threshold]).Refused(cause, "--tail");

    [Test]
    public static void Experts_of_counts_take_no_tail() =>
        Run.On("loss\n1\n2\n5\n", "severity", "fit", "{}", "--loss", "loss", "--experts", "poisson", "--tail", "auto")
            .Refused("positive amounts");

    [Test]
    public static void The_residuals_and_the_diagnostics_allow_for_masses_and_tail()
    {
        var (fit, diagnostics) = (LazyFit.Value, LazyFit.Value.Diagnose());
        Assert.True(fit.Tests.KolmogorovSmirnov.PValue > 0.05 && fit.Tests.AndersonDarling.PValue > 0.05);
        Assert.All(diagnostics.Histogram, bar => Assert.Equal(bar.Observed, bar.Fitted, 0.01));
        Assert.All([0, 1], row =>
            AssertNear(Reference["penalised"]!["prices"]![row]!["mean"], diagnostics.Effects[0].Groups[row].Fitted)
        );
    }

    [Test]
    public static void Predictions_draws_and_the_sizes_of_policies_allow_for_masses_and_tail()
    {
        var (expected, joint) = (Reference["penalised"]!["prices"]![1]!, JointModel.FromJson(Model.ToJson()));
        var predictions = JointMixture.Predict(joint, Profiles, new() { Limits = [250_000], Levels = [0.5, 0.999] });
        var prediction = predictions.Rows[1].Responses[0];
        AssertNear(expected["mean"], prediction.Mean);
        AssertNear(expected["limitedMeans"]![4], prediction.LimitedMeans[0]);
        AssertNear(expected["quantiles"]![4], prediction.ValuesAtRisk[1]);
        Assert.Equal(1000, prediction.ValuesAtRisk[0]);
        Assert.Contains(predictions.Warnings, warning => warning.Message.Contains("11.9% of the claims were nil"));

        double[] draws =
        [
            .. JointMixture.Simulate(joint, Profiles, new() { Draws = 4000 }).Responses[0].Draws.Select(draw => draw[1]),
        ];
        Assert.Equal(0.62580 - 0.35853, draws.Count(loss => loss == 1000) / 4000.0, 0.03);
        Assert.InRange(draws.Count(loss => loss > 25_000), 6, 40);

        var policy = ClaimSizes.Of(Model, Profiles)[1];
        AssertNear(expected["limitedMeans"]![4], Layers.limitedMean(policy.Loss, 250_000));
        var losses = Table.Read(LossesPath);
        var urban = losses.GetNumbers("loss").Where((_, row) => losses.GetNumbers("urban")[row] == 1).ToArray();
        Assert.Equal(urban.Count(loss => loss > 0) / (double)urban.Length, policy.NotNilProbability, 1e-5);
    }

    [Test]
    public static void What_would_lose_the_masses_or_the_tail_keeps_them_or_refuses()
    {
        var (joint, losses) = (Model.ToJoint(), Table.Read(LossesPath));
        Assert.Equal([Model.ToJson(), Model.ToJson()], [joint.ToJson(), joint.ToSingle().ToJson()]);
        Assert.All<Action>(
            [
                () => ToCore.Mixture(Model),
                () => ToCore.Mixture(joint),
                () => JointMixture.Predict(joint, losses, new() { Given = ["loss"] }),
            ],
            call => Assert.Contains("point masses or a tail", Assert.Throws<InputException>(call).Message)
        );

        var (sizes, claims) = (ToCore.ClaimSize(Model), ToCore.Sample(Model, losses));
        Assert.Equal(Model.Score.LogLikelihood, Models.Mixtures.ClaimSize.logLikelihood(claims, sizes), 1e-6);
        Models.Mixtures.ClaimSizeOptions options = new(
            LazyFit.Value.CoreOptions,
            true,
            Models.Mixtures.TailChoice.NewAbove(5000)
        );
        var refitted = ToFacade
            .ClaimSize(Models.Mixtures.ClaimSizeFitting.run(Numerics.ExecutionModule.sequential, options, claims), Model, losses)
            .Model;
        Assert.Equal((Model.Tail, Model.Nil!.Probability), (refitted.Tail, refitted.Nil!.Probability));
    }

    [Test]
    public static void A_saved_file_opens_whole_as_format_2()
    {
        var saved = File.ReadAllText(Repository.Reference("model-files/claim-sizes-2.json"));
        var model = MixtureModel.FromJson(saved);
        Assert.Equal(saved, model.ToJson());
        Assert.Contains("\"version\": 2", saved);
        AssertNear(Reference["penalised"]!["prices"]![0]!["mean"], Severity.Price(model, Profiles, new()).Rows[0].ExpectedLoss);
        Assert.Contains("\"version\": 1", Samples.SeverityFit.Model.ToJson());
    }

    [Test("\"amount\": 500", "\"amount\": 5000", "increasing amount")]
    [Test("\"threshold\": 5000", "\"threshold\": -1", "threshold")]
    [Test("\"massSlopes\"", "\"slopes\"", "should list")]
    [Test("[1000,", "[10,", "damaged")]
    public static void A_damaged_file_is_refused(string original, string replacement, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() =>
                    MixtureModel.FromJson(Model.ToJson().Replace(original, replacement, StringComparison.Ordinal))
                )
                .Message
        );

    [Test]
    public static void The_reserve_has_the_masses_and_the_tail_and_leaves_out_nil_claims()
    {
        var claims = Samples.Csv(
            string.Concat(
                File.ReadLines(Samples.ClaimsPath)
                    .Select((line, k) => $"{line[..line.IndexOf(',', 11)]},{(k == 0 ? "urban" : "1")}\n")
            )
        );
        var total = Ibnr.Estimate(
            claims,
            Samples.Delays with
            {
                Formula = "",
                Components = 1,
                Severity = Model,
                Deductible = "0",
                Limit = "250000",
            }
        ).Total;
        var notNil = ClaimSizes.Of(Model, Profiles)[1].NotNilProbability;
        AssertNear(Reference["penalised"]!["prices"]![1]!["limitedMeans"]![4], total.Reserve!.Value / total.Ibnr / notNil);
        Assert.InRange(total.Reserve.Value, total.ReserveInterval!.Lower, total.ReserveInterval.Upper);
    }

    [Test]
    public static void Without_masses_and_tail_the_fund_gets_the_plain_mixture()
    {
        SeverityOptions options = new()
        {
            Loss = "Claim",
            Deductible = "Deduct",
            Formula = "EntityType",
            Starts = 4,
            PointMasses = PointMassChoice.None,
            Tail = TailChoice.None,
        };
        Assert.Equal(
            -32_757.79,
            Severity.Fit(Table.Read(Repository.RealData("lgpif-claims.csv")), options).Model.Score.LogLikelihood,
            0.01
        );
    }

    [Test]
    public static void The_French_motor_claims_get_their_heaps_and_keep_their_tail()
    {
        var fit = Severity.Fit(Table.Read(Repository.RealData("prices-french-motor.csv")), new() { Loss = "loss", Starts = 4 });
        var price = Severity.Price(fit.Model, Profiles, new() { Limit = 100_000, IncreasedLimits = [1e6] }).Rows[0];
        Assert.Equal([602, 1128, 1128.12, 1172, 1204], fit.Model.PointMasses.Select(mass => mass.Amount));

        // The data's own figures, give or take two of their standard errors.
        Assert.Equal(2266, price.ExpectedLoss, 2 * 181.0);
        Assert.Equal(1.138, price.Limits[0].Factor!.Value, 2 * 0.037);
        Assert.All(fit.Checks, check => Assert.True(check.Passed, check.ToString()));
    }

    private static JsonNode Fit(params string[] flags) =>
        Run.Of([
            .. Samples.FitCommand(LossesPath),
            "--formula",
            "urban",
            "--components",
            "2",
            "--starts",
            "2",
            "--json",
            .. flags,
        ]).Json;

    /// <summary>Within the reference's tolerance for a fitted figure.</summary>
    private static void AssertNear(JsonNode? expected, double actual) =>
        Assert.Equal((double)expected!, actual, 0.005 * (double)expected!);
}
