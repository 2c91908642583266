using System.Collections.Immutable;
using NonLife.Data;

namespace NonLife.Credit;

/// <summary>Hands each cluster's series to the core, to be shifted back and smoothed.</summary>
internal static class LatentDating
{
    /// <summary>Fills those figures in, and returns the same array.</summary>
    public static LatentPeriod[] Apply(LatentPeriod[] cells, Periods timeline, LatentOptions options)
    {
        if (options.PeriodDays is not (null or (>= 1 and <= 100_000)))
        {
            throw new InputException("A period lasts from 1 to 100,000 days.") { Setting = nameof(options.PeriodDays) };
        }

        var places = timeline.Labels.Index().ToDictionary(period => period.Item, period => period.Index);
        foreach (var cluster in Enumerable.Range(0, cells.Length).GroupBy(cell => cells[cell].Cluster))
        {
            var first = places[cells[cluster.First()].Period];
            int Place(int cell) => places[cells[cell].Period] - first;
            ImmutableArray<double> Series(Func<LatentPeriod, double> figure)
            {
                var values = new double[Place(cluster.Last()) + 1];
                Array.Fill(values, double.NaN);
                foreach (var cell in cluster)
                {
                    values[Place(cell)] = figure(cells[cell]);
                }

                return values.Freeze();
            }

            var rates = Series(own => own.Rate);
            ImmutableArray<double>? shifted = (options.PeriodDays ?? timeline.Days) is { } days
                ? CreditCore.LatentTimeline.shiftBack(Series(own => own.LagDays / days), rates)
                : null;
            ImmutableArray<double>? smoothed = options.Smooth is { } window
                ? CreditCore.LatentTimeline.smooth(
                    window,
                    Series(own => own.Buyers * own.ObservationProbability),
                    shifted ?? rates
                )
                : null;
            foreach (var cell in cluster)
            {
                double? Known(ImmutableArray<double>? series) =>
                    series?[Place(cell)] is { } rate && !double.IsNaN(rate) ? rate : null;
                cells[cell] = cells[cell] with { ShiftedRate = Known(shifted), SmoothedRate = Known(smoothed) };
            }
        }

        return cells;
    }
}
