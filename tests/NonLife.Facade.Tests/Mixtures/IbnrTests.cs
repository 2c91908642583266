using System.Text.RegularExpressions;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class IbnrTests
{
    private static readonly DateOnly Earlier = new(2024, 12, 31);

    [Test]
    public static void The_example_covers_the_claims_that_the_simulation_held_back()
    {
        using var folder = new Folder();
        var result = Reserving.Run(folder["ibnr.html"]);
        Assert.Equal(2, result.Fit.Model.Components.Count);
        Assert.InRange(
            4000 - Samples.Claims.RowCount,
            result.Total.Distribution!.Quantile(0.025),
            result.Total.Distribution.Quantile(0.975)
        );
        Assert.Equal(["ibnr.html"], folder.Files);
    }

    [Test]
    public static void Periods_segments_and_rows_each_add_up_to_the_total()
    {
        var result = Ibnr.Estimate(
            Samples.Claims,
            Samples.Delays with
            {
                Segment = "vehicle",
                Period = PeriodLength.Quarter,
                Severity = Samples.SeverityFit.Model,
            }
        );
        Assert.Equal((16, 3), (result.Periods.Count, result.Segments.Count));
        Assert.Equal(result.Total.Ibnr, result.PerRow.Sum(), 1e-9);
        Assert.Equal(result.Total.ChainLadder!.Value, result.Periods.Sum(period => period.ChainLadder!.Value), 1e-9);
        Assert.All([result.Periods, result.Segments], groups =>
        {
            Assert.Equal(Samples.Claims.RowCount, groups.Sum(group => group.Reported));
            Assert.Equal(result.Total.Ibnr, groups.Sum(group => group.Ibnr), 1e-9);
            Assert.Equal(result.Total.Reserve!.Value, groups.Sum(group => group.Reserve!.Value), 1e-6);
        });
    }

    [Test]
    public static void The_reserve_is_the_count_times_the_payment_on_a_loss_above_the_deductible()
    {
        var model = Samples.SeverityFit.Model;
        var result = Ibnr.Estimate(
            Samples.Claims,
            Samples.Delays with
            {
                Segment = "vehicle",
                Severity = model,
                Deductible = "250",
                Limit = "20000",
            }
        );
        var prices = Severity.Price(
            model,
            result.Segments.Select(segment => new { Vehicle = segment.Name }),
            new() { Deductibles = [250], Limit = 20_000 }
        );
        Assert.All(result.Segments.Zip(prices.Rows.Select(row => row.Deductibles[0])), pair =>
            Assert.Equal(
                pair.First.Ibnr * pair.Second.ExpectedPayment / pair.Second.ClaimProbability,
                pair.First.Reserve!.Value,
                1e-4
            )
        );
    }

    [Test]
    public static void An_earlier_valuation_counts_what_it_leaves_out_and_agrees_with_the_back_test()
    {
        var then = Ibnr.Estimate(Samples.Claims, Samples.Delays with { Valuation = Earlier, DropLater = true, Within = [365] });
        var test = Ibnr.Estimate(Samples.Claims, Samples.Delays with { Backtest = [Earlier], Bootstrap = 10 }).Backtests[0];
        Assert.Equal(then.Within[0].Ibnr, test.Predicted, 1e-9);
        Assert.Contains(then.Warnings, warning =>
            warning.Message.StartsWith(
                FormattableString.Invariant($"Left out {Samples.Claims.RowCount - test.Known:N0} rows"),
                StringComparison.Ordinal
            )
        );
    }

    [Test]
    public static void The_unreported_count_and_a_severity_give_the_distribution_of_their_cost()
    {
        var predictive = Ibnr.Estimate(Samples.Claims, Samples.Delays with { Bootstrap = 20 }).Total.Distribution!;
        var count = predictive.ToAggregateLoss();
        Assert.Equal(predictive.Mean, count.Mean, 1e-9);
        Assert.Equal(predictive.Quantile(0.995), count.Risk(0.995).ValueAtRisk);

        // Exponential losses have a variance that is the square of their mean.
        var cost = AggregateLoss.Compound(count, Families.Gamma.Create([1, 3000]), step: 10);
        Assert.Equal(3000 * count.Mean, cost.Mean, 1e-3);
        Assert.Equal(3000 * Math.Sqrt(count.Mean + Math.Pow(count.StandardDeviation, 2)), cost.StandardDeviation, 0.1);
    }

    [Test]
    public static void Weighted_records_give_what_repeated_records_give()
    {
        ReportedClaim[] claims =
        [
            .. Samples
                .Claims.GetDates("occurred")
                .Zip(Samples.Claims.GetDates("reported"), (occurred, reported) => new ReportedClaim(occurred, reported)),
        ];
        var options = Samples.Delays with { Formula = "" };
        var repeated = Ibnr.Estimate([.. claims, .. claims], options).Total;
        var weighted = Ibnr.Estimate(
            claims.Select(claim => new Counted(claim.Occurred, claim.Reported, 2)),
            options with
            {
                Weight = "Count",
            }
        ).Total;
        Assert.Equal(repeated.Ibnr, weighted.Ibnr, 1e-6);
        Assert.Equal(repeated.ProcessError, weighted.ProcessError, 1e-6);
        Assert.Equal(repeated.ChainLadder, weighted.ChainLadder);
    }

    [Test]
    public static void A_valuation_long_after_the_last_report_is_questioned() =>
        Assert.Contains(Ibnr.Estimate(Samples.Claims, Samples.Delays with { Valuation = new(2026, 3, 31) }).Warnings, warning =>
            warning.Message.Contains("No claim was reported in the last", StringComparison.Ordinal)
        );

    [Test]
    public static void Progress_is_reported_and_cancellation_stops_the_job()
    {
        using var source = new CancellationTokenSource();
        var watcher = new CancelsAt("Bootstrap", source);
        Assert.Throws<OperationCanceledException>(() =>
            Ibnr.Estimate(Samples.Claims, Samples.Delays with { Bootstrap = 100_000 }, watcher, source.Token)
        );
        Assert.Contains(new JobProgress("Fitting 2 components", 2, 2), watcher.Seen);
    }

    [Test]
    public static void Claims_under_the_deductible_add_nothing_to_the_reserve()
    {
        var options = Samples.Delays with { Severity = Samples.SeverityFit.Model, Deductible = "2500" };
        var result = Ibnr.Estimate(Samples.Claims, options);
        var paid = Samples.Losses.Zip(result.PerRow, (claim, count) => count * Math.Max(0, claim.Loss - 2500)).Sum();
        Assert.InRange(result.Total.Reserve!.Value / paid, 0.7, 1.4);

        var unsized = Samples.Csv(File.ReadAllText(Samples.ClaimsPath).Replace(",loss,", ",other,"));
        Assert.Contains(Ibnr.Estimate(unsized, options).Warnings, warning => warning.Message.Contains("of unknown size"));
    }

    [Test(@"-\d\d,", "-01,", "one day of their month")]
    [Test("direct,3", "Direct.,3", "'Direct.' and 'direct'")]
    public static void Rounded_dates_and_respelt_levels_are_questioned(string pattern, string replacement, string doubt)
    {
        var claims = Samples.Csv(Regex.Replace(File.ReadAllText(Samples.ClaimsPath), pattern, replacement));
        Assert.Contains(Ibnr.Estimate(claims, Samples.Delays).Warnings, warning => warning.Message.Contains(doubt));
    }

    [Test]
    public static void The_papers_model_questions_rounded_dates()
    {
        var claims = Samples.Csv(Regex.Replace(File.ReadAllText(Samples.ClaimsPath), @"-\d\d,", "-01,"));
        var warnings = Ibnr.Estimate(claims, Samples.Delays with { Calendar = CalendarMode.None }).Warnings;
        Assert.Contains(warnings, warning => warning.Message.Contains("same day of its month"));
    }

    private sealed record Counted(DateOnly Occurred, DateOnly Reported, int Count) : ReportedClaim(Occurred, Reported);

    private sealed class CancelsAt(string stage, CancellationTokenSource source) : IProgress<JobProgress>
    {
        public List<JobProgress> Seen { get; } = [];

        public void Report(JobProgress value)
        {
            Seen.Add(value);
            if (value.Stage == stage)
            {
                source.Cancel();
            }
        }
    }
}
