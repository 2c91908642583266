using NonLife.Credit;
using NonLife.Statistics;

namespace NonLife.Reports.Credit;

/// <summary>The charts of a surety's capital and of its tenders.</summary>
internal static class SuretyCharts
{
    public static IEnumerable<Chart> Of(SuretyCapital capital)
    {
        var own = capital.Requirement;
        return
        [
            new(
                "Parts of the requirement",
                new("Risk", Scale.Category),
                new("Capital", Scale.Amount),
                [
                    new(
                        "Each alone, and together",
                        Mark.Bars,
                        [
                            ("Premium", own.PremiumRisk),
                            ("Reserve", capital.ReserveRisk),
                            ("Recession", own.RecessionRisk),
                            ("Default", own.DefaultRisk),
                            ("Together", own.Total),
                        ]
                    ),
                ]
            ),
            new(
                "Largest contributions",
                new("Contractor", Scale.Category),
                new("Capital", Scale.Amount),
                [
                    Series.Of(
                        "Euler share",
                        Mark.Bars,
                        capital.Contractors.OrderByDescending(contractor => contractor.Contribution).Take(15),
                        contractor => contractor.Contractor,
                        contractor => contractor.Contribution
                    ),
                ],
                "The two largest exposures carry all the default risk."
            )
            {
                IsSideways = true,
            },
        ];
    }

    public static IEnumerable<Chart> Of(TenderStudy study)
    {
        Series ByPrice(string name, Func<int, Simulated?> share) =>
            Series.Of(
                name,
                Mark.Joined,
                study.Bands.Index(),
                band => (band.Item.From + band.Item.To) / 2,
                band => share(band.Index)?.Value
            );

        Series limit = new(
            "Limit",
            Mark.Guide,
            [(0.0, study.Options.Limit), ((double)study.Options.Quarters, study.Options.Limit)]
        );
        return
        [
            .. study.Regimes.Select(regime => new Chart(
                $"Capital: {regime.Name}",
                new("Quarter"),
                new("Requirement over the cost of a tender"),
                [
                    new(
                        "1% to 99%",
                        Mark.Area,
                        [
                            .. regime.Quarters.Select(own => ((object)(double)own.Quarter, own.Low)),
                            .. regime.Quarters.Reverse().Select(own => ((object)(double)own.Quarter, own.High)),
                        ]
                    ),
                    Series.Of("Median", Mark.Line, regime.Quarters, own => (double)own.Quarter, own => own.Median),
                    limit,
                ],
                "The dashed line is the limit."
            )),
            new(
                "Sustainability against the starting price",
                new("Starting price over cost"),
                new("Share", Scale.Percent),
                [
                    ByPrice("No bidder", band => study.Bands[band].Deserted),
                    .. study
                        .Regimes.Where(regime => regime.Refused?.Value > 0)
                        .Select(regime => ByPrice($"Refused: {regime.Name}", band => regime.RefusedByBand[band])),
                ],
                "A price too near the cost draws no bidder. One too far above it ends in a deep discount, and so in a large performance bond."
            ),
        ];
    }
}
