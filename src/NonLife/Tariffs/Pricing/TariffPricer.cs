using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Applies a tariff to policies.</summary>
internal static class TariffPricer
{
    public static TariffPrices Price(
        TariffModel model,
        Table table,
        TariffPriceOptions options,
        List<ModelWarning> warnings,
        Execution execution
    )
    {
        var exposures = Exposures(table, ExposureSetting(model, table, options, warnings));
        warnings.AddRange(LastingWarnings(model));
        PartRater[] raters = [.. RatersOf(model, options)];
        warnings.AddRange(raters.SelectMany(rater => rater.Design.CheckRange(table, rater.Covariates)).Distinct());
        var costs = TermsOf(model, table, options, warnings);
        ImmutableArray<double>[] parts =
        [
            .. raters.Select(rater => rater.Means(table)),
            .. costs is null ? [] : new[] { costs.Costs(warnings, execution) },
        ];
        var rates = parts.Aggregate(Ratemaking.products);
        var premiums = Ratemaking.premiums(exposures.Freeze(), rates);
        PolicyPremium Describe(int row) =>
            new()
            {
                Row = table.RowNumber(row),
                Exposure = exposures[row],
                Frequency = parts is [var frequencies, _] ? frequencies[row] : null,
                Severity = parts is [_, var severities] ? severities[row] : null,
                Rate = rates[row],
                PurePremium = premiums[row],
            };
        return new(table, execution.MapRows(table.RowCount, Describe), costs?.ToString(), warnings);
    }

    public static IEnumerable<ModelWarning> LastingWarnings(TariffModel model) =>
        Interop.Within("Tariff: ", model.Warnings.Where(MixtureModel.IsLasting));

    /// <summary>The tariff's parts, without its severity if a model takes that one's place.</summary>
    public static IEnumerable<PartRater> RatersOf(TariffModel model, TariffPriceOptions options) =>
        options.Severity is null ? model.Raters : model.Raters.Take(1);

    /// <summary>The terms that a severity model prices, or null without one. The table's columns tell that, without its rows.</summary>
    public static PolicyTerms? TermsOf(TariffModel model, Table table, TariffPriceOptions options, List<ModelWarning> warnings)
    {
        var terms = options.Severity is { } sizes ? PolicyTerms.Of(sizes, table, options, warnings) : null;
        warnings.AddRange(
            terms is null ? PolicyTerms.Unapplied(model, table) : terms.Mismatches(model.Raters[0], model.Raters[^1])
        );
        return terms;
    }

    /// <summary>The column of exposures, or the one amount.</summary>
    public static string ExposureSetting(TariffModel model, Table table, TariffPriceOptions options, List<ModelWarning> warnings)
    {
        if (options.Exposure is null && !table.Has(model.Exposure))
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"There is no column {Wording.Quote(model.Exposure)}, so each row is priced for an exposure of 1. --exposure names another column, or one amount."
                )
            );
        }

        return options.Exposure ?? (table.Has(model.Exposure) ? model.Exposure : "1");
    }

    public static double[] Exposures(Table table, string columnOrAmount)
    {
        ColumnOrAmount setting = new(table, columnOrAmount, nameof(TariffPriceOptions.Exposure));
        var exposures = setting.Read();
        setting.RefuseWhere(
            row => exposures[row] is < 0 or double.PositiveInfinity,
            _ => new("is no exposure", ": it must be finite and not negative.")
        );
        return exposures;
    }
}
