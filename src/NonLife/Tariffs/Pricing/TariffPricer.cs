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
        var exposures = Exposures(model, table, options, warnings);
        warnings.AddRange(Interop.Within("Tariff: ", model.Warnings.Where(MixtureModel.IsLasting)));
        PartRater[] raters = [.. options.Severity is null ? model.Raters : model.Raters.Take(1)];
        warnings.AddRange(raters.SelectMany(rater => rater.Design.CheckRange(table, rater.Covariates)).Distinct());
        var costs = options.Severity is { } sizes ? PolicyTerms.Of(sizes, table, options, warnings) : null;
        warnings.AddRange(
            costs is null ? PolicyTerms.Unapplied(model, table) : costs.Mismatches(model.Raters[0], model.Raters[^1])
        );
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

    private static double[] Exposures(TariffModel model, Table table, TariffPriceOptions options, List<ModelWarning> warnings)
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

        ColumnOrAmount setting = new(
            table,
            options.Exposure ?? (table.Has(model.Exposure) ? model.Exposure : "1"),
            nameof(options.Exposure)
        );
        var exposures = setting.Read();
        setting.RefuseWhere(
            row => exposures[row] is < 0 or double.PositiveInfinity,
            _ => new("is no exposure", ": it must be finite and not negative.")
        );
        return exposures;
    }
}
