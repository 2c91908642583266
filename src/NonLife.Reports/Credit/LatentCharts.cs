using NonLife.Credit;

namespace NonLife.Reports.Credit;

/// <summary>The charts of a ledger and of latent defaults.</summary>
internal static class LatentCharts
{
    private const int MostShown = 6;

    public static IEnumerable<Chart> Of(LedgerCalibration result)
    {
        var shown = result.Segments.Where(segment => segment.Pattern is not null).Take(MostShown).ToArray();
        return
        [
            Shares(result),
            Exposure(result),
            .. shown.Select(segment => Gaps(segment, result.Segments.Count > 1 ? $": {segment.Name}" : "")),
            new(
                "Credit terms",
                new("Days"),
                new("Share of invoices", Scale.Percent),
                [
                    .. shown.Select(own =>
                        Series.Of(own.Name, Mark.Bars, own.Pattern.Terms, term => term.Days, term => term.Share)
                    ),
                ],
                result.Segments.Count > MostShown ? $"The first {MostShown} segments are drawn." : null
            ),
        ];
    }

    public static IEnumerable<Chart> Of(LatentSeries series)
    {
        var clusters = series.Periods.GroupBy(own => own.Cluster).Take(MostShown).ToArray();
        return
        [
            .. clusters.Select(cluster => new Chart(
                $"Claims and defaults: {cluster.Key}",
                new("Period", Scale.Category),
                new("For each buyer", Scale.Percent),
                [
                    Series.Of(
                        "Latent defaults",
                        Mark.Line,
                        cluster,
                        own => own.Period,
                        own => series.IsShifted ? own.ShiftedRate : own.Rate
                    ),
                    Series.Of("Claims", Mark.Line, cluster, own => own.Period, own => own.Claims / own.Buyers),
                    Series.Of("Defaults, smoothed", Mark.Line, cluster, own => own.Period, own => own.SmoothedRate),
                ],
                series.IsShifted ? "Defaults stand in the period in which they occurred, so the latest has none yet." : null
            )),
            new(
                "Defaults that become claims",
                new("Period", Scale.Category),
                new("Mean over the buyers", Scale.Percent),
                [
                    .. clusters.Select(cluster =>
                        Series.Of(cluster.Key, Mark.Line, cluster, own => own.Period, own => own.ObservationProbability)
                    ),
                ],
                "It moves with the mix of sellers."
            ),
        ];
    }

    private static Chart Shares(LedgerCalibration result)
    {
        var shown = result.Segments.Take(4 * MostShown).ToArray();
        Series Bars(string name, Func<SegmentFit, double?> share) => Series.Of(name, Mark.Bars, shown, own => own.Name, share);
        return new(
            "Chance that a default becomes a claim",
            new("Segment", Scale.Category),
            new("Share of days with an open invoice", Scale.Percent),
            [
                Bars("Counted", own => own.Counted?.Probability) with
                {
                    Intervals = [.. shown.Select(own => own.Counted?.Interval ?? new(double.NaN, double.NaN))],
                },
                Bars("Fitted", own => own.FittedProbability),
                Bars("With the first term", own => own.Covered.ToEnd),
            ],
            "A buyer's first term is always covered, since it put the buyer in the file. The count leaves it out."
        );
    }

    private static Chart Exposure(LedgerCalibration result) =>
        new(
            "Amount that a buyer owes",
            new("Share of the days with an open invoice", Scale.Percent),
            new("Owed at most", Scale.Log),
            [
                .. result
                    .Segments.Take(MostShown)
                    .Select(own =>
                        Series.Of(
                            own.Name,
                            Mark.Joined,
                            own.Exposure?.Quantiles ?? [],
                            point => point.Level,
                            point => point.Amount > 0 ? point.Amount : null
                        )
                    ),
            ]
        );

    private static Chart Gaps(SegmentFit segment, string ending)
    {
        var gaps = segment.Gaps.TakeWhile(own => Math.Max(own.Observed, own.Fitted) > 0.002 || own.Days < 10).ToArray();
        return new(
            $"Gaps between invoices{ending}",
            new("Days"),
            new("Share of gaps that are longer", Scale.Percent),
            [
                Series.Of("Observed", Mark.Line, gaps, own => (double)own.Days, own => own.Observed),
                Series.Of("Fitted", Mark.Line, gaps, own => (double)own.Days, own => own.Fitted),
            ],
            "An observed curve that levels off points to buyers who have left."
        );
    }
}
