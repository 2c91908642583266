using NonLife.Mixtures;
using NonLife.Reports;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>The data's own figures beside a severity model's, and the rows' own terms in a price list.</summary>
public static class FigureCheckTests
{
    private static readonly double[] Losses = [.. Samples.Claims.GetNumbers("loss")];

    [Test]
    public static void The_data_s_figures_and_their_errors_are_those_of_the_rows()
    {
        PricingOptions terms = new()
        {
            Limit = 10_000,
            IncreasedLimits = [50_000, 33_000],
            BaseDeductible = 500,
            Deductibles = [2000, 1e7],
        };
        var checks = Severity
            .Price(MixtureModel.FromJson(Samples.SeverityFit.Model.ToJson()), [new { Vehicle = "car" }], terms)
            .Checks;
        Assert.Equal(7, checks.Count);
        Assert.All(checks.Concat(Samples.SeverityFit.Checks), check =>
        {
            static double[] Layer(double lower, double upper) =>
                Array.ConvertAll(Losses, loss => Math.Clamp(loss, lower, upper) - lower);
            var payments = Layer(check.Deductible, check.Limit);
            var bases = check.Figure switch
            {
                SizeFigure.LimitFactor => Layer(check.Deductible, check.Base!.Value),
                SizeFigure.Relativity => Layer(check.Base!.Value, check.Limit),
                _ => Array.ConvertAll(Losses, _ => 1.0),
            };
            var ratio = payments.Sum() / bases.Sum();
            var error =
                Math.Sqrt(payments.Zip(bases, (payment, basis) => Math.Pow(payment - ratio * basis, 2)).Sum()) / bases.Sum();

            // 33,000 lies between two of the amounts that the model keeps.
            var slack = check.Limit == 33_000 ? 500 : 1;
            Assert.Equal(ratio, check.Observed, slack * 1e-5 * ratio);
            Assert.Equal(error, check.StandardError, slack * 1e-4 * error);
            Assert.True(check.Passed, check.ToString());
        });
    }

    [Test]
    public static void A_family_that_misses_the_tail_is_warned_of_by_figure_in_the_fit_and_in_its_prices()
    {
        var fit = Severity.Fit(
            Samples.Claims,
            Samples.SeverityColumns with
            {
                Components = 1,
                Experts = [Families.Lognormal],
                Formula = "",
            }
        );
        var prices = Severity.Price(fit.Model, [new { Vehicle = "car" }], new() { Limit = 10_000, IncreasedLimits = [50_000] });
        Assert.True(fit.Tests.AndersonDarling.PValue < 0.01);
        Assert.DoesNotContain(fit.Model.Warnings, warning => warning.Message.Contains("residuals"));
        Assert.All([fit.Model.Warnings, prices.Warnings], warnings =>
            Assert.Contains(warnings, warning =>
                warning.Kind == WarningKind.PoorFit
                && warning.Message.StartsWith("Factor from 10,000 to 50,000", StringComparison.Ordinal)
                && warning.Message.Contains("too low")
            )
        );
        Assert.Contains("FAILS", prices.ToString());
    }

    [Test]
    public static void Many_distinct_limits_move_the_model_s_side_of_a_check_by_little()
    {
        LossRecord[] rows = [.. Losses.Select((loss, k) => new LossRecord(loss, 100 + k * 0.01, 3000 + 7.3 * k))];
        var fit = Severity.Fit(rows, new() { Components = 1, Starts = 1 });
        var loss = fit.Model.Distributions(Samples.Csv("any\n1\n"))[0];
        var expected = rows.Average(row => row.Deductible + Layers.expectedGivenReached(loss, row.Deductible, row.Limit));
        Assert.Equal(expected, fit.Checks.Single(check => check.Figure == SizeFigure.Mean).Fitted, 1e-4 * expected);
    }

    [Test]
    public static void A_declined_tail_is_shown_with_its_mean()
    {
        var fit = Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Tail = TailChoice.Auto });
        var declined = fit.DeclinedTail!;
        var forced = Severity.Fit(
            Samples.Claims,
            Samples.SeverityColumns with
            {
                Components = declined.Components,
                Tail = TailChoice.Above(declined.Threshold),
            }
        );
        Assert.Null(fit.Model.Tail);
        Assert.True(declined.Bic > fit.Model.Score.Bic);
        Assert.Equal(forced.Checks.Single(check => check.Figure == SizeFigure.Mean).Fitted, declined.Mean, 0.5);
        Assert.Contains("tried and declined", fit.ToString());
    }

    [Test]
    public static void A_record_is_priced_under_its_own_deductible_and_limit()
    {
        var model = Samples.SeverityFit.Model;
        var prices = Severity.Price(
            model,
            [new Examples.MotorLoss(0, 1000, 20_000, "van"), new(0, 0, double.PositiveInfinity, "van")],
            new()
        );
        var listed = Severity.Price(model, [new { Vehicle = "van" }], new() { Deductibles = [1000], Limit = 20_000 }).Rows[0];
        var (own, expected) = (prices.Rows[0].OwnTerms!, listed.Deductibles[0]);
        Assert.Null(listed.OwnTerms);
        Assert.Equal(expected.ExpectedPayment, own.ExpectedPayment, 1e-8);
        Assert.Equal(expected.ExpectedPayment / expected.ClaimProbability, own.PaymentPerClaim, 1e-8);
        Assert.Equal(listed.ExpectedLoss, prices.Rows[1].OwnTerms!.ExpectedPayment, 1e-8);
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("their own 'Deductible' and 'Limit'"));

        // Without limits of their own, the rows take the list's.
        var named = Severity.Price(
            model,
            [new { Vehicle = "van", Excess = 1000 }],
            new() { OwnDeductible = "excess", Limit = 20_000 }
        );
        Assert.Equal(own, named.Rows[0].OwnTerms);
    }

    [Test("vehicle,deductible,limit\nvan,500,400\n", "is not above the deductible")]
    [Test("vehicle,deductible\nvan,\nvan,5\n", "with 0 for none")]
    public static void Own_terms_that_make_no_sense_are_refused(string rows, string cause) =>
        Run.On(rows, "severity", "price", Repository.Example("severity.model.json"), "{}").Refused(cause);

    [Test]
    public static void An_axis_of_equal_values_has_ticks_that_differ_and_no_probability_above_one()
    {
        static string Range(Scale scale, double first, double second)
        {
            Chart chart = new("", new(""), new("", scale), [new("", Mark.Points, [(1, first), (2, second)])]);
            return System.Text.Json.Nodes.JsonNode.Parse(chart.ToFigure())!["layout"]!["yaxis"]!["range"]?.ToJsonString()
                ?? "automatic";
        }

        Assert.Equal("[-0.04,1.04]", Range(Scale.Percent, 1, 1));
        Assert.Equal("[-0.05,1.3]", Range(Scale.Linear, 1 - 1e-9, 1));
        Assert.Equal("automatic", Range(Scale.Linear, 1, 1.01));
    }
}
