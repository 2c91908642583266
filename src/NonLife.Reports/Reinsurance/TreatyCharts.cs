using NonLife.Reinsurance;
using NonLife.Summaries;
using SimulatedRange = NonLife.Models.Reinsurance.SimulatedRange;

namespace NonLife.Reports.Reinsurance;

/// <summary>The charts of reinsurance.</summary>
internal static class TreatyCharts
{
    public static IEnumerable<Chart> Of(TreatyRating rating) =>
        [
            Prices(rating),
            Exceedances(rating),
            BurningCosts(rating),
            .. QuoteCharts.Of(rating.Quoted),
            .. rating.Statistics.Select(ByYear),
        ];

    public static Chart Of(TreatyCalibration calibration)
    {
        Series Bars(string name, Func<CalibratedFeature, double> figure) =>
            Series.Of(name, Mark.Bars, calibration.Features, feature => feature.Name, feature => figure(feature));
        return new(
            "What the claims say of each feature",
            new("Feature", Scale.Category),
            new("Adjustment"),
            [
                Bars("Move of the mode", feature => feature.Posterior.Mean - feature.Prior.Mean),
                Bars("Prior standard deviation", feature => feature.Prior.Deviation),
                Bars("Posterior standard deviation", feature => feature.Posterior.Deviation),
            ],
            "A feature whose two standard deviations are alike has learnt little."
        );
    }

    public static Chart Of(ExposureRating rating) =>
        new(
            "The layer's loss by band",
            new("Sum insured", Scale.Category),
            new("Expected loss, before aggregate terms", Scale.Amount),
            [
                .. rating.Layers.Select(layer =>
                    Series.Of(
                        layer.Name,
                        Mark.Bars,
                        rating.Profile.Zip(layer.Bands).GroupBy(band => band.First.SumInsured).OrderBy(bands => bands.Key),
                        bands => Show.Plain(bands.Key),
                        bands => bands.Sum(band => band.Second.ExpectedLoss)
                    )
                ),
            ]
        );

    public static IEnumerable<Chart> Of(ReducedClaims claims)
    {
        Chart Yearly(string title, Axis axis, Mark mark, params (string Name, Func<ReducedVariables, double?> Value)[] series) =>
            new(
                title,
                new("Year of occurrence", Scale.Category),
                axis,
                [
                    .. series.Select(own =>
                        Series.Of(own.Name, mark, claims.Years, year => year.Year, year => own.Value(year.Variables))
                    ),
                ]
            );

        return
        [
            Yearly("Claims", new("Claims"), Mark.Bars, ("Reported", own => own.Reported), ("Closed", own => own.Closed)),
            Yearly(
                "Amounts",
                new("Amount", Scale.Amount),
                Mark.Bars,
                ("Incurred", own => own.Incurred),
                ("Paid", own => own.Paid)
            ),
            Yearly(
                "Lags",
                new("Years"),
                Mark.Joined,
                ("Report", own => own.ReportLag),
                ("Incurred", own => own.IncurredLag),
                ("Paid", own => own.PaidLag)
            ),
        ];
    }

    private static Chart Prices(TreatyRating rating)
    {
        Series Bars(string name, Func<RatedPart, double> loss) =>
            Series.Of(name, Mark.Bars, rating.Parts, part => part.Name, part => loss(part));
        return new(
            "Prices",
            new("Part", Scale.Category),
            new("Expected loss", Scale.Amount),
            [
                Bars("Prior model", part => part.Prior.ExpectedLoss),
                Bars("Calibrated", part => part.AtMode.ExpectedLoss),
                Bars("Predictive", part => part.Predictive.ExpectedLoss),
                Bars("Burning cost, Cape Cod", part => part.BurningCost.CapeCod),
            ]
        );
    }

    private static Chart Exceedances(TreatyRating rating)
    {
        var points = rating.Exceedances;
        return new(
            "Past claims above each amount",
            new("Amount, indexed to the cover year", Scale.Log),
            new("Claims", Scale.Log),
            [
                Series.Of(
                    "Observed",
                    Mark.Points,
                    points.Where(point => point.Observed > 0),
                    point => point.Amount,
                    point => point.Observed
                ),
                Series.Of(
                    "Calibrated model",
                    Mark.Line,
                    points.Where(point => point.Modelled > 0.01),
                    point => point.Amount,
                    point => point.Modelled
                ),
            ],
            "Where the points leave the line, so does the price of a layer there. The last few points are mostly chance."
        );
    }

    private static Chart BurningCosts(TreatyRating rating) =>
        new(
            "Burning cost by year",
            new("Year of occurrence", Scale.Category),
            new("Recovery at the cover year's exposure", Scale.Amount),
            [
                .. rating.Parts.Select(part =>
                    Series.Of(
                        part.Name,
                        Mark.Bars,
                        rating.BurntYears.Index(),
                        year => year.Item.Year,
                        year => year.Item.ToCover * part.BurningCost.ByYear[year.Index]
                    )
                ),
            ],
            "Each year is indexed and grossed up for what is still to come."
        );

    private static Chart ByYear(FollowedStatistic statistic)
    {
        Series Band(string name, Func<StatisticCheck, SimulatedRange?> range)
        {
            var years = statistic.Years.Where(year => range(year) is not null).ToArray();
            return new(
                name,
                Mark.Area,
                [
                    .. years.Select(year => ((object)year.Year!, range(year)!.Value.Upper)),
                    .. years.Reverse().Select(year => ((object)year.Year!, range(year)!.Value.Lower)),
                ]
            );
        }

        var name = RatingSummary.NameOf(statistic.Statistic).Replace('-', ' ');
        return new(
            $"{(statistic.IsTest ? "Test variable" : "Calibrated to")}: {name}",
            new("Year of occurrence", Scale.Year),
            new(char.ToUpperInvariant(name[0]) + name[1..], Scale.Amount),
            [
                Band("Prior, 5% to 95%", year => year.Prior),
                Band("Calibrated", year => year.Calibrated),
                Series.Of("Observed", Mark.Points, statistic.Years, year => year.Year!, year => year.Observed),
            ]
        );
    }
}
