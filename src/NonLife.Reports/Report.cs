using System.ComponentModel;
using System.Diagnostics;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reports.Bundles;
using NonLife.Reports.Credit;
using NonLife.Reports.Mixtures;
using NonLife.Reports.Reinsurance;
using NonLife.Reports.Reserves;
using NonLife.Reports.Tariffs;
using NonLife.Reserves;
using NonLife.Summaries;
using NonLife.Tariffs;

namespace NonLife.Reports;

/// <summary>A result as one HTML page with its tables and charts. It works offline.</summary>
/// <example><code>
/// var report = Report.Of(result);
/// report.Save(path);
/// </code></example>
public sealed class Report : Printable
{
    private readonly string contents;

    private Report(Summary summary, IEnumerable<Chart> charts, int leading = 1)
    {
        Chart[] drawn = [.. charts];
        Html = Page.Render(summary, drawn, leading);
        contents = string.Join("\n  ", drawn.Select(chart => chart.Title).Prepend(summary.Title).Select(Wording.Printable));
    }

    /// <summary>The whole page.</summary>
    public string Html { get; }

    /// <summary>The predictive distribution, the back-tests, the occurrences and the reporting calendar, the breakdown by period, and the fit of the delay.</summary>
    public static Report Of(
        IbnrResult result,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(result);
        return new(IbnrSummary.Of(result), [.. IbnrCharts.Of(result), .. FitCharts.Of(result.Fit, progress, cancellationToken)]);
    }

    /// <summary>The triangle as a heat map, its factors, the ultimates by method, the range, and actual against expected. Of many segments, the six largest have them.</summary>
    public static Report Of(TriangleReserves reserves)
    {
        ArgumentNullException.ThrowIfNull(reserves);
        return new(TriangleSummary.Of(reserves, ReserveCharts.DetailedSegments), ReserveCharts.Of(reserves));
    }

    /// <summary>The range, the ultimates beside the paid triangle's, the cash flows, actual against expected, and that triangle.</summary>
    public static Report Of(ClaimReserve reserve)
    {
        ArgumentNullException.ThrowIfNull(reserve);
        return new(ClaimReserveSummary.Of(reserve), ReserveCharts.Of(reserve));
    }

    /// <summary>The fit, its Q-Q plots and its covariates' effects, and for a severity model some relativities.</summary>
    public static Report Of(
        MixtureFit fit,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        return new(
            fit.Summarise(),
            [.. FitCharts.Of(fit, progress, cancellationToken), .. PriceCharts.Of(fit, cancellationToken)]
        );
    }

    /// <summary>The relativities, payments and increased-limit factors.</summary>
    public static Report Of(PriceList prices)
    {
        ArgumentNullException.ThrowIfNull(prices);
        return new(prices.Summarise(), PriceCharts.Of(prices));
    }

    /// <summary>Each factor's relativities with their intervals, over its exposure, and the lift.</summary>
    public static Report Of(TariffFit fit)
    {
        ArgumentNullException.ThrowIfNull(fit);
        return new(TariffSummary.Of(fit), TariffCharts.Of(fit));
    }

    /// <summary>The premiums, and how the rates spread over the exposure.</summary>
    public static Report Of(TariffPrices prices)
    {
        ArgumentNullException.ThrowIfNull(prices);
        return new(prices.Summarise(), TariffCharts.Of(prices));
    }

    /// <summary>The experts, the gate, and each response's residuals.</summary>
    public static Report Of(JointFit fit)
    {
        ArgumentNullException.ThrowIfNull(fit);
        return new(fit.Summarise(), JointCharts.Of(fit));
    }

    /// <summary>Each row's classes and figures, and the spread of the means.</summary>
    public static Report Of(JointPredictions predictions)
    {
        ArgumentNullException.ThrowIfNull(predictions);
        return new(predictions.Summarise(), JointCharts.Of(predictions));
    }

    /// <summary>The distribution of what was drawn.</summary>
    public static Report Of(JointDraws draws)
    {
        ArgumentNullException.ThrowIfNull(draws);
        return new(draws.Summarise(), JointCharts.Of(draws));
    }

    /// <summary>The loss distribution, its tail, the largest contributors and the loadings.</summary>
    public static Report Of(CreditLoss loss)
    {
        ArgumentNullException.ThrowIfNull(loss);
        return new(
            LossSummary.Of(loss),
            [.. LossCharts.Of(loss), FactorCharts.Of(loss)],
            leading: loss.CalibrationRange is null ? 1 : 2
        );
    }

    /// <summary>The loadings, how well they fit, and the series.</summary>
    public static Report Of(CreditCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        return new(CalibrationSummary.Of(calibration), FactorCharts.Of(calibration));
    }

    /// <summary>The counted share beside the fitted one, the open amounts, the gaps between invoices, and the credit terms.</summary>
    public static Report Of(LedgerCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        return new(LedgerSummary.Of(calibration), LatentCharts.Of(calibration));
    }

    /// <summary>The claims against the defaults behind them, and the share that is seen.</summary>
    public static Report Of(LatentSeries series)
    {
        ArgumentNullException.ThrowIfNull(series);
        return new(series.Summarise(), LatentCharts.Of(series));
    }

    /// <summary>The transition matrix, each rating's chance of default, and the cohorts' rates.</summary>
    public static Report Of(MigrationResult migration)
    {
        ArgumentNullException.ThrowIfNull(migration);
        return new(MigrationSummary.Of(migration), MigrationCharts.Of(migration));
    }

    /// <summary>The chances of default, with their intervals.</summary>
    public static Report Of(FrequencyResult frequencies)
    {
        ArgumentNullException.ThrowIfNull(frequencies);
        return new(frequencies.Summarise(), FrequencyCharts.Of(frequencies));
    }

    /// <summary>The parts of the requirement, and the largest contractors.</summary>
    public static Report Of(SuretyCapital capital)
    {
        ArgumentNullException.ThrowIfNull(capital);
        return new(capital.Summarise(), SuretyCharts.Of(capital));
    }

    /// <summary>The capital through time under each regime, and sustainability against the starting price.</summary>
    public static Report Of(TenderStudy study)
    {
        ArgumentNullException.ThrowIfNull(study);
        return new(study.Summarise(), SuretyCharts.Of(study));
    }

    /// <summary>The fitted frequencies and the vine, and after a hold-out its PIT histogram, Lorenz curves and retentions.</summary>
    public static Report Of(BundleFit fit)
    {
        ArgumentNullException.ThrowIfNull(fit);
        return new(BundleSummary.Of(fit), BundleCharts.Of(fit));
    }

    /// <summary>The experience factors and the retentions.</summary>
    public static Report Of(BundlePrices prices)
    {
        ArgumentNullException.ThrowIfNull(prices);
        return new(RenewalSummary.Of(prices), RenewalCharts.Of(prices));
    }

    /// <summary>The prices, and each statistic by year: observed, under the prior model, and calibrated.</summary>
    public static Report Of(TreatyRating rating)
    {
        ArgumentNullException.ThrowIfNull(rating);
        return new(
            RatingSummary.Of(rating),
            TreatyCharts.Of(rating),
            RatingSummary.ForBroker(rating).Count(section => section.Rows.Any())
        );
    }

    /// <summary>The quote with its terms and build-up, and each part's distribution.</summary>
    public static Report Of(TreatyPricing pricing)
    {
        ArgumentNullException.ThrowIfNull(pricing);
        return new(QuoteSummary.Of(pricing), QuoteCharts.Of(pricing.Quoted), leading: int.MaxValue);
    }

    /// <summary>The fitted tail against the losses, their mean excess, and the scan of thresholds.</summary>
    public static Report Of(TailAnalysis tail)
    {
        ArgumentNullException.ThrowIfNull(tail);
        return new(tail.Summarise(), TailCharts.Of(tail));
    }

    /// <summary>Each feature's adjustment before and after a calibration.</summary>
    public static Report Of(TreatyCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        return new(calibration.Summarise(), [TreatyCharts.Of(calibration)]);
    }

    /// <summary>The layer's price, and the bands that it comes from.</summary>
    public static Report Of(ExposureRating rating)
    {
        ArgumentNullException.ThrowIfNull(rating);
        return new(rating.Summarise(), [TreatyCharts.Of(rating)]);
    }

    /// <summary>The counts, amounts and lags by year.</summary>
    public static Report Of(ReducedClaims claims)
    {
        ArgumentNullException.ThrowIfNull(claims);
        return new(claims.Summarise(), TreatyCharts.Of(claims));
    }

    /// <summary>The market's priors.</summary>
    public static Report Of(MarketPriors market)
    {
        ArgumentNullException.ThrowIfNull(market);
        return new(market.Summarise(), []);
    }

    /// <summary>Writes the page, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, Html);

    /// <summary>Writes the page to a temporary file, and opens that in the browser.</summary>
    /// <exception cref="InputException">No browser can be started. The message names the file.</exception>
    public void Show()
    {
        var path = Path.Combine(Directory.CreateTempSubdirectory("nonlife").FullName, "report.html");
        Save(path);
        try
        {
            using var browser = Process.Start(new ProcessStartInfo(path) { UseShellExecute = true });
        }
        catch (Win32Exception)
        {
            throw new InputException($"No browser could be started. The report is in {path}.");
        }
    }

    /// <summary>The titles of the page and its charts.</summary>
    public override string ToString() => $"{contents}\nCall Show() to see the charts, or Save(path).";
}
