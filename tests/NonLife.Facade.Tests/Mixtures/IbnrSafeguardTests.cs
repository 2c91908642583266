using System.Text.RegularExpressions;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>No one row, missing column or wrong family may carry the IBNR unremarked.</summary>
public static class IbnrSafeguardTests
{
    private static readonly IbnrOptions YearEnd = new() { Valuation = new(2025, 12, 31), Starts = 5 };
    private static readonly Table TwoLines = Table.Read(Samples.Fault("two-lines.csv"));

    [Test]
    public static void A_mistyped_year_is_set_aside_as_if_its_row_were_deleted()
    {
        var claims = Table.Read(Samples.Fault("mistyped-year.csv"));
        var result = Ibnr.Estimate(claims, YearEnd);
        Assert.Equal(38, result.Total.Ibnr, 1.0);
        Assert.Equal(Ibnr.Estimate(claims.Where(row => row != 30), YearEnd).Total.Ibnr, result.Total.Ibnr);
        Assert.DoesNotContain(31, result.Fit.Rows);
        AssertWarns(result, "Set aside row 31 ");
    }

    [Test("2014", 1)]
    [Test("1024", 1)]
    [Test("2019", 4)]
    public static void Mistyped_years_leave_the_example_as_it_was(string year, int rows)
    {
        var lines = File.ReadAllLines(Samples.ClaimsPath).Select((line, k) => k >= 2 && k < 2 + rows ? year + line[4..] : line);
        var result = Ibnr.Estimate(Samples.Csv(string.Join('\n', lines)), Samples.Delays);
        Assert.Equal(Ibnr.Estimate(Samples.Claims, Samples.Delays).Total.Ibnr, result.Total.Ibnr, 3.0);
        AssertWarns(result, "Set aside row 2 ");
    }

    [Test("2023-12-01,2024-12-20")]
    [Test("2023-06-01,2024-06-10")]
    public static void A_year_that_is_one_off_does_not_move_the_IBNR(string row)
    {
        var (text, options) = (
            File.ReadAllText(Repository.Reference("delays/no-habit.csv")),
            YearEnd with
            {
                Valuation = new(2024, 12, 31),
            }
        );
        Assert.Equal(147.8, Ibnr.Estimate(Samples.Csv(text + row), options).Total.Ibnr, 0.15 * 147.8);
    }

    /// <summary>The true expectations are 4 and 116 claims, and a reserve of 4.06 million.</summary>
    [Test(true, false)]
    [Test(false, true)]
    [Test(true, true)]
    public static void A_column_that_splits_or_prices_the_claims_enters_the_delay(bool splits, bool prices)
    {
        var options = YearEnd with
        {
            Segment = splits ? "line" : null,
            Severity = prices
                ? Severity
                    .Fit(
                        TwoLines,
                        new()
                        {
                            Loss = "loss",
                            Formula = "line",
                            Starts = 5,
                        }
                    )
                    .Model
                : null,
        };
        var result = Ibnr.Estimate(TwoLines, options);
        Assert.Equal(Ibnr.Estimate(TwoLines, options with { Formula = "line" }).Total.Ibnr, result.Total.Ibnr);
        Assert.All(result.Segments.Zip([4, 116]), pair =>
            Assert.InRange(pair.Second, pair.First.Interval!.Lower, pair.First.Interval.Upper)
        );
        Assert.Equal(prices ? 4.06e6 : 0, result.Total.Reserve ?? 0, 0.2e6);
        AssertWarns(result, "differs by 'line'");
    }

    [Test]
    public static void A_column_that_one_component_cannot_take_is_warned_of() =>
        AssertWarns(Ibnr.Estimate(TwoLines, YearEnd with { Segment = "line", Components = 1 }), "could not take that column");

    [Test]
    public static void A_column_that_does_not_matter_stays_out() =>
        Assert.Equal(
            "channel + age",
            Ibnr.Estimate(
                Samples.Claims,
                Samples.Delays with
                {
                    Segment = "vehicle",
                    Severity = Samples.SeverityFit.Model,
                }
            ).Fit.Model.Design.Formula
        );

    [Test]
    public static void Lognormal_delays_get_lognormal_experts_unless_others_are_named()
    {
        var claims = Table.Read(Samples.Fault("heavy-delays.csv"));
        var result = Ibnr.Estimate(claims, YearEnd);
        Assert.Equal("lognormal", result.Fit.Model.Components.Single().Family);
        Assert.Equal(764, result.Total.Ibnr, 0.1 * 764);
        AssertWarns(result, "longer than any that could be seen");
        var paper = Ibnr.Estimate(claims, YearEnd with { Calendar = CalendarMode.None, Experts = [Families.Lognormal] });
        var share = Regex
            .Match(paper.Warnings.Single(warning => warning.Kind == WarningKind.Extrapolation).Message, "^[0-9.]+")
            .Value;
        Assert.Equal(
            double.Parse(share, System.Globalization.CultureInfo.InvariantCulture),
            100 * result.Checks!.ShareBeyond,
            0.05
        );

        var named = Ibnr.Estimate(claims, YearEnd with { Experts = [Families.Gamma] });
        Assert.All(named.Fit.Model.Components, component => Assert.Equal("gamma", component.Family));
        Assert.InRange(764, named.Total.Interval!.Lower, named.Total.Interval.Upper);
        AssertWarns(named, "Try --experts lognormal");

        var counted = Ibnr.Estimate(claims, YearEnd with { Components = 1 });
        Assert.Equal("gamma", counted.Fit.Model.Components.Single().Family);
        AssertWarns(counted, "Try --experts lognormal");
    }

    [Test]
    public static void The_reserves_interval_is_that_of_the_count_compounded_with_the_claims_sizes()
    {
        var model = Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Formula = "", Components = 2, Starts = 2 }).Model;
        var total = Ibnr.Estimate(
            Samples.Claims,
            Samples.Delays with
            {
                Severity = model,
                Deductible = "0",
                Limit = "50000",
            }
        ).Total;
        var exact = AggregateLoss.Compound(
            total.Distribution!.ToAggregateLoss(),
            model.Distributions(Samples.Claims.Where(row => row == 0))[0],
            step: 100,
            limit: 50_000
        );
        Assert.Equal(1, total.ReserveInterval!.Lower / exact.Risk(0.025).ValueAtRisk, 0.06);
        Assert.Equal(1, total.ReserveInterval.Upper / exact.Risk(0.975).ValueAtRisk, 0.06);
    }

    [Test]
    public static void Sizes_without_a_variance_give_the_reserve_no_interval()
    {
        var model = Severity
            .Fit(
                TwoLines,
                new()
                {
                    Loss = "loss",
                    Experts = [Families.Fixed(Families.Fixed(Families.Burr, "shape1", 1), "shape2", 1.5)],
                    Components = 1,
                    Starts = 1,
                }
            )
            .Model;
        var result = Ibnr.Estimate(TwoLines, YearEnd with { Severity = model });
        Assert.Null(result.Total.ReserveInterval);
        AssertWarns(result, "no finite variance");
    }

    /// <summary>Without truncation, one exponential expert's mean has the standard error of an average.</summary>
    [Test]
    public static void The_band_of_an_effect_is_as_wide_as_the_error_of_an_average()
    {
        var result = Ibnr.Estimate(TwoLines, YearEnd with { Formula = "line", Components = 2 });
        var groups = result.Fit.Diagnose().Effects.Single().Groups;
        var injury = groups[1];
        Assert.All(groups, group => Assert.InRange(group.PartialDependence, group.Interval!.Lower, group.Interval.Upper));

        // Truncation at two years hides part of the injuries' delays, and so widens their band.
        var ofAverage = 2 * 1.96 / Math.Sqrt(injury.Weight);
        Assert.InRange(Math.Log(injury.Interval!.Upper / injury.Interval.Lower), ofAverage, 1.6 * ofAverage);
    }

    private static void AssertWarns(IbnrResult result, string part) =>
        Assert.Contains(result.Warnings, warning => warning.Message.Contains(part));
}
