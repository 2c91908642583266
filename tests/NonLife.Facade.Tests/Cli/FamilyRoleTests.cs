using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>Every family serves in every role, under either spelling, and one engine fits every mixture.</summary>
public static class FamilyRoleTests
{
    private static readonly string Panel = Repository.Example("panel.csv");

    [Test("gamma", "value")]
    [Test("lognormal", "value")]
    [Test("weibull", "value")]
    [Test("inverse-gaussian", "value")]
    [Test("burr:shape1=2", "value")]
    [Test("zi-weibull", "water_paid")]
    [Test("zi-burr", "water_paid")]
    [Test("gamma:box-cox=0.5", "value")]
    [Test("poisson", "water")]
    [Test("nb", "water")]
    [Test("negative-binomial", "water")]
    [Test("zip", "theft")]
    [Test("zi-negative-binomial", "theft")]
    [Test("gamma-count:shape=0.7", "water")]
    public static void A_family_has_one_maximum_likelihood_as_an_expert_and_as_a_margin_and_opens_as_each(
        string family,
        string column
    )
    {
        using var folder = new Folder();
        var expert = Run.Of(
            "mixture",
            "fit",
            Panel,
            "--responses",
            column,
            "--experts",
            family,
            "--components",
            "1",
            "--starts",
            "1",
            "--prior",
            "none",
            "--save",
            folder["joint"],
            "--json"
        ).Json;
        var margin = Run.Of([
            .. BundleSamples.FitCommand(risks: column),
            "--margins",
            family,
            "--most-trees",
            "0",
            "--save",
            folder["bundle"],
            "--json",
        ]).Json;
        Assert.Equal(LogLikelihood(expert), LogLikelihood(margin), 1e-3);
        Assert.Equal(File.ReadAllText(folder["joint"]), JointModel.Load(folder["joint"]).ToJson());
        Assert.Equal(File.ReadAllText(folder["bundle"]), BundleModel.Load(folder["bundle"]).ToJson());
    }

    [Test]
    public static void A_shape_can_take_covariates_in_both_roles()
    {
        const string Family = "zi-gamma:shape=covariates:zero-logit=covariates";
        var expert = Run.Of(
            "mixture",
            "fit",
            Panel,
            "--responses",
            "water_paid",
            "--experts",
            Family,
            "--expert-formula",
            "kind",
            "--components",
            "1",
            "--starts",
            "1",
            "--prior",
            "none",
            "--json"
        ).Json;
        var margin = Run.Of([
            .. BundleSamples.FitCommand(risks: "water_paid"),
            "--margins",
            Family,
            "--formula",
            "kind",
            "--most-trees",
            "0",
            "--json",
        ]).Json;

        // With every parameter free in every level, the fit is that of each level alone.
        var kinds = BundleSamples.Panel.GetTexts("kind");
        var apart = kinds
            .Distinct()
            .Sum(kind =>
                JointMixture
                    .Fit(
                        BundleSamples.Panel.Where(row => kinds[row] == kind),
                        new()
                        {
                            Responses = [new("water_paid", ExpertFamily.Of(Families.Gamma).ZeroInflated())],
                            Components = 1,
                            Starts = 1,
                        }
                    )
                    .Model.Score.LogLikelihood
            );
        Assert.Equal(apart, LogLikelihood(margin), 0.02);
        Assert.Equal(apart, LogLikelihood(expert), 0.05);
    }

    [Test]
    public static void Each_command_takes_the_others_model()
    {
        using var folder = new Folder();
        string[] rows = ["--experts", "lognormal", "--formula", "vehicle", "--components", "2", "--starts", "2"];
        var single = Run.Of([
            "severity",
            "fit",
            Samples.ClaimsPath,
            "--loss",
            "loss",
            .. rows,
            "--save",
            folder["single"],
            "--json",
        ]).Json;
        var joint = Run.Of([
            "mixture",
            "fit",
            Samples.ClaimsPath,
            "--responses",
            "loss",
            .. rows,
            "--save",
            folder["joint"],
            "--json",
        ]).Json;
        Assert.Equal(LogLikelihood(single), LogLikelihood(joint), 1e-4);

        var profiles = Repository.Example("profiles.csv");
        Assert.All(["single", "joint"], model =>
        {
            var priced = Run.Of("severity", "price", folder[model], profiles, "--deductibles", "500", "--json").Json["rows"]![0]![
                "expectedPayments"
            ]![0]!.GetValue<double>();
            var predicted = Run.Of("mixture", "predict", folder[model], profiles, "--deductibles", "500", "--json").Json["rows"]![
                0
            ]!["responses"]![0]!["excessMeans"]![0]!.GetValue<double>();
            Assert.Equal(priced, predicted, 1e-9 * priced);
        });
    }

    [Test]
    public static void A_model_of_several_responses_is_no_severity() =>
        Run.Of(Samples.PriceCommand(Repository.Example("joint.model.json"), Repository.Example("policies.csv")))
            .Refused("several responses");

    [Test]
    public static void One_component_takes_the_starts_too() =>
        Assert.Equal(
            7,
            Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Components = 1, Starts = 7 }).Model.Candidates[0].Starts
        );

    [Test("lognormal", 1)]
    [Test("lognormal:sdlog=1.2", 2)]
    public static void A_file_takes_the_second_format_only_for_what_the_first_cannot_hold(string family, int version)
    {
        using var folder = new Folder();
        Run.Of([.. Samples.FitCommand(Samples.ClaimsPath), "--experts", family, "--components", "1", "--save", folder["model"]])
            .Succeeded();
        var saved = File.ReadAllText(folder["model"]);
        Assert.Equal(version, JsonNode.Parse(saved)!["version"]!.GetValue<int>());
        Assert.Equal(saved, MixtureModel.FromJson(saved).ToJson());
    }

    [Test("gama", "gama")]
    [Test("gamma:rate=2", "rate")]
    [Test("gamma:shape=-1", "shape")]
    [Test("poisson:box-cox=0.5", "poisson")]
    public static void A_family_that_cannot_be_made_is_refused_by_its_cause(string family, string cause) =>
        Run.Of([.. Samples.FitCommand(Samples.ClaimsPath), "--experts", family]).Refused("--experts", cause);

    [Test("poisson")]
    [Test("zi-gamma")]
    public static void A_delay_takes_no_family_with_point_masses(string family) =>
        Run.Of([.. Samples.IbnrCommand(Samples.ClaimsPath), "--experts", family]).Refused("--experts", "length of time");

    [Test]
    public static void A_parameter_that_nothing_could_estimate_or_move_is_refused()
    {
        Run.Of("mixture", "fit", Panel, "--responses", "water", "--experts", "poisson:rate=2").Refused("is fixed");
        Run.Of([.. BundleSamples.FitCommand(risks: "water"), "--margins", "poisson:rate=2"]).Refused("is fixed");
        Run.Of([.. BundleSamples.FitCommand(risks: "water_paid"), "--margins", "zi-gamma:zero-logit=1", "--exposure", "value"])
            .Refused("odds of a claim");
        Run.On("y\n2\n3\n2\n5\n4\n", "severity", "fit", "{}", "--loss", "y", "--deductible", "1", "--experts", "oip")
            .Refused("could have been 1");
    }

    [Test("zi-burr:shape1=0.3:shape2=2", true)]
    [Test("zi-burr:shape1=2:shape2=2", false)]
    public static void A_margin_too_heavy_to_price_says_so_when_it_is_fitted(string family, bool isTooHeavy) =>
        Assert.Equal(
            isTooHeavy,
            Run.Of([.. BundleSamples.FitCommand(risks: "water_paid"), "--margins", family, "--most-trees", "0"])
                .Succeeded()
                .Output.Contains("so heavy a tail", StringComparison.Ordinal)
        );

    [Test]
    public static void A_margin_too_heavy_for_a_hold_out_is_the_fault_of_its_risk_and_not_of_a_row() =>
        Run.Of([
                .. BundleSamples.FitCommand(risks: "water_paid"),
                "--margins",
                "zi-burr:shape1=0.3:shape2=2",
                "--most-trees",
                "0",
                "--holdout",
                "2025",
            ])
            .Refused("The margin of risk 1");

    [Test(0, true)]
    [Test(1, false)]
    public static void A_tail_that_depends_on_covariates_is_judged_in_the_rows_that_are_priced(int kind, bool lacksVariance)
    {
        // Even quantiles of two log-logistics, with the tail indices 1.8 and 6. The covariate is far from 0 for both.
        var rows = Enumerable
            .Range(0, 2000)
            .Select(k => new
            {
                Policy = k,
                Year = 2024,
                X = 10 + (k % 2),
                Loss = Math.Pow((k + 0.5) / (1999.5 - k), k % 2 == 0 ? 1 / 1.8 : 1 / 6.0),
            });
        var margin = Margins.Of(FamilyName.parse([], "burr:shape1=1:shape2=covariates"));
        var model = Bundle
            .Fit(
                rows,
                new()
                {
                    Policy = "Policy",
                    Period = "Year",
                    Formula = "X",
                    Risks = [new("Loss") { Margins = [margin] }],
                    MostTrees = 0,
                }
            )
            .Model;
        var prices = Bundle.Price(model, rows, rows.Skip(kind).Take(1).Select(row => row with { Year = 2025 }));
        Assert.Equal(lacksVariance, prices.Warnings.Any(warning => warning.Kind == WarningKind.InfiniteMean));
    }

    [Test("gamma:box-cox=0.2")]
    [Test("inverse-gaussian:mean=1000")]
    public static void An_exposure_is_refused_where_it_would_not_multiply_the_mean(string family) =>
        Run.Of([.. BundleSamples.FitCommand(risks: "value"), "--margins", family, "--exposure", "year"])
            .Refused("not in proportion");

    [Test]
    public static void An_extra_zero_takes_one_formula() =>
        Run.Of([
                .. BundleSamples.FitCommand(risks: "water_paid"),
                "--margins",
                "zi-gamma:zero-logit=covariates",
                "--zero-formula",
                "kind",
            ])
            .Refused("formula of its own");

    [Test]
    public static void A_count_past_its_trials_is_named_by_its_row() =>
        Run.On(
                "p,t,n,trials\na,2,1,3\na,1,0,3\nb,1,4,3\nb,2,2,3\n",
                "bundle",
                "fit",
                "{}",
                "--policy",
                "p",
                "--period",
                "t",
                "--risks",
                "n",
                "--margins",
                "binomial",
                "--exposure",
                "trials",
                "--holdout",
                "2"
            )
            .Refused("row 3", "at an exposure of 3");

    [Test]
    public static void A_severity_says_why_it_takes_no_extra_zeros() =>
        Run.Of([.. Samples.FitCommand(Samples.ClaimsPath), "--experts", "zi-lognormal"]).Refused("--experts", "mixture fit");

    [Test]
    public static void A_second_scale_names_its_slopes_as_those_of_a_ratio() =>
        Assert.Contains(
            "shape / mean: kind=shop",
            Run.Of(
                    "mixture",
                    "fit",
                    Panel,
                    "--responses",
                    "value",
                    "--experts",
                    "inverse-gaussian:shape=covariates",
                    "--expert-formula",
                    "kind",
                    "--components",
                    "1",
                    "--starts",
                    "1"
                )
                .Succeeded()
                .Output
        );

    [Test]
    public static void A_count_is_a_severity_unless_it_is_too_large_to_list()
    {
        var small = Models.Reinsurance.Severities.Of(Families.NegativeBinomial.Create([600, 1]));
        Assert.Equal(600 * Math.Pow(600.0 / 601, 1000), small.Layer(1000, double.PositiveInfinity), 1e-7);
        Assert.Contains(
            "ten million",
            Assert
                .Throws<InputException>(() => Models.Reinsurance.Severities.Of(Families.NegativeBinomial.Create([6e6, 1])))
                .Message
        );
    }

    private static double LogLikelihood(JsonNode result) => result["logLikelihood"]!.GetValue<double>();
}
