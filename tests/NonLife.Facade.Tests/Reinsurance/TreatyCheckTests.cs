using NonLife.Data;
using NonLife.Models.Reinsurance;
using NonLife.Numerics;
using NonLife.Reinsurance;

namespace NonLife.Facade.Tests;

/// <summary>A rating against the claims: its checks, its errors, its patterns and its burning cost.</summary>
public static class TreatyCheckTests
{
    private static readonly Submission Motor = Submission.Load(Repository.Example("motor.submission.json")) with
    {
        Scenarios = 200,
    };

    private static readonly Submission OnePareto = Motor with
    {
        Model = GenerativeModels.FrequencySeverity(25, Severities.Pareto(500_000, 1.5)),
    };

    [Test]
    public static void A_piecewise_tail_is_recovered_and_passes_its_checks()
    {
        var rating = Treaty.Rate(Motor);
        Assert.Empty(rating.Warnings);
        foreach (var (name, truth) in new[] { ("frequency", 30), ("alphas[0]", 1.2), ("alphas[1]", 2.6) })
        {
            var fitted = rating.Parameters.Single(own => own.Name == name);
            Assert.Equal(truth, fitted.Value, 3 * fitted.Deviation);
        }
    }

    [Test]
    public static void One_Pareto_on_a_tail_that_thins_is_warned_of_with_both_counts()
    {
        var rating = Treaty.Rate(OnePareto);
        var (check, losses) = (rating.Parts[1].Check!, Table.Read(Repository.Example("large-losses.csv")).GetNumbers("loss"));
        Assert.Equal(losses.Count(loss => loss > 4e6), check.ObservedClaims);
        Assert.Equal(
            losses.Count * Math.Pow(8, -rating.Parameters.Single(own => own.Name == "alpha").Value),
            check.ModelledClaims,
            1e-9
        );
        Assert.Contains(rating.Warnings, own =>
            own.Kind == WarningKind.PoorFit
            && own.Message.Contains($"{check.ObservedClaims} claims passed the retention of 'second'")
        );
        Assert.Contains("a check fails", rating.ToString().Split('\n')[0]);
    }

    [Test]
    public static void A_prior_that_is_too_light_is_warned_of() =>
        Assert.Contains(Treaty.Rate(Submission.Load(Repository.Reference("faults/light-prior.submission.json"))).Warnings, own =>
            own.Kind == WarningKind.PoorFit && own.Message.Contains("'size'")
        );

    [Test]
    public static void Losses_at_a_policy_limit_fit_a_model_that_has_it()
    {
        var losses = Table.Read(Repository.Example("large-losses.csv"));
        var capped = Table.FromObjects(
            losses.GetNumbers("year").Zip(losses.GetNumbers("loss"), (year, loss) => new { year, loss = Math.Min(loss, 2.5e6) })
        );
        var rating = Treaty.Rate(Motor with { Years = [.. Motor.Years.Select(year => year with { Limit = 2.5e6 })] }, capped);
        var tail = rating.Parameters.Single(own => own.Name == "alphas[1]");
        Assert.Contains("limits cut", Assert.Single(rating.Warnings).Message);
        Assert.Equal(1, rating.Parts[1].Check!.PValue);
        Assert.Equal(2.6, tail.Value, 3 * tail.Deviation);
    }

    [Test]
    public static void Losses_equal_to_the_threshold_are_counted_apart()
    {
        var claims = Table.FromObjects(new[] { 5e5, 5e5, 4e5, 9e5 }.Select(loss => new { year = 2020, loss }));
        var messages = Treaty.Rate(OnePareto, claims).Warnings.Select(own => own.Message).ToArray();
        Assert.Contains(messages, own => own.Contains("Left out 2 claims") && own.Contains("equals the year's threshold"));
        Assert.Contains(messages, own => own.Contains("Left out 1 claim,") && own.Contains("never passed"));
    }

    [Test]
    public static void The_stated_error_is_the_scatter_over_seeds_and_a_precision_lowers_it()
    {
        var submission = OnePareto with
        {
            Treaty = new() { Layers = [new(4e6, 4e6)] },
            Runs = 60,
        };
        var prices = Enumerable
            .Range(1, 20)
            .Select(seed => Treaty.Rate(submission with { Seed = seed, Precision = 0.5 }).Parts[0].Predictive)
            .ToArray();
        var mean = prices.Average(own => own.ExpectedLoss);
        var scatter = Math.Sqrt(prices.Sum(own => Math.Pow(own.ExpectedLoss - mean, 2)) / (prices.Length - 1));

        // Twenty seeds give a deviation to 16%.
        Assert.InRange(prices.Average(own => own.StandardError!.Value) / scatter, 0.6, 1.6);
        var precise = Treaty.Rate(submission with { Precision = 0.003 }).Parts[0].Predictive;
        Assert.InRange(precise.StandardError!.Value / precise.ExpectedLoss, 0.001, 0.003);
        Assert.Equal(mean, precise.ExpectedLoss, scatter);
    }

    [Test]
    public static void The_liability_example_is_priced_to_2_per_cent_without_a_warning()
    {
        var rating = Treaty.Rate(Submission.Load(Repository.Example("liability.submission.json")));
        Assert.Empty(rating.Warnings);
        Assert.All(rating.Parts, part =>
            Assert.InRange(part.Predictive.StandardError!.Value / part.Predictive.ExpectedLoss, 0.008, 0.02)
        );
    }

    [Test]
    public static void Patterns_calibrate_as_smaller_exposures_and_indices_do()
    {
        var (reported, incurred) = (DevelopmentPattern.Of([0.5, 0.8, 0.95, 1]), DevelopmentPattern.Of([0.9, 1.05, 1]));
        double Age(CedentYear year) => (Motor.Date.DayNumber + 1 - new DateOnly(year.Year, 1, 1).DayNumber) / 365.25;
        var byPatterns = Treaty.Rate(
            Motor with
            {
                Patterns = new() { Reported = reported, Incurred = incurred },
            }
        );
        var byHand = Treaty.Rate(
            Motor with
            {
                Years =
                [
                    .. Motor.Years.Select(year =>
                        year with
                        {
                            Exposure = reported.At(Age(year)),
                            Index = incurred.At(Age(year)),
                        }
                    ),
                ],
            }
        );
        Assert.Equal(0.5 + 0.3 * (Age(Motor.Years[^1]) - 1), reported.At(Age(Motor.Years[^1])), 1e-12);
        Assert.Equal(byHand.Calibration.Features, byPatterns.Calibration.Features);
        Assert.Equal(byHand.Parts[0].BurningCost.Undeveloped, byPatterns.Parts[0].BurningCost.CapeCod, 1e-6);
    }

    [Test]
    public static void A_reporting_pattern_and_a_reporting_lag_exclude_each_other() =>
        Assert.Contains(
            "'patterns.reported' and a model with a 'reportLag'",
            Assert
                .Throws<InputException>(() =>
                    Treaty.Rate(
                        Submission.Load(Repository.Example("fire.submission.json")) with
                        {
                            Patterns = new() { Reported = DevelopmentPattern.Of([0.5, 1]) },
                        }
                    )
                )
                .Message
        );

    [Test]
    public static void The_burning_cost_takes_trends_and_the_index_clause()
    {
        var submission = OnePareto with
        {
            Years = [new(2023) { Threshold = 5e5 }, new(2024) { Threshold = 5e5 }],
            Treaty = new() { Layers = [new(1e6, 1e6) { IndexClause = new(IndexKind.Full, 0, 0.05) }] },
            Patterns = new() { Paid = DevelopmentPattern.Of([0, 1]) },
            BurningTrends = new() { Sizes = 0.1, Frequency = 0.02 },
        };
        var burning = Treaty
            .Rate(submission, Table.FromObjects([new { year = 2023, loss = 1e6 }, new { year = 2024, loss = 3e6 }]))
            .Parts[0]
            .BurningCost;
        var retention = 1e6 * Math.Pow(1.05, 1.5);
        Assert.Equal((1.331e6 - retention + retention) / (Math.Pow(1.02, -3) + Math.Pow(1.02, -2)), burning.Undeveloped, 1e-3);
        Assert.Equal(retention, burning.ByYear[1], 1e-3);
    }

    [Test]
    public static void The_burning_cost_stops_at_the_cover_year_s_limit() =>
        Assert.Equal(
            0,
            Treaty.Rate(OnePareto with { Cover = Motor.Cover with { Limit = 4e6 } }).Parts[1].BurningCost.Undeveloped
        );

    [Test]
    public static void A_listing_that_reaches_under_the_severity_is_named_as_the_cause() =>
        Assert.Contains(
            "the severity starts at 900,000, but the year's 'threshold' is 500,000",
            Treaty
                .Rate(Motor with { Model = GenerativeModels.FrequencySeverity(15, Severities.Pareto(900_000, 1.5)) })
                .Warnings[0]
                .Message
        );

    [Test(0.5, true)]
    [Test(0.0, false)]
    public static void A_point_mass_that_a_feature_would_move_is_warned_of(double deviation, bool isWarned)
    {
        var heaped = Severities.Of(Statistics.AggregateLoss.OfProbabilities([6e5, 1e6, 3e6], [0.5, 0.3, 0.2]));
        var submission = Motor with
        {
            Model = GenerativeModels.FrequencySeverity(1, heaped),
            Features = new Dictionary<string, FeatureOptions> { ["size"] = new() { Deviation = deviation } },
        };
        var rating = Treaty.Rate(
            submission,
            Table.FromObjects(new[] { 6e5, 6e5, 1e6, 3e6 }.Select(loss => new { year = 2020, loss }))
        );
        Assert.Equal(
            isWarned,
            rating.Warnings.Any(own => own.Message.Contains("point mass at 600000, which the feature 'size' moves"))
        );
    }

    [Test]
    public static void A_tabulated_curve_is_not_blamed_for_claims_between_its_points()
    {
        double[] ratios = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1];
        RiskBand Tabulated(double sumInsured, double premium, double c) =>
            new(sumInsured, premium, ExposureCurve.Tabulated(ratios, [.. ratios.Select(ExposureCurve.SwissRe(c).Share)]));
        var profile = Table.Read(Repository.Example("fire-profile.csv"));
        RiskBand[] bands =
        [
            .. profile
                .GetNumbers("sum_insured")
                .Zip(profile.GetNumbers("premium"), profile.GetNumbers("curve"))
                .Select(row => Tabulated(row.First, row.Second, row.Third)),
        ];
        var rating = Treaty.Rate(
            Submission.Load(Repository.Example("fire.submission.json")) with
            {
                Model = GenerativeModels.RiskProfile(_ => bands, 0.6, 0.2),
                Scenarios = 200,
            }
        );
        Assert.Null(rating.AndersonDarling);
        Assert.DoesNotContain(rating.Warnings, own => own.Message.Contains("cannot give the size"));
    }

    [Test]
    public static void A_long_tail_model_takes_a_listing_of_losses_as_the_claims_stand()
    {
        // First reserves are far too high, so many claims pass the threshold and fall back.
        var model = GenerativeModels.LongTail(
            _ => new(300, 1, 1, -3, 3, 5, 2),
            Severities.Of(Statistics.Families.Lognormal.Create([0, 0.5]))
        );
        CedentYear[] years = [.. Enumerable.Range(2019, 6).Select(year => new CedentYear(year) { Threshold = 1.5 })];
        var drawn = Generation.experience(
            RandomStreamModule.create(1),
            model,
            [.. years.Select(year => ExperienceYear.Of(PortfolioYear.Plain(year.Year), 2025.5 - year.Year))]
        );
        var losses = drawn.Claims.Select(own => new
        {
            year = own.Year,
            loss = own.Claim.Valuations.LastOrDefault(at => at.Time <= own.Age).Incurred,
        });
        var fixedLags = "reportLag incurredLag paidLag estimates payments"
            .Split(' ')
            .ToDictionary(name => name, _ => new FeatureOptions { Deviation = 0 });
        var rating = Treaty.Rate(
            Motor with
            {
                Model = model,
                Years = years,
                Features = fixedLags,
                Treaty = new() { Layers = [new(2, 2)] },
                Precision = 0.5,
            },
            Table.FromObjects(losses)
        );
        Assert.All(rating.Calibration.Features.Take(2), own => Assert.Equal(0, own.Posterior.Mean, 3 * own.Posterior.Deviation));
    }

    [Test]
    public static void The_scan_finds_where_a_tail_begins()
    {
        // Two thirds are even under 10, and the rest Pareto from there.
        var stream = RandomStreamModule.create(1);
        var losses = Enumerable
            .Range(0, 3000)
            .Select(k => new { loss = k % 3 > 0 ? 10 * stream.Uniform(k) : 10 * Math.Pow(stream.Uniform(k), -1 / 1.5) });
        var tail = Treaty.Tail(Table.FromObjects(losses));
        Assert.InRange(tail.Fit.Threshold, 8.5, 30);
        Assert.Equal(1.5, tail.Fit.AlphaTail, 3 * tail.Fit.AlphaTailError);
        Assert.Empty(tail.Warnings);
        Assert.Contains(
            Treaty.Tail(Table.FromObjects(losses.Select(own => new { loss = Math.Min(own.loss, 100) }))).Warnings,
            own => own.Message.Contains("looks like a limit")
        );
    }

    [Test("loss\n1\n2\n3\n", "at least 26 losses")]
    [Test("loss\n1\n-2\n", "row 2")]
    public static void A_listing_that_cannot_be_scanned_is_refused(string text, string cause) =>
        Run.On(text, "treaty", "tail", "{}").Refused(cause);
}
