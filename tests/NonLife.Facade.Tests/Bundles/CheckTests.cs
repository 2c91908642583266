using NonLife.Bundles;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class BundleCheckTests
{
    private static readonly BundleOptions MarginsAlone = BundleSamples.Options with { Risks = ["water"], MostTrees = 0 };

    private static Table Changed(Func<int, string[], string[]> change)
    {
        var lines = File.ReadAllLines(Repository.Example("panel.csv"));
        return Samples.Csv(
            string.Join("\n", lines.Select((line, row) => row == 0 ? line : string.Join(',', change(row, line.Split(',')))))
        );
    }

    private static string Only(IEnumerable<ModelWarning> warnings, string part) =>
        Assert.Single(warnings, warning => warning.Message.Contains(part)).Message;

    [Test]
    public static void The_example_panel_passes_every_check() => Assert.Empty(BundleSamples.Validated.Model.Warnings);

    [Test(3360)]
    [Test(150)]
    public static void One_count_of_999_is_named_by_its_row_in_the_fit_and_in_its_prices(int rows)
    {
        var panel = Changed((row, cells) => row == 39 ? [.. cells[..4], "999", .. cells[5..]] : cells)
            .Where(row => row is >= 6 && row < rows);
        var model = Bundle.Fit(panel, MarginsAlone).Model;
        Assert.StartsWith("Row 39 has 999 claims in 'water'", Only(model.Warnings, "rule out"));
        Only(Bundle.Price(model, panel, BundleSamples.Renewals.Where(row => row == 0)).Warnings, "Row 39 has 999");
    }

    [Test]
    public static void A_margin_that_fails_its_chi_square_is_named()
    {
        var fit = Bundle.Fit(BundleSamples.Panel, MarginsAlone with { Risks = [new("theft") { Margins = [Margins.Poisson] }] });
        Assert.Contains("'poisson' of 'theft'", Only(fit.Warnings, "fails its chi-square"));
    }

    [Test("{0}")]
    [Test("{0}-07-01")]
    public static void A_trend_is_named_and_can_be_priced_however_the_periods_are_written(string style)
    {
        var lines = File.ReadAllLines(Samples.Fault("rising-counts.csv"));
        string Period(object year) => string.Format(null, style, year);
        var panel = Samples.Csv(
            string.Join(
                "\n",
                lines[1..]
                    .Select(line => line.Split(','))
                    .Select(cells => $"{cells[0]},{Period(cells[1])},{cells[2]},{cells[3]}")
                    .Prepend(lines[0])
            )
        );
        var options = MarginsAlone with
        {
            Risks = [new("a") { Margins = [Margins.NegativeBinomial] }, new("b") { Margins = [Margins.Poisson] }],
            Formula = "1",
        };
        Assert.StartsWith("'a' has a trend", Only(Bundle.Fit(panel, options).Warnings, "trend"));

        var fit = Bundle.Fit(panel, options with { Trend = true });
        Assert.Empty(fit.Warnings);
        var (model, mean) = (BundleModel.FromJson(fit.Model.ToJson()), fit.Model.Risks[0].Parts[0].Coefficients);
        BundlePrices Price(string history, string renewal) =>
            Bundle.Price(model, Samples.Csv($"policy,year,a,b\n{history}"), Samples.Csv(renewal));
        var next = Price($"0,{Period(2024)},0,0", "policy\n0");

        // The truth is 0.82, and the estimate's standard error is 0.035.
        Assert.Equal(0.82, next.Policies[0].Means[0], 0.035);
        Assert.DoesNotContain(next.Warnings, warning => warning.Kind == WarningKind.Extrapolation);

        // The history need not reach back to the periods that were fitted.
        var later = Price($"0,{Period(2026)},0,0", $"policy,year\n0,{Period(2027)}");
        Assert.Equal(Math.Exp(mean[0].Value + 3 * mean[1].Value), later.Policies[0].Means[0], 1e-9);
        Assert.Contains(later.Warnings, warning => warning.Kind == WarningKind.Extrapolation);
    }

    [Test]
    public static void Inflation_of_the_claims_is_named_and_can_be_priced()
    {
        var panel = Changed(
            (_, cells) =>
                [
                    .. cells[..7],
                    FormattableString.Invariant(
                        $"{double.Parse(cells[7], null) * Math.Pow(1.1, int.Parse(cells[1], null) - 2020)}"
                    ),
                    .. cells[8..],
                ]
        );
        var options = MarginsAlone with
        {
            Risks = [new("water") { Amount = "water_paid", Margins = [Margins.NegativeBinomial] }],
        };
        Only(Bundle.Fit(panel, options).Warnings, "--cost-trend");
        var fit = Bundle.Fit(panel, options with { CostTrend = true });
        Assert.Empty(fit.Warnings);
        var trend = fit.Model.Risks[0].Cost!.Coefficients[^1];
        Assert.Equal(Math.Log(1.1), trend.Value, 3 * trend.StandardError!.Value);
    }

    [Test("1", true)]
    [Test("log(value)", false)]
    public static void An_exposure_that_does_not_scale_an_amount_is_said_so(string formula, bool isWarned)
    {
        var options = MarginsAlone with
        {
            Risks = [new("water_paid") { Exposure = "value", Margins = [Margins.ZeroGamma] }],
            Formula = formula,
        };
        var model = Bundle.Fit(BundleSamples.Panel, options).Model;
        var prices = Bundle.Price(model, BundleSamples.Panel, BundleSamples.Renewals.Where(row => row < 3));
        Assert.All([model.Warnings, prices.Warnings], warnings =>
            Assert.Equal(isWarned, warnings.Any(warning => warning.Message.Contains("does not scale the amount 'water_paid'")))
        );
    }
}
