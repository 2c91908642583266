using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reports;
using NonLife.Reserves;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

public static class ReportTests
{
    [Test]
    public static void The_IBNR_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(Ibnr.Estimate(Samples.Claims, Samples.Delays with { Bootstrap = 20 })),
            "Predictive distribution of the IBNR",
            "The model at earlier closes",
            "Occurrences and their smoothed rate",
            "Occurrences in the last 120 days",
            "The reporting calendar",
            "IBNR by occurrence period",
            "Observed and fitted delay in days",
            "Q-Q plot of the delay in days",
            "Q-Q plot of the residuals",
            "Mean delay in days by channel",
            "Mean delay in days by age"
        );

    [Test]
    public static void The_reserve_reports_draw_every_chart_and_show_markup_in_a_segment_as_text()
    {
        var cells = File.ReadAllLines(Repository.Example("triangle.csv"))
            .Select((line, k) => $"{(k == 0 ? "line" : "<b>motor</b>")},{line}\n");
        TriangleOptions options = new()
        {
            Origin = "origin",
            Development = "age",
            Amount = "paid",
            Premium = "premium",
            By = "line",
        };
        string[] titles =
        [
            "the triangle",
            "development factors",
            "ultimates by method",
            "the range of the reserve",
            "the last diagonal: actual against expected",
            "cash flows",
        ];
        var dom = AssertDrawn(
            Report.Of(Reserve.FromTriangles(Samples.Csv(string.Concat(cells)), options)),
            ["The largest reserves", .. titles.Select(title => $"&lt;b&gt;motor&lt;/b&gt;: {title}")]
        );
        Assert.Contains(">&lt;b&gt;motor&lt;/b&gt;</text>", dom);
        AssertDrawn(
            Report.Of(
                Reserve.FromClaims(
                    Table.Read(Repository.Reference("reserves/claims/claims.csv")),
                    new()
                    {
                        Valuation = new(2019, 12, 31),
                        Components = 1,
                        Starts = 1,
                        Bootstrap = 20,
                    }
                )
            ),
            "The range of the reserve",
            "Ultimates by method",
            "Cash flows",
            "Actual against expected payments",
            "The paid triangle",
            "The paid triangle's factors",
            "How claims close"
        );
    }

    [Test]
    public static void The_tariff_report_draws_every_chart_and_shows_markup_in_a_level_as_text()
    {
        var policies = Samples.Csv(File.ReadAllText(Repository.Example("motor.csv")).Replace(",city,", ",<b>city</b>,"));
        var dom = AssertDrawn(
            Report.Of(
                Tariff.Fit(
                    policies,
                    new() { Formula = "region + age * vehicle + log(exposure) + random(make)", Holdout = "0.25" }
                )
            ),
            "Relativities of region",
            "Relativities of age:vehicle",
            "Relativities of exposure",
            "Relativities of make",
            "Lift on the held-out policies"
        );
        Assert.Contains(">&lt;b&gt;city&lt;/b&gt;</text>", dom);
    }

    [Test]
    public static void The_price_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(
                Severity.Price(
                    Samples.SeverityFit.Model,
                    [new { Vehicle = "van" }],
                    new() { Deductibles = [500, 1000], IncreasedLimits = [1e4, 1e5] }
                )
            ),
            "Relativity to a deductible of 0",
            "Expected payment for each loss",
            "Limited expected values",
            "Increased-limit factors"
        );

    [Test]
    public static void The_severity_report_draws_every_chart_and_shows_markup_in_a_level_as_text()
    {
        var losses = Samples.Losses.Select(row =>
            row with
            {
                Vehicle = row.Vehicle == "van" ? "</script><b>van</b>" : row.Vehicle,
            }
        );
        var dom = AssertDrawn(
            Report.Of(Severity.Fit(losses, Samples.SeverityColumns)),
            "Observed and fitted loss",
            "Q-Q plot of the loss",
            "Q-Q plot of the residuals",
            "Mean loss by vehicle",
            "Limited mean, in the data and by the model",
            "Limit factor against 10,000",
            "Relativity to a deductible of 250"
        );
        Assert.Contains(">&lt;/script&gt;&lt;b&gt;van&lt;/b&gt;</text>", dom);
        Assert.Contains("vehicle = &lt;/script&gt;&lt;b&gt;van&lt;/b&gt;", dom);
    }

    [Test]
    public static void The_joint_mixture_reports_draw_every_chart()
    {
        AssertDrawn(
            Report.Of(JointTests.Fit),
            "Q-Q plot of the residuals of water",
            "Q-Q plot of the residuals of theft",
            "How surely rows are classed"
        );
        var policies = Table.Read(Repository.Example("policies.csv"));
        AssertDrawn(
            Report.Of(JointMixture.Predict(JointTests.Fit.Model, policies)),
            "Predicted mean of water",
            "Predicted mean of theft"
        );
        AssertDrawn(
            Report.Of(JointMixture.Simulate(JointTests.Fit.Model, policies, new() { Draws = 50 })),
            "Total of water",
            "Total of theft"
        );
    }

    [Test]
    public static void The_credit_loss_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(
                CreditRiskPlus.Loss(
                    CreditSamples.Portfolio,
                    CreditSamples.Factors,
                    new()
                    {
                        GroupBy = ["cluster"],
                        Scenarios = 100,
                        Periods = 2,
                    }
                )
            ),
            "Loss distribution",
            "Tail of the loss",
            "Largest contributions at 99.9%",
            "Contributions at 99.9%, by cluster",
            "Loss up to the end of each period",
            "Loadings"
        );

    [Test]
    public static void The_calibration_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(CreditSamples.Calibration),
            "Loadings",
            "Fitted against estimated A",
            "Variance explained",
            "Default rates"
        );

    [Test]
    public static void The_bundle_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(BundleSamples.Validated),
            "Dependence over time",
            "Frequencies of water",
            "Frequencies of fire",
            "Frequencies of theft",
            "PIT histogram of 2025",
            "Ordered Lorenz curves of claims",
            "Ordered Lorenz curves of payments",
            "Experience factors beside credibility",
            "Risk against retained volume",
            "Volatility that simpler models understate"
        );

    [Test]
    public static void The_renewals_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(BundleSamples.Price(BundleSamples.Validated.Model, new() { Retain = 0.5 })),
            "Experience factors",
            "Risk against retained volume",
            "Volatility that simpler models understate",
            "Quotas",
            "Quotas if the risks were independent"
        );

    [Test]
    public static void The_treaty_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(Treaty.Rate(Submission.Load(Repository.Example("fire.submission.json")))),
            "Prices",
            "Past claims above each amount",
            "Burning cost by year",
            "Recovery by return period",
            "Payment pattern",
            "Calibrated to: reported",
            "Calibrated to: size",
            "Calibrated to: report lag by count",
            "Test variable: incurred"
        );

    [Test]
    public static void The_quote_and_tail_reports_draw_every_chart()
    {
        AssertDrawn(
            Report.Of(Treaty.Price(Submission.LoadTerms(Repository.Example("tower.json")))),
            "Recovery by return period",
            "Payment pattern"
        );
        AssertDrawn(
            Report.Of(Treaty.Tail(Table.Read(Repository.Example("large-losses.csv")))),
            "Losses from each amount up",
            "Mean excess",
            "Tail index by threshold",
            "Fit by threshold"
        );
    }

    [Test]
    public static void The_exposure_and_reduction_reports_draw_every_chart()
    {
        AssertDrawn(
            Report.Of(
                Treaty.Exposure(
                    Table.Read(Repository.Example("fire-profile.csv")),
                    new() { LossRatio = 0.6, Layer = new(1e6, 4e6) }
                )
            ),
            "The layer's loss by band"
        );
        AssertDrawn(
            Report.Of(
                Treaty.Reduce(
                    Table.Read(Repository.Example("liability-claims.csv")),
                    new()
                    {
                        Submission = new(2025, 7, 1),
                        FirstYear = 2013,
                        LastYear = 2024,
                    }
                )
            ),
            "Claims",
            "Amounts",
            "Lags"
        );
    }

    [Test]
    public static void The_trade_credit_reports_draw_every_chart()
    {
        LedgerOptions options = new()
        {
            Until = new(2025, 12, 31),
            Columns = new() { Segment = "trade" },
        };
        var ledger = TradeCredit.Calibrate(Table.Read(Repository.Example("ledger.csv")), options);
        AssertDrawn(
            Report.Of(ledger),
            "Chance that a default becomes a claim",
            "Gaps between invoices: food",
            "Gaps between invoices: machinery",
            "Credit terms"
        );
        AssertDrawn(
            Report.Of(TradeCredit.Infer(ledger.Model, Table.Read(Repository.Example("trade-claims.csv")))),
            "Claims and defaults: retail",
            "Claims and defaults: services",
            "Defaults that become claims"
        );
    }

    [Test]
    public static void The_frequency_reports_draw_every_chart()
    {
        AssertDrawn(
            Report.Of(DefaultFrequency.Estimate(Table.Read(Repository.Example("lifetimes.csv")))),
            "Chance of default",
            "Obligors at risk"
        );
        AssertDrawn(
            Report.Of(DefaultFrequency.Estimate(Table.Read(Repository.Example("defaults.csv")), new() { By = "cluster" })),
            "Chance of default"
        );
    }

    [Test]
    public static void The_migration_report_draws_every_chart() =>
        AssertDrawn(
            Report.Of(
                RatingMigration.Estimate(
                    Table.Read(Repository.Example("ratings.csv")),
                    new() { Default = ["D"], Withdrawn = ["NR"] }
                )
            ),
            "A year's moves, in per cent",
            "Probability of default",
            "Default rates of the cohorts"
        );

    [Test]
    public static void Long_names_are_cut_on_a_charts_axis_and_stay_whole_in_its_table()
    {
        const string Name = "Consolidated International Manufacturing and Trading Holdings 7";
        var html = Report.Of(CreditRiskPlus.Loss([new Obligor(Name, 100, 0.5, 0.02)], new FactorModel([]))).Html;
        Assert.Contains("Consolidated Internati…dings 7", System.Net.WebUtility.HtmlDecode(html));
        Assert.Contains($">{Name}<", html);
    }

    [Test]
    public static void The_surety_reports_draw_every_chart()
    {
        var capital = Surety.Capital(Table.Read(Repository.Example("bonds.csv")), new() { Valuation = new(2025, 12, 31) });
        AssertDrawn(Report.Of(capital), "Parts of the requirement", "Largest contributions");
        AssertDrawn(
            Report.Of(Surety.SimulateTenders(new() { Scenarios = 10 })),
            "Capital: none",
            "Capital: backward",
            "Capital: forward",
            "Sustainability against the starting price"
        );
    }

    /// <summary>The page's policy forbids every fetch, and the console would show an attempt.</summary>
    private static string AssertDrawn(Report report, params string[] titles)
    {
        var (dom, console) = Browser.Open(report.Html);
        var figures = dom.Replace("<figure class=\"wide\">", "<figure>").Split("<figure><h2>")[1..];
        Assert.Contains("default-src 'none'", dom);
        Assert.Empty(console);
        Assert.Equal(titles, figures.Select(figure => figure.Split("</h2>")[0]));
        Assert.All(figures, figure => Assert.Matches("class=\"(point|js-line|hm)\"", figure));
        return dom;
    }
}
