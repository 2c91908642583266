using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Reinsurance;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Bridge;

/// <summary>Takes what was made with the F# core to the facade, where it can be saved, summarised and reported.</summary>
/// <remarks>
/// Each covariate becomes a column of its name, and each factor a category, so the saved model applies to any table that has them.
/// If the rows came from <see cref="ToCore"/>, pass their model and table in their place, and the result keeps that model's formulas and columns.
/// For a model that was written or stepped by hand, <c>Fit.at</c>, <c>JointFit.at</c> and <c>Estimation.at</c> give the fit to pass.
/// </remarks>
public static class ToFacade
{
    /// <summary>A mixture of one response, with its residual tests.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="sample">The rows that it was fitted to.</param>
    /// <param name="subject">What the values are. A model of reporting delays is refused where claim sizes are needed.</param>
    /// <exception cref="InputException">The sample has other covariates than the fit, or two with one name.</exception>
    public static MixtureFit Mixture(
        MixtureCore.MixtureFit fit,
        MixtureCore.Sample sample,
        MixtureSubject subject = MixtureSubject.General
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(sample);
        ColumnSet columns = new(sample.Observations.Length);
        var design = columns.Add(sample.Design);
        return new(
            new(columns.ToTable(), design, sample),
            subject,
            new() { Formula = design.Formula },
            fit,
            [],
            ExecutionModule.allCores
        );
    }

    /// <summary>A severity that was fitted to <c>ToCore.Sample(model, claims)</c>. It keeps the model's formula and columns.</summary>
    /// <exception cref="InputException">The model is not of <c>severity fit</c>, a row is invalid, or the fit has other covariates.</exception>
    public static MixtureFit Mixture(MixtureCore.MixtureFit fit, MixtureModel model, Table claims) =>
        ClaimSize(MixtureCore.ClaimSizeFitting.ofMixture(fit ?? throw new ArgumentNullException(nameof(fit))), model, claims);

    /// <summary>The same for a fit with point masses or a tail. The nil claims among the rows are fitted anew.</summary>
    /// <exception cref="InputException">The model is not of <c>severity fit</c>, a row is invalid, or the fit has other covariates.</exception>
    public static MixtureFit ClaimSize(MixtureCore.ClaimSizeFit fit, MixtureModel model, Table claims)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(claims);
        MixtureOptions options = new() { Formula = model.Design.Formula };
        return new(Severity.Rebind(model, claims), model.Subject, options, fit, [], ExecutionModule.allCores);
    }

    /// <summary>A general mixture that was fitted to <c>ToCore.Sample(model, rows)</c>. It keeps the model's formulas and columns.</summary>
    /// <exception cref="InputException">A row is invalid, or the fit has other covariates or responses.</exception>
    public static JointFit Mixture(MixtureCore.JointFit fit, JointModel model, Table rows)
    {
        ArgumentNullException.ThrowIfNull(fit);
        var sample = ToCore.Sample(model, rows);
        BoundResponses bound = new(rows, [.. model.Responses], model.Exposure, model.GateDesign, model.ExpertDesign, sample);
        return new(bound, fit, 1, [], ExecutionModule.allCores);
    }

    /// <summary>A general mixture, with its residual tests. Its exposure, if any differs from 1, is the column <c>exposure</c>.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="sample">The rows that it was fitted to. A censored response's upper ends are its name and <c>_upper</c>.</param>
    /// <exception cref="InputException">The sample has other covariates or responses than the fit, or two with one name.</exception>
    public static JointFit Mixture(MixtureCore.JointFit fit, MixtureCore.JointSample sample)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(sample);
        var profiles = sample.Profiles;
        ColumnSet columns = new(profiles.Rows);
        ResponseColumns Add(MixtureCore.Response response) =>
            new(
                columns.Add(response.Name, response.Values.Select(value => value.Lower)),
                response.Values.All(value => value.IsExact)
                    ? null
                    : columns.Add($"{response.Name}_upper", response.Values.Select(value => value.Upper))
            );
        ResponseColumns[] responses = [.. sample.Responses.Select(Add)];
        var exposure = profiles.Exposures.All(value => value == 1) ? null : columns.Add("exposure", profiles.Exposures);
        var (gate, experts) = (columns.Add(profiles.GateDesign), columns.Add(profiles.ExpertDesign));
        return new(new(columns.ToTable(), responses, exposure, gate, experts, sample), fit, 1, [], ExecutionModule.allCores);
    }

    /// <summary>A bundle. Its columns are <c>policy</c>, <c>period</c>, each risk's name, and for an exposure that name and <c>_exposure</c>.</summary>
    /// <param name="fit">The fit.</param>
    /// <param name="panel">The rows that it was fitted to.</param>
    /// <exception cref="InputException">The panel has other risks or covariates than the fit, or two with one name.</exception>
    public static BundleFit Bundle(BundleCore.BundleFit fit, BundleCore.Panel panel)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(panel);
        BundleCore.BundleModule.checkPanel(fit.Model, panel);
        ColumnSet columns = new(panel.Keys.Length);
        var policy = columns.Add("policy", panel.Keys.Select(key => key.Policy));
        var period = columns.Add("period", panel.Keys.Select(key => key.Period));
        FittedRisk Describe(BundleCore.RiskData risk, int j)
        {
            MarginModule.check(risk.Predictors, fit.Model.Risks[j].Margin);
            var name = columns.Add(risk.Response.Name, risk.Response.Values);
            var exposure = risk.Predictors.Exposures is { } exposures ? columns.Add($"{name}_exposure", exposures.Value) : null;
            return BundleDescription.Risk(
                risk,
                exposure,
                part => columns.Add(risk.Predictors.Design(part)),
                fit.Model.Risks[j],
                fit.Errors.OfRisks[j]
            );
        }

        FittedRisk[] risks = [.. panel.Risks.Select(Describe)];
        var table = columns.ToTable();
        var length = PanelKeys.Read([table], policy, period).Timeline.Length with { Count = 1 };
        return Bundle(fit, panel, table, (policy, period, length), risks);
    }

    /// <summary>A bundle that was fitted to <c>ToCore.Panel(model, rows)</c>. It keeps the model's formulas, columns and costs per claim.</summary>
    /// <exception cref="InputException">A row is invalid, or the fit has other risks or covariates.</exception>
    public static BundleFit Bundle(BundleCore.BundleFit fit, BundleModel model, Table rows)
    {
        ArgumentNullException.ThrowIfNull(fit);
        var (panel, stored) = (ToCore.Panel(model, rows), model.Stored);
        BundleCore.BundleModule.checkPanel(fit.Model, panel);
        FittedRisk Describe(FittedRisk before, int j)
        {
            MarginModule.check(panel.Risks[j].Predictors, fit.Model.Risks[j].Margin);
            Design DesignOf(MarginPart part) =>
                model.DesignsOf(j).FirstOrDefault(known => known.Part == part).Design ?? Design.Learn("1", rows);
            var risk = BundleDescription.Risk(
                panel.Risks[j],
                before.Exposure,
                DesignOf,
                fit.Model.Risks[j],
                fit.Errors.OfRisks[j]
            );
            return risk with { Cost = before.Cost, PriorRate = before.PriorRate };
        }

        return Bundle(
            fit,
            panel,
            rows,
            (stored.Policy, stored.Period, stored.PeriodLength),
            [.. model.Risks.Select(Describe)],
            stored.TrendOrigin
        );
    }

    /// <summary>A tariff, with its rating tables. A random factor's levels are named by their codes.</summary>
    /// <param name="experience">The policies.</param>
    /// <param name="parts">The frequency and the severity, or Tweedie's one part, each with the rating factors of all the policies.</param>
    /// <exception cref="InputException">A fit is of other policies or factors, or two covariates have one name.</exception>
    public static TariffFit Tariff(ClaimsExperience experience, params (GlmFit Fit, RatingFactors Factors)[] parts)
    {
        ArgumentNullException.ThrowIfNull(experience);
        var (policies, options) = parts is [_] or [_, _]
            ? TariffTables.Bind(experience, [.. parts.Select(part => part.Factors)], parts is [var only] ? only.Fit.Power : null)
            : throw new InputException("A tariff has a frequency and a severity, or Tweedie's one part.");
        return TariffTables.Assess(policies, [.. parts.Select(part => part.Fit)], options);
    }

    /// <summary>A tariff whose parts were fitted to <c>ToCore.Samples(model, policies)</c>. It keeps the model's formulas and columns.</summary>
    /// <exception cref="InputException">A row is invalid, or a fit is of other policies or factors.</exception>
    public static TariffFit Tariff(IEnumerable<GlmFit> fits, TariffModel model, Table policies)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(policies);
        return TariffTables.Assess(TariffTables.Bind(model, policies), [.. fits], model.Reading);
    }

    /// <summary>A portfolio's loss distribution and contributions. Each obligor is named by its number, counted from 1.</summary>
    /// <param name="portfolio">The portfolio.</param>
    /// <param name="options">The levels, the grid and any stress or simulation. Its columns are not used.</param>
    /// <exception cref="InputException">An option is invalid, or the grid is too large.</exception>
    public static CreditLoss Portfolio(CreditCore.Portfolio portfolio, CreditLossOptions? options = null)
    {
        var factors = Factors(portfolio);
        options ??= new();
        options.Validate();
        BoundPortfolio bound = new(
            new ColumnSet(portfolio.Losses.Length).ToTable(),
            null,
            factors,
            portfolio,
            [.. portfolio.Losses.Select((_, i) => CreditCore.BookModule.exposure(portfolio.Book, i))],
            []
        )
        {
            Portfolio = portfolio,
            Under = _ => portfolio,
        };
        return new(bound, options, options.ToExecution(null, default));
    }

    /// <summary>A portfolio's factors, as a model that can be saved if they are all gamma.</summary>
    public static FactorModel Factors(CreditCore.Portfolio portfolio)
    {
        ArgumentNullException.ThrowIfNull(portfolio);
        return new(
            portfolio.Factors.Zip(portfolio.Book.Laws.Skip(1), (factor, own) =>
                own is null ? new RiskFactor(factor.Name, factor.Variance) : RiskFactor.Of(factor.Name, own.Value.Law)
            )
        );
    }

    /// <summary>Writes the obligors as the CSV file that <c>credit loss</c> reads beside <see cref="Factors"/>, whole or not at all.</summary>
    /// <remarks>Each fixed loss is an exposure with a loss given default of 1, and each intensity a <c>pd</c>.</remarks>
    /// <exception cref="InputException">The file cannot be written, or a factor has the name of another column.</exception>
    public static void SavePortfolio(CreditCore.Portfolio portfolio, string path)
    {
        ArgumentNullException.ThrowIfNull(portfolio);
        var book = portfolio.Book;
        string[] spread = book.LgdDeviations.Length > 0 ? ["lgd_sd"] : [];
        string[] header = ["obligor", "exposure", "lgd", "pd", .. spread, .. portfolio.Factors.Select(factor => factor.Name)];
        if (header.Distinct(StringComparer.OrdinalIgnoreCase).Count() < header.Length)
        {
            throw new InputException(
                "A factor cannot be named obligor, exposure, lgd, lgd_sd or pd, which are the file's other columns."
            );
        }

        var weights = portfolio.Weights;
        IEnumerable<object?> Row(int i) =>
            [
                i + 1,
                CreditCore.BookModule.exposure(portfolio.Book, i),
                CreditCore.BookModule.isRandom(book, i) ? book.LgdMeans[i] : 1,
                portfolio.Intensities[i],
                .. spread.Select(_ => CreditCore.BookModule.isRandom(book, i) ? book.LgdDeviations[i] : 0),
                .. weights.Select(column => column[i]),
            ];
        using StringWriter text = new();
        CsvWriter.Write(text, header, Enumerable.Range(0, portfolio.Losses.Length).Select(Row));
        UserFile.WriteText(path, text.ToString());
    }

    /// <summary>A calibration of credit factors. Its periods are numbered from 1.</summary>
    /// <param name="calibration">The calibration.</param>
    /// <param name="options">The options that it ran with.</param>
    /// <param name="series">The default histories that it was made from.</param>
    public static CreditCalibration Calibration(
        CreditCore.Calibration calibration,
        CreditCore.CalibrationOptions options,
        CreditCore.DefaultSeries series
    )
    {
        ArgumentNullException.ThrowIfNull(calibration);
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(series);
        string[] periods = [.. Enumerable.Range(1, series.Periods).Select(period => Cells.Format(period))];
        return calibration.Dependence.Intensities.Length == series.Clusters.Length
            ? new(new(series, periods, []), Credit.CalibrationOptions.Of(options), calibration)
            : throw new InputException("The series has other clusters than the calibration.");
    }

    /// <summary>A calibration of a generative model to a cedent's claims.</summary>
    /// <param name="calibration">The calibration.</param>
    /// <param name="model">The model that was calibrated, which names its features.</param>
    public static TreatyCalibration Calibration(TreatyCore.Calibration calibration, TreatyCore.IGenerativeModel model)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        ArgumentNullException.ThrowIfNull(model);
        return calibration.Posterior.Mode.Length == 2 * model.Features.Count
            ? TreatyCalibration.Of(model, calibration)
            : throw new InputException("The model has other features than the calibration.");
    }

    private static BundleFit Bundle(
        BundleCore.BundleFit fit,
        BundleCore.Panel panel,
        Table table,
        (string Policy, string Period, Data.PeriodLength Length) keys,
        FittedRisk[] risks,
        string? trendOrigin = null
    )
    {
        StoredBundle stored = new(
            keys.Policy,
            keys.Period,
            keys.Length,
            risks,
            fit.Model.Correlation.ToRows(),
            BundleDescription.CorrelationErrors(fit.Errors),
            null,
            new(panel.Policies, table.RowCount, fit.LogLikelihood, fit.Converged, null),
            fit.Warnings
        )
        {
            TrendOrigin = trendOrigin,
        };
        return new(new(stored, fit.Model), fit, table, panel, null);
    }
}
