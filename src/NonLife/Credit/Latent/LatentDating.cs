using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>Hands each cluster's series to the core, to be shifted back and smoothed.</summary>
internal static class LatentDating
{
    /// <summary>The cells, which are in order of time, with those figures.</summary>
    public static LatentPeriod[] Apply(LatentPeriod[] cells, Periods timeline, LatentOptions options, Execution execution)
    {
        if (options.PeriodDays is not (null or (>= 1 and <= 100_000)))
        {
            throw new InputException("A period lasts from 1 to 100,000 days.") { Setting = nameof(options.PeriodDays) };
        }

        var places = timeline.Labels.Index().ToDictionary(period => period.Item, period => period.Index);
        var clusters = cells.GroupBy(cell => cell.Cluster).ToArray();
        var dated = clusters
            .Zip(
                execution.MapRows(clusters.Length, k =>
                    Dated([.. clusters[k]], places, options.PeriodDays ?? timeline.Days, options.Smooth)
                )
            )
            .ToDictionary(cluster => cluster.First.Key, cluster => cluster.Second);
        return execution.MapRows(cells.Length, k =>
        {
            var (first, shifted, smoothed) = dated[cells[k].Cluster];
            var place = places[cells[k].Period] - first;
            return cells[k] with { ShiftedRate = Known(shifted, place), SmoothedRate = Known(smoothed, place) };
        });
    }

    /// <summary>One cluster's series from its first period, whose place comes with them. A period that it lacks has no figure.</summary>
    private static (int First, ImmutableArray<double>? Shifted, ImmutableArray<double>? Smoothed) Dated(
        LatentPeriod[] cells,
        Dictionary<string, int> places,
        double? periodDays,
        int? window
    )
    {
        var at = Array.ConvertAll(cells, cell => places[cell.Period]);
        ImmutableArray<double> Series(Func<LatentPeriod, double> figure)
        {
            var values = new double[at[^1] - at[0] + 1];
            Array.Fill(values, double.NaN);
            for (var k = 0; k < cells.Length; k++)
            {
                values[at[k] - at[0]] = figure(cells[k]);
            }

            return values.Freeze();
        }

        var rates = Series(cell => cell.Rate);
        ImmutableArray<double>? shifted = periodDays is { } days
            ? CreditCore.LatentTimeline.shiftBack(Series(cell => cell.LagDays / days), rates)
            : null;
        return (
            at[0],
            shifted,
            window is { } periods
                ? CreditCore.LatentTimeline.smooth(
                    periods,
                    Series(cell => cell.Buyers * cell.ObservationProbability),
                    shifted ?? rates
                )
                : null
        );
    }

    private static double? Known(ImmutableArray<double>? series, int place) =>
        series?[place] is { } rate && !double.IsNaN(rate) ? rate : null;
}
