using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>The prices of some profiles.</summary>
[CommandJson]
public sealed class PriceList : JobResult
{
    internal PriceList(MixtureModel model, Table table, PricingOptions options, List<ModelWarning> warnings, Execution execution)
    {
        var profiles = model.Profiles(table);
        var labels = Labels(model.Design, table);
        var terms = options.ToCore();
        Options = options;
        var seen = new MixtureCore.Interval(model.Training.Observed.Lower, model.Training.Observed.Upper);
        var (prices, doubts) = execution.Both(
            inner => MixtureCore.Pricing.price(inner, terms, model.Mixture, profiles),
            _ => MixtureCore.Pricing.warnings(terms, model.Mixture, seen, profiles)
        );
        var own = OwnTerms.Price(model, table, options, warnings, execution);
        Rows = execution
            .MapRows(prices.Length, row => Convert(prices[row], table.RowNumber(row), labels[row]) with { OwnTerms = own?[row] })
            .Freeze();
        (Table, NilProbability) = (table, model.Nil?.Probability ?? 0);
        Checks = model.Experience is { } experience
            ? [.. MixtureCore.FigureChecks.ofPrices(model.Training.TotalWeight, experience, terms).Select(FigureCheck.From)]
            : [];

        // Where the list's own figures fail, the fit's warnings would say the same of others.
        ModelWarning[] failed = [.. FigureCheck.Warnings(Checks)];
        var ofModel = model.LastingWarnings.Where(warning => failed.Length == 0 || warning.Kind != WarningKind.PoorFit);
        Warnings = [.. warnings, .. failed, .. ofModel, .. model.CheckRange(table), .. doubts];
    }

    /// <summary>As it was read back from its JSON.</summary>
    internal PriceList(
        PricingOptions options,
        ProfilePrice[] rows,
        IReadOnlyList<FigureCheck> checks,
        double nilProbability,
        ModelWarning[] warnings
    ) =>
        (Options, Rows, Checks, NilProbability, Warnings) = (
            options,
            rows.Freeze(),
            [.. checks],
            nilProbability,
            warnings.Freeze()
        );

    /// <summary>The terms that were priced.</summary>
    public PricingOptions Options { get; }

    /// <summary>The prices, in the profiles' order.</summary>
    public IReadOnlyList<ProfilePrice> Rows { get; }

    /// <summary>
    /// These limited means, factors and relativities over all the rows that the model was fitted to, in the data and by the model.
    /// A figure that no loss reaches is left out, and a model of release 0.1 or of a general mixture has none.
    /// </summary>
    public IReadOnlyList<FigureCheck> Checks { get; }

    /// <summary>The model's own doubts, and those about these prices.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The share of the fitted claims that were nil, which the prices leave out.</summary>
    internal double NilProbability { get; }

    /// <summary>The profiles. Prices that were read back have none.</summary>
    internal Table? Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    /// <summary>Each row's values of the formula's columns.</summary>
    internal static string[] Labels(Design design, Table table)
    {
        var columns = design.Variables.Select(variable => variable.Column).Distinct().Select(table.GetTexts).ToArray();
        return [.. Enumerable.Range(0, table.RowCount).Select(row => string.Join(", ", columns.Select(column => column[row])))];
    }

    internal static string Name(ProfilePrice price) =>
        $"{price.Row} {(price.Label.Length > 40 ? price.Label[..40] + "..." : price.Label)}".TrimEnd();

    internal Summary Summarise()
    {
        var (basis, limit) = (
            Show.Plain(Options.BaseDeductible),
            Options.Limit is { } amount ? $"a limit of {Show.Plain(amount)}" : "no limit"
        );
        return new(
            $"Prices for each loss{(NilProbability == 0 ? "" : " that is not nil")}, with {limit}",
            [
                OwnTerms.Summarise(Rows),
                Grid($"Relativity to a deductible of {basis}", Options.Deductibles, (price, k) =>
                    Show.Fixed(price.Deductibles[k].Relativity, 3)
                ),
                Grid(
                    "Expected payment, by deductible",
                    [0, .. Options.Deductibles],
                    (price, k) =>
                        k == 0 ? Show.Figure(price.ExpectedPayment) : Show.Figure(price.Deductibles[k - 1].ExpectedPayment),
                    isShown: k => k == 0 || Options.Deductibles[k - 1] > 0
                ),
                Grid("Chance that a loss exceeds the deductible", Options.Deductibles, (price, k) =>
                    Show.Figure(price.Deductibles[k].ClaimProbability)
                ),
                Grid("Limited expected value, by limit", Options.IncreasedLimits, (price, k) =>
                    Show.Figure(price.Limits[k].LimitedMean)
                ),
                Grid($"Increased-limit factor against {limit}", Options.IncreasedLimits, (price, k) =>
                    Show.Fixed(price.Limits[k].Factor, 3)
                ),
                Grid("Quantile of the loss, by level", Options.Levels, (price, k) => Show.Figure(price.Tails[k].Quantile)),
                Grid("Mean loss above the quantile", Options.Levels, (price, k) => Show.Figure(price.Tails[k].TailMean)),
                ClaimSizeSummary.Checks(Checks, null),
            ],
            Warnings
        );
    }

    private static ProfilePrice Convert(MixtureCore.ProfilePrice price, int row, string label) =>
        new(
            row,
            label,
            price.ExpectedLoss,
            price.ExpectedPayment,
            [
                .. price.Deductibles.Select(entry => new DeductiblePrice(
                    entry.Deductible,
                    entry.ExpectedPayment,
                    entry.Relativity.ToNullable(),
                    entry.ClaimProbability
                )),
            ],
            [.. price.Limits.Select(entry => new LimitPrice(entry.Limit, entry.LimitedMean, entry.Factor.ToNullable()))],
            [.. price.Tails.Select(entry => new TailMeasure(entry.Level, entry.Quantile, entry.TailMean))]
        );

    /// <summary>A table with a row for each profile and a column for each term.</summary>
    private Section Grid(
        string title,
        IReadOnlyList<double> terms,
        Func<ProfilePrice, int, string?> cell,
        Func<int, bool>? isShown = null
    ) =>
        Section.Of<ProfilePrice>(
            title,
            terms.Count > 0 ? Rows : [],
            [
                ("Profile", Name),
                .. Enumerable
                    .Range(0, terms.Count)
                    .Where(isShown ?? (_ => true))
                    .Select<int, (string, Func<ProfilePrice, string?>)>(k =>
                        (Show.Plain(terms[k]), price => cell(price, k) ?? Show.Nothing)
                    ),
            ]
        );
}
