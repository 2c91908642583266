using System.Globalization;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>Ordinary inputs on which a mixture or a severity could go wrong without a word.</summary>
public static class MixtureSafeguardTests
{
    [Test]
    public static void Placeholders_get_a_held_component_and_leave_the_mean_alone()
    {
        var losses = Table.Read(Samples.Fault("placeholder-losses.csv"));
        var fit = Severity.Fit(losses, new() { Loss = "loss" });
        Assert.Equal(4827, fit.FittedMean, 0.05 * 4827);
        Assert.Contains(fit.Model.Warnings, warning =>
            warning.Message.StartsWith("Component 1 (around 1) is held", StringComparison.Ordinal)
        );
        Assert.Null(fit.Model.Components[0].Parameters[1].StandardError);

        var released = Severity.Fit(losses, new() { Loss = "loss", Components = 2 });
        Assert.Contains(released.Model.Warnings, warning =>
            warning.Message.StartsWith("Mean: the model gives 12,238", StringComparison.Ordinal)
        );
    }

    [Test]
    public static void A_general_mixture_says_when_placeholders_carry_off_its_mean() =>
        Assert.Contains(
            "and that of the rows 4,827",
            Run.Of(
                    "mixture",
                    "fit",
                    Samples.Fault("placeholder-losses.csv"),
                    "--responses",
                    "loss",
                    "--experts",
                    "lognormal",
                    "--components",
                    "2"
                )
                .Succeeded()
                .Output
        );

    [Test]
    public static void One_loss_that_carries_the_total_is_named() =>
        Assert.Contains(
            Severity
                .Fit(
                    Samples.Losses.Take(300).Select(row => new LossRecord(row.Loss)).Append(new(9_999_999)),
                    new() { Components = 1, Starts = 1 }
                )
                .Model.Warnings,
            warning => warning.Kind == WarningKind.DominantRow && warning.Message.Contains("in row 301")
        );

    [Test]
    public static void A_heap_is_found_whole_among_payments_under_several_deductibles()
    {
        double[] deductibles = [100.1, 250.3, 0.7];
        var rows = Enumerable
            .Range(0, 300)
            .Select(k => new
            {
                Paid = Math.Round((k % 4 == 0 ? 1100.1 : 400 + 7 * k) - deductibles[k % 3], 2),
                Excess = deductibles[k % 3],
            });
        var fit = Severity.Fit(
            Table.FromObjects(rows),
            new()
            {
                Payment = "paid",
                Deductible = "excess",
                Components = 1,
                Starts = 1,
                PointMasses = PointMassChoice.Auto,
            }
        );
        Assert.Equal(1100.1, Assert.Single(fit.Model.PointMasses).Amount);
    }

    [Test]
    public static void A_severity_on_a_spline_is_saved_with_its_knots()
    {
        var model = Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Formula = "spline(age, 2)", Starts = 1 }).Model;
        double Mean(MixtureModel own) => Severity.Price(own, [new { Age = 40 }], new()).Rows[0].ExpectedLoss;
        Assert.Equal(Mean(model), Mean(MixtureModel.FromJson(model.ToJson())));
    }

    [Test]
    public static void A_heap_at_the_greatest_amount_may_be_a_limit() =>
        Assert.Contains(
            Severity
                .Fit(
                    Samples.Losses.Select(row => new LossRecord(Math.Min(row.Loss, 20_000))),
                    new()
                    {
                        Components = 1,
                        Starts = 1,
                        PointMasses = PointMassChoice.Auto,
                    }
                )
                .Model.Warnings,
            warning => warning.Message.StartsWith("The greatest amount, 20000", StringComparison.Ordinal)
        );

    [Test]
    public static void The_default_prior_keeps_the_mean_of_very_skewed_amounts()
    {
        var path = Samples.Fault("skewed-gamma.csv");
        string[] flags = ["--experts", "gamma", "--components", "1", "--json"];
        var general = Run.Of(["mixture", "fit", path, "--responses", "loss", .. flags]).Json["experts"]![0]!["experts"]![0]![
            "parameters"
        ]!;
        Assert.Equal(1.011, (double)Run.Of(["severity", "fit", path, "--loss", "loss", .. flags]).Json["fittedMean"]!, 0.01);
        Assert.Equal(1.011, (double)general[0]!["value"]! * (double)general[1]!["value"]!, 0.01);
    }

    [Test]
    public static void Components_that_the_data_cannot_tell_apart_are_named()
    {
        const string Finding = "cannot tell components 1 and 2 apart";
        string[] flags = ["--experts", "poisson", "--components", "2", "--starts", "3"];
        Assert.Contains(
            Finding,
            Run.Of(["mixture", "fit", Samples.Fault("one-poisson.csv"), "--responses", "n", .. flags]).Succeeded().Output
        );
        Assert.DoesNotContain(Finding, Samples.SeverityFit.ToString());

        var quantiles = Enumerable
            .Range(0, 300)
            .Select(k => Distribution.quantile(Families.Gamma.Create([1, 100]), (k + 0.5) / 300));
        var amounts = Severity.Fit(
            quantiles.Select(loss => new LossRecord(loss)),
            new()
            {
                Components = 2,
                Starts = 3,
                Experts = [Families.Fixed(Families.Gamma, "shape", 1)],
            }
        );
        Assert.Contains(amounts.Model.Warnings, warning => warning.Message.Contains(Finding));
    }

    /// <summary>A gamma's fitted mean is the group's own, so the sandwich error of its log is known.</summary>
    [Test]
    public static void A_gamma_s_errors_hold_on_losses_with_a_heavier_tail()
    {
        var groups = Samples.Losses.ToLookup(row => row.Vehicle, row => row.Loss);
        static double Variance(IEnumerable<double> losses) =>
            losses.Sum(loss => loss * loss) / Math.Pow(losses.Sum(), 2) - 1.0 / losses.Count();
        var fit = JointMixture.Fit(
            Samples.Claims,
            new()
            {
                Responses = [JointResponse.Of("loss", Families.Gamma)],
                ExpertFormula = "vehicle",
                Components = 1,
                Starts = 1,
                Prior = MixturePrior.None,
            }
        );
        var (expert, expected) = (
            fit.Model.Components[0].Experts[0],
            Math.Sqrt(Variance(groups["car"]) + Variance(groups["truck"]))
        );
        Assert.Equal(expected, expert.Slopes[0].StandardError!.Value, 1e-3 * expected);
        Assert.True(
            expected > 1.5 * Math.Sqrt((1.0 / groups["car"].Count() + 1.0 / groups["truck"].Count()) / expert.Parameters[0].Value)
        );
    }

    [Test]
    public static void The_reserve_does_not_turn_on_which_claims_closed_at_nil()
    {
        var lines = File.ReadAllLines(Samples.ClaimsPath).Select(line => line.Split(',')).ToArray();
        var latest = lines.Skip(1).OrderByDescending(cells => cells[0], StringComparer.Ordinal).ToArray();
        Table WithNil(Func<int, bool> isNil) =>
            Samples.Csv(
                string.Concat(
                    latest
                        .Select((cells, k) => isNil(k) ? [.. cells[..5], "0", .. cells[6..]] : cells)
                        .Prepend(lines[0])
                        .Select(cells => string.Join(",", cells) + "\n")
                )
            );

        var (even, recent) = (WithNil(k => k % 4 == 0), WithNil(k => k < latest.Length / 4));
        var (plain, withNil) = (Samples.SeverityFit.Model, Severity.Fit(even, Samples.SeverityColumns).Model);
        IbnrResult Estimate(Table claims, MixtureModel sizes) =>
            Ibnr.Estimate(claims, Samples.Delays with { Formula = "", Components = 1, Starts = 1, Severity = sizes });
        var (first, second) = (Estimate(even, withNil).Total.Reserve!.Value, Estimate(recent, withNil).Total.Reserve!.Value);
        Assert.Equal(first, second, 1e-6 * first);
        Assert.Equal(0.75, first / Estimate(Samples.Claims, plain).Total.Reserve!.Value, 0.04);
    }

    [Test]
    public static void A_reserve_names_a_column_of_limits_that_it_does_not_use()
    {
        var sizes = Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Limit = null, Components = 1 }).Model;
        var result = Ibnr.Estimate(
            Samples.Claims,
            Samples.Delays with
            {
                Formula = "",
                Components = 1,
                Starts = 1,
                Severity = sizes,
            }
        );
        Assert.Contains(result.Warnings, warning => warning.Message.Contains("costed without any limit"));
    }

    [Test]
    public static void Mostly_nil_rows_may_be_policies_without_a_claim()
    {
        var model = Severity
            .Fit(Enumerable.Range(0, 100).Select(k => new LossRecord(k % 10 == 0 ? 50 + k : 0)), new() { Components = 1 })
            .Model;
        Assert.Contains(ClaimSizes.Warnings(model, Samples.Claims), warning =>
            warning.Message.Contains("90.0% of the rows are taken as claims")
        );
    }

    [Test]
    public static void Nil_rows_with_unknown_covariates_are_counted_and_named()
    {
        var rows = string.Concat(
            Enumerable
                .Range(1, 40)
                .Select(k =>
                    string.Create(CultureInfo.InvariantCulture, $"{(k % 4 == 0 ? 0 : 10 * k)},{(k % 3 == 0 ? "a" : "b")}\n")
                )
        );
        var model = Severity
            .Fit(
                Samples.Csv($"loss,kind\n{rows}0,c\n0,\n"),
                new()
                {
                    Loss = "loss",
                    Formula = "kind",
                    Components = 1,
                }
            )
            .Model;
        Assert.Equal(12.0 / 42, model.Nil!.Probability, 1e-12);
        Assert.Contains(model.Warnings, warning => warning.Message.Contains("leaves out 2 nil rows, the first being row 41"));
        Assert.Contains("\"version\": 2", model.ToJson());
    }

    [Test("lomax", 2.5)]
    [Test("log-logistic", 2.5)]
    public static void The_Lomax_and_the_log_logistic_have_their_survival_functions(string name, double shape)
    {
        var expected = name == "lomax" ? Math.Pow(1 + 7.0 / 3, -shape) : 1 / (1 + Math.Pow(7.0 / 3, shape));
        Assert.Equal(Math.Log(expected), FamilyName.parse([], name).Create([shape, 3]).LogSurvival(7), 1e-12);
    }
}
