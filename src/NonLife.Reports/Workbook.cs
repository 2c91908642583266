using System.Diagnostics.CodeAnalysis;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reports.Workbooks;
using NonLife.Reserves;
using NonLife.Tariffs;

namespace NonLife.Reports;

/// <summary>A result as an Excel workbook: a summary with its warnings, and a sheet for each table. It is immutable and thread-safe.</summary>
/// <remarks>Numbers are stored at full precision, text is never a formula, and a figure that is undefined or infinite is an empty cell.</remarks>
/// <example><code>
/// var workbook = Workbook.Of(result);
/// workbook.Save(path);
/// </code></example>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
public sealed class Workbook
{
    private readonly IReadOnlyList<Sheet> sheets;

    /// <summary>The row-level results come last, unless they only repeat a table of the form.</summary>
    internal Workbook(object result, IReadOnlyList<ModelWarning> warnings, JsonForm form, Grid? rows = null)
    {
        var (facts, tables) = Layout.Of(form);
        sheets = Sheets.Of(
            new(result.ToString()!.Split('\n')[0], warnings, facts),
            rows is null || tables.Any(table => table.Holds(rows)) ? tables : [.. tables, rows],
            SheetSize.Excel
        );
    }

    /// <summary>The IBNR and its quantiles, by horizon, period and segment, with the calendar, the checks and the fit of the delay.</summary>
    public static Workbook Of(IbnrResult result) => OfResult(result);

    /// <summary>Each segment's reserve, origins, factors, triangle, cash flows, quantiles and checks.</summary>
    public static Workbook Of(TriangleReserves result) => OfResult(result);

    /// <summary>The reserve by origin, horizon and period of payment, with its quantiles, the life table and the paid triangle.</summary>
    public static Workbook Of(ClaimReserve result) => OfResult(result);

    /// <summary>The measures and tests of the fit, the experts, the gate and the candidates.</summary>
    public static Workbook Of(MixtureFit result) => OfResult(result);

    /// <summary>Each profile's payments, relativities, increased-limit factors and tail.</summary>
    public static Workbook Of(PriceList result) => OfResult(result);

    /// <summary>The base rate, the rating tables, the coefficients and any hold-out.</summary>
    public static Workbook Of(TariffFit result) => OfResult(result);

    /// <summary>Each policy's frequency, severity and pure premium.</summary>
    public static Workbook Of(TariffPrices result) => OfResult(result);

    /// <summary>The experts, the gate, the candidates and each response's tests.</summary>
    public static Workbook Of(JointFit result) => OfResult(result);

    /// <summary>Each row's classes and figures.</summary>
    public static Workbook Of(JointPredictions result) => OfResult(result);

    /// <summary>Each draw of each response, with a column for each row.</summary>
    public static Workbook Of(JointDraws result) => OfResult(result);

    /// <summary>The measures at each level, the largest contributions, and any groups, stress and simulation.</summary>
    public static Workbook Of(CreditLoss result) => OfResult(result);

    /// <summary>The loadings, the factors' variances and the covariance matrices.</summary>
    public static Workbook Of(CreditCalibration result) => OfResult(result);

    /// <summary>Each segment's probability of observation, credit terms and gaps between invoices.</summary>
    public static Workbook Of(LedgerCalibration result) => OfResult(result);

    /// <summary>The claims and the latent defaults of each period.</summary>
    public static Workbook Of(LatentSeries result) => OfResult(result);

    /// <summary>The transition matrix, its intervals and counts, and the cohorts.</summary>
    public static Workbook Of(MigrationResult result) => OfResult(result);

    /// <summary>The probabilities of default, and the steps of each survival curve.</summary>
    public static Workbook Of(FrequencyResult result) => OfResult(result);

    /// <summary>The parts of the requirement, the contractors and any decisions.</summary>
    public static Workbook Of(SuretyCapital result) => OfResult(result);

    /// <summary>Each regime's capital by quarter, and the bands of starting prices.</summary>
    public static Workbook Of(TenderStudy result) => OfResult(result);

    /// <summary>The margins, the trees, the correlation and any hold-out.</summary>
    public static Workbook Of(BundleFit result) => OfResult(result);

    /// <summary>Each policy's premium and quota, and the retentions.</summary>
    public static Workbook Of(BundlePrices result) => OfResult(result);

    /// <summary>Each part's prices, the calibration, and the statistics by year.</summary>
    public static Workbook Of(TreatyRating result) => OfResult(result);

    /// <summary>Each part's price and quote, and the programme's figures.</summary>
    public static Workbook Of(TreatyPricing result) => OfResult(result);

    /// <summary>The fitted tail, and the scan of thresholds.</summary>
    public static Workbook Of(TailAnalysis result) => OfResult(result);

    /// <summary>Each feature's prior and posterior, and their covariance.</summary>
    public static Workbook Of(TreatyCalibration result) => OfResult(result);

    /// <summary>The layer's price, and the bands that it comes from.</summary>
    public static Workbook Of(ExposureRating result) => OfResult(result);

    /// <summary>The counts, amounts and lags by year.</summary>
    public static Workbook Of(ReducedClaims result) => OfResult(result);

    /// <summary>The market's priors.</summary>
    public static Workbook Of(MarketPriors result) => OfResult(result);

    /// <summary>Writes the workbook as an xlsx file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.Write(path, Save);

    /// <summary>Writes the bytes of an xlsx file. The stream need not seek, and is left open.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Save(stream, CancellationToken.None);
    }

    /// <summary>The names of the sheets.</summary>
    public override string ToString() => $"A workbook with the sheets {string.Join(", ", sheets.Select(sheet => sheet.Name))}.";

    internal void Save(Stream stream, CancellationToken cancellationToken) => XlsxWriter.Write(stream, sheets, cancellationToken);

    private static Workbook OfResult(object result)
    {
        var (form, warnings) = ResultJson.Describe(result);
        return new(result, warnings, form);
    }
}
