using NonLife.Data;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class JointTests
{
    private static readonly string Panel = Repository.Example("panel.csv");
    private static readonly string Model = Repository.Example("joint.model.json");
    private static readonly string Policies = Repository.Example("policies.csv");
    private static readonly ExpertFamily Poisson = ExpertFamily.Of(CountFamilies.Poisson);
    private static readonly Lazy<JointFit> Fitted = new(() =>
        JointMixture.Fit(
            Table.Read(Panel),
            new()
            {
                Responses = [new("water", Poisson), new("theft", Poisson)],
                Components = 2,
                Starts = 3,
            }
        )
    );

    internal static JointFit Fit => Fitted.Value;

    [Test]
    public static void One_Poisson_expert_has_the_claims_over_the_exposure_as_its_rate()
    {
        var json = Run.On(
            "n,years\n0,1\n3,2\n1,0.5\n6,1.5\n",
            "mixture",
            "fit",
            "{}",
            "--responses",
            "n",
            "--experts",
            "poisson",
            "--exposure",
            "years",
            "--components",
            "1",
            "--json"
        ).Json;
        Assert.Equal(2, (double)json["experts"]![0]!["experts"]![0]!["parameters"]![0]!["value"]!, 1e-5);
    }

    [Test]
    public static void Water_claims_raise_the_thefts_that_the_example_expects()
    {
        var rows = Classifying.Run().Rows;
        Assert.Equal(rows[0].Prior, rows[1].Prior);
        Assert.True(rows[1].Responses[1].Mean > 1.1 * rows[0].Responses[1].Mean);
    }

    [Test]
    public static void The_simulated_rows_have_the_predicted_means()
    {
        var (model, rows) = (JointModel.Load(Model), Table.Read(Policies));
        var draws = JointMixture.Simulate(model, rows, new() { Draws = 20_000, Given = ["water"] }).Responses[1].Draws;
        Assert.All(JointMixture.Predict(model, rows, new() { Given = ["water"] }).Rows, (row, k) =>
            Assert.Equal(
                row.Responses[1].Mean,
                draws.Average(draw => draw[k]),
                4 * Math.Sqrt(row.Responses[1].Variance / draws.Count)
            )
        );
    }

    [Test]
    public static void A_saved_model_opens_whole_and_predicts_to_the_last_bit()
    {
        var (opened, rows) = (JointModel.FromJson(Fit.Model.ToJson()), Table.Read(Policies));
        Assert.Equal(Fit.Model.ToJson(), opened.ToJson());
        Assert.Equal(
            JointMixture.Predict(Fit.Model, rows).Rows[0].Responses[0].Variance,
            JointMixture.Predict(opened, rows).Rows[0].Responses[0].Variance
        );
    }

    [Test]
    public static void A_file_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/joint-mixture-1.json");
        var model = JointModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());

        // The gate's chances times the Poisson means, at the file's parameters.
        Assert.Equal(0.688376018588, JointMixture.Predict(model, Table.Read(Policies)).Rows[0].Responses[0].Mean, 1e-10);
    }

    [Test]
    public static void The_result_is_the_same_on_any_number_of_threads()
    {
        string On(string threads) =>
            Run.Of(
                    "mixture",
                    "fit",
                    Panel,
                    "--responses",
                    "water,theft_paid",
                    "--experts",
                    "zi-poisson,zi-gamma",
                    "--components",
                    "2",
                    "--starts",
                    "3",
                    "--json",
                    "--threads",
                    threads
                )
                .Succeeded()
                .Output;
        Assert.Equal(On("1"), On("3"));
    }

    [Test("n\n1\n2.5\n", "poisson", "row 2")]
    [Test("n\n1\n-1\n", "poisson", "row 2")]
    [Test("n\n1\n0\n4\n", "gamma", "zi-")]
    [Test("n\n1\n3\n", "binomial", "row 2")]
    [Test("n\n1\n2\n", "poison", "'poison'")]
    public static void A_value_that_its_family_rules_out_is_refused(string rows, string family, string part) =>
        Run.On(rows, "mixture", "fit", "{}", "--responses", "n", "--experts", family).Refused(part);

    [Test]
    public static void Extra_zeros_that_could_not_be_seen_are_refused() =>
        Run.On("n\n1\n2\n", "mixture", "fit", "{}", "--responses", "n", "--experts", "zi-poisson", "--window-lower", "1")
            .Refused("extra zero");

    [Test]
    public static void A_given_response_that_was_censored_needs_its_upper_end()
    {
        using var folder = new Folder();
        Run.On(
                "n,most\n0,0\n1,1\n2,inf\n1,3\n",
                "mixture",
                "fit",
                "{}",
                "--responses",
                "n",
                "--upper",
                "most",
                "--experts",
                "poisson",
                "--components",
                "1",
                "--save",
                folder["model"]
            )
            .Succeeded();
        Run.On("n\n1\n", "mixture", "predict", folder["model"], "{}", "--given", "n").Refused("'most'", "upper end");
    }

    [Test("--given", "fire", "none of the model's responses")]
    [Test("--levels", "99", "between 0 and 1")]
    public static void A_bad_request_is_refused(string flag, string value, string part) =>
        Run.Of("mixture", "predict", Model, Policies, flag, value).Refused(part);
}
