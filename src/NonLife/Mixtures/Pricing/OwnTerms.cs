using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>The price of a row under its own deductible and limit.</summary>
public sealed record OwnTermsPrice
{
    /// <summary>The row's deductible.</summary>
    public required double Deductible { get; init; }

    /// <summary>The row's limit on the ground-up loss, which may be infinite. If the rows have no limits, it is the price list's.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double Limit { get; init; }

    /// <summary>The probability that a loss exceeds the deductible.</summary>
    public required double ClaimProbability { get; init; }

    /// <summary>The expected payment for each ground-up loss.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double ExpectedPayment { get; init; }

    /// <summary>The expected payment for each loss that exceeds the deductible.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double PaymentPerClaim { get; init; }
}

/// <summary>Prices the deductibles and limits that the rows of a price list bring with them.</summary>
internal static class OwnTerms
{
    /// <summary>Each row's price, or null if no row has terms of its own.</summary>
    public static OwnTermsPrice[]? Price(
        MixtureModel model,
        Table rows,
        PricingOptions options,
        List<ModelWarning> warnings,
        Execution execution
    )
    {
        var fitted = model.Training.Severity;
        var deductible = options.OwnDeductible ?? Present(rows, fitted?.Deductible, nameof(LossRecord.Deductible));
        var limit = options.OwnLimit ?? Present(rows, fitted?.Limit, nameof(LossRecord.Limit));
        var covers = new Covers(rows, deductible, limit, nameof(options.OwnDeductible), nameof(options.OwnLimit)).Read();
        var hasLimits = covers.Any(cover => double.IsFinite(cover.Upper));
        if (!hasLimits && covers.All(cover => cover.Lower == 0))
        {
            return null;
        }

        if (!hasLimits && options.Limit is { } common)
        {
            covers = Array.ConvertAll(covers, cover => new MixtureCore.Interval(cover.Lower, common));
        }

        if (options is { OwnDeductible: null, OwnLimit: null })
        {
            var columns = string.Join(" and ", new[] { deductible, limit }.OfType<string>().Select(Wording.Quote));
            var message =
                $"The rows have their own {columns}. Only the prices under each row's own terms use that: "
                + "every other figure is under the terms of the price list.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        return
        [
            .. MixtureCore
                .Pricing.ofOwnTerms(execution, model.Sizes, covers, model.Design.Bind(rows))
                .Zip(covers, (price, cover) => new OwnTermsPrice
                    {
                        Deductible = cover.Lower,
                        Limit = cover.Upper,
                        ClaimProbability = price.Item1,
                        ExpectedPayment = price.Item2,
                        PaymentPerClaim = price.Item3,
                    }),
        ];
    }

    /// <summary>The first of the names that is a column of the table.</summary>
    public static string? Present(Table table, params IEnumerable<string?> names) =>
        names.OfType<string>().Where(table.Has).Select(name => table.Find(name).Name).FirstOrDefault();

    public static Section Summarise(IEnumerable<ProfilePrice> rows) =>
        Section.Of<ProfilePrice>(
            "Under each row's own terms",
            rows.Where(row => row.OwnTerms is not null),
            [
                ("Profile", PriceList.Name),
                ("Deductible", row => Show.Plain(row.OwnTerms!.Deductible)),
                ("Limit", row => double.IsFinite(row.OwnTerms!.Limit) ? Show.Plain(row.OwnTerms.Limit) : "none"),
                ("Chance of a claim", row => Show.Figure(row.OwnTerms!.ClaimProbability)),
                ("Payment for each loss", row => Show.Figure(row.OwnTerms!.ExpectedPayment)),
                ("For each claim", row => Show.Figure(row.OwnTerms!.PaymentPerClaim)),
            ]
        );
}
