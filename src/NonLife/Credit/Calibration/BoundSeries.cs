using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A table of default histories, as the F# core takes it.</summary>
/// <param name="Series">The histories, after any compounding.</param>
/// <param name="Periods">The label of each of its periods.</param>
/// <param name="Warnings">The doubts about the input.</param>
internal sealed record BoundSeries(CreditCore.DefaultSeries Series, string[] Periods, IReadOnlyList<ModelWarning> Warnings)
{
    public static BoundSeries Read(Table table, CalibrationOptions options)
    {
        var columns = options.Columns;
        var (frequencies, obligors) = Frequencies(table, columns);
        var periods = Data.Periods.Read(table, columns.Period);
        var clusters = Categories.Read(table, columns.Cluster).InOrderOfRows();
        var histories = Arrange(table, columns, periods, clusters)
            .Select(
                (rows, h) =>
                    new CreditCore.ClusterHistory(
                        clusters.Levels[h],
                        [.. rows.Select(row => frequencies[row])],
                        obligors is null ? null : Array.ConvertAll(rows, row => obligors[row]).Freeze()
                    )
            );
        try
        {
            return new(
                CreditCore.DefaultSeriesModule.compound(options.Compound, CreditCore.DefaultSeriesModule.create(histories)),
                [.. periods.Labels.Where((_, t) => t % options.Compound == 0)],
                [.. Doubts(periods, options), .. LevelCheck.Warnings(columns.Cluster, clusters.Levels)]
            );
        }
        catch (InputException error)
        {
            throw new InputException($"{Wording.Printable(table.Source.Name)}: {error.Message}") { Setting = error.Setting };
        }
    }

    private static (double[] Frequencies, double[]? Obligors) Frequencies(Table table, SeriesColumns columns)
    {
        if (columns is { Rate: not null, Defaults: not null })
        {
            throw new InputException("Name the column of either the defaults or the rates, and not both.")
            {
                Setting = nameof(columns.Rate),
            };
        }

        var rate = columns.Rate ?? (columns.Defaults is null && !table.Has("defaults") && table.Has("rate") ? "rate" : null);
        var (source, counts) = (rate ?? columns.Defaults ?? "defaults", columns.Obligors ?? "obligors");
        var values = table.Numbers(source);
        var obligors = rate is null || columns.Obligors is not null || table.Has(counts) ? table.Numbers(counts) : null;
        for (var row = 0; row < values.Length; row++)
        {
            var whole = rate is null ? obligors![row] : 1;
            var (column, problem) = values[row] switch
            {
                < 0 => (source, "is negative."),
                var value when value > whole && rate is null => (
                    source,
                    $"is more defaults than the row's {Show.Plain(whole)} obligors."
                ),
                _ when obligors?[row] is < 2 or >= 1e15 => (
                    counts,
                    "is not a count of obligors from 2 up. Merge small clusters."
                ),
                >= 1 when rate is not null => (source, "is not a rate under 1. If it is in per cent, divide it by 100."),
                var value when value == whole => (
                    source,
                    "leaves no survivor, so the period's intensity is infinite. Merge small clusters."
                ),
                _ => (null, null),
            };
            values[row] = problem is null ? values[row] / whole : throw table.Refuse(row, column!, problem);
        }

        return (values, obligors);
    }

    /// <summary>For each cluster, its row of each period.</summary>
    private static IEnumerable<int[]> Arrange(Table table, SeriesColumns columns, Periods periods, Categories clusters)
    {
        Dictionary<(int Cluster, int Period), int> rows = [];
        for (var row = 0; row < table.RowCount; row++)
        {
            if (!rows.TryAdd((clusters.Codes[row], periods.Codes[row]), row))
            {
                var first = table.RowNumber(rows[(clusters.Codes[row], periods.Codes[row])]);
                throw table.Refuse(
                    row,
                    columns.Period,
                    $"comes twice for the cluster {Wording.Quote(clusters.Levels[clusters.Codes[row]])}: see row {first}."
                );
            }
        }

        int Find(int h, int t) =>
            rows.TryGetValue((h, t), out var row)
                ? row
                : throw table.Source.Error(
                    $"the period {Wording.Quote(periods.Labels[t])} is missing for the cluster {Wording.Quote(clusters.Levels[h])}. Each cluster needs a row for every period.",
                    columns.Period
                );

        return [.. clusters.Levels.Select((_, h) => periods.Labels.Select((_, t) => Find(h, t)).ToArray())];
    }

    private static IEnumerable<ModelWarning> Doubts(Periods periods, CalibrationOptions options)
    {
        if (!periods.IsChecked)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"Labels such as {Wording.Quote(periods.Labels[0])} tell no order, so the periods are taken as they come, and a missing one would not show."
            );
        }

        if (periods.Months * options.Compound * options.PeriodsPerHorizon is { } months and not 12)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"By the periods' labels the horizon is {Wording.Count(months, "month")}, not a year. A portfolio's pd must be for that horizon too."
            );
        }
    }
}
