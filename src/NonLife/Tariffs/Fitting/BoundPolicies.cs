using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Policies bound to a tariff's formulas: for each part, the rating factors of all of them and the sample to fit.</summary>
internal sealed record BoundPolicies(PolicyRows Rows, Design[] Designs, RatingFactors[] Factors, GlmSample[] Samples)
{
    public static BoundPolicies Of(PolicyRows rows, Design[] designs, TariffOptions options)
    {
        var bound = designs.Distinct().ToDictionary(design => design, design => PartRater.Bind(design, rows.Table));
        var factors = Array.ConvertAll(designs, design => bound[design]);
        return new(
            rows,
            designs,
            factors,
            options.Method == TariffMethod.Tweedie
                ? [Ratemaking.tweedie(options.Power ?? 1.5, rows.Experience, factors[0])]
                : [Ratemaking.frequency(rows.Experience, factors[0]), Ratemaking.severity(rows.Experience, factors[1])]
        );
    }

    public RatedRows Rate(GlmFit[] fits)
    {
        var means = fits.Zip(Factors, (fit, factors) => Glm.predict(fit.Effects, factors)).ToArray();
        return new(
            Rows.Table,
            new(Rows.Experience, means is [var frequencies, _] ? frequencies : [], means.Aggregate(Ratemaking.products))
        );
    }
}

/// <summary>A table with its policies' experience and rates.</summary>
internal sealed record RatedRows(Table Table, RatedBook Book);
