using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using NonLife.Bundles;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Tariffs;

namespace NonLife.JsonForms;

/// <summary>Reads prices back from their JSON forms. They have every figure and warning, but neither the model nor the input.</summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal static class SavedPrices
{
    public static object Read(JsonElement json, Type type)
    {
        T Part<T>() => json.Deserialize<T>(ResultJson.Options)!;
        ModelWarning[] Warnings() => Part<WarningLists>().Join();
        return type == typeof(PriceList) ? Part<OfSeverity>().ToResult(Warnings())
            : type == typeof(TariffPrices) ? Part<OfTariff>().ToResult(Warnings())
            : type == typeof(BundlePrices) ? new BundlePrices(Part<RenewalFigures>(), Warnings())
            : type == typeof(TreatyPricing) ? Part<OfTreaty>().ToResult(Warnings())
            : throw new NotSupportedException(
                $"A {type.Name} cannot be read back, since its JSON has neither its data nor its model. Prices can, and so can a fit's Model."
            );
    }

    private sealed record OfSeverity(
        IReadOnlyList<double> Deductibles,
        double BaseDeductible,
        double? Limit,
        IReadOnlyList<ProfileForm> Rows,
        IReadOnlyList<FigureCheck>? Checks = null,
        double NilProbability = 0
    )
    {
        public PriceList ToResult(ModelWarning[] warnings) =>
            new(
                new()
                {
                    Deductibles = Deductibles,
                    BaseDeductible = BaseDeductible,
                    Limit = Limit,
                    IncreasedLimits = [.. Rows.Take(1).SelectMany(row => row.Limits).Select(price => price.Limit)],
                    Levels = [.. Rows.Take(1).SelectMany(row => row.Tails).Select(tail => tail.Level)],
                },
                [.. Rows.Select(row => row.ToPrice(Deductibles))],
                [.. (Checks ?? []).Select(WithBase)],
                NilProbability,
                warnings
            );

        /// <summary>A factor always has a base, so its null is no limit.</summary>
        private static FigureCheck WithBase(FigureCheck check) =>
            check is { Figure: SizeFigure.LimitFactor, Base: null } ? check with { Base = double.PositiveInfinity } : check;
    }

    private sealed record OfTariff(PolicyPremium[] Rows, string? ClaimSizes = null)
    {
        public TariffPrices ToResult(ModelWarning[] warnings) =>
            new(null, Array.ConvertAll(Rows, WithSeverity), ClaimSizes, warnings);

        /// <summary>Beside a frequency there is always a severity, so its null is infinite.</summary>
        private static PolicyPremium WithSeverity(PolicyPremium row) =>
            row is { Frequency: not null, Severity: null } ? row with { Severity = double.PositiveInfinity } : row;
    }

    private sealed record OfTreaty(IReadOnlyList<OfPart> Parts, TreatyCore.ProgrammeQuote Programme)
    {
        public TreatyPricing ToResult(ModelWarning[] warnings) =>
            new(
                [
                    .. Parts.Select(part => new PricedPart
                    {
                        Name = part.Name,
                        Cover = part.Cover,
                        Prior = part.Prior,
                        Quote = part.Quote,
                        PaymentPattern = part.PaymentPattern,
                    }),
                ],
                Programme,
                warnings
            );
    }

    private sealed record OfPart(
        string Name,
        string Cover,
        TreatyPrice Prior,
        TreatyCore.PartQuote? Quote,
        IReadOnlyList<double> PaymentPattern
    );
}
