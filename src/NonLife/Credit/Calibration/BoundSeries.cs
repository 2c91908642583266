using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A table of default histories, as the F# core takes it.</summary>
/// <param name="Series">The histories, after any compounding.</param>
/// <param name="Periods">The label of each of its periods.</param>
/// <param name="Warnings">The doubts about the input.</param>
internal sealed record BoundSeries(CreditCore.DefaultSeries Series, string[] Periods, IReadOnlyList<ModelWarning> Warnings)
{
    public static BoundSeries Read(Table table, CalibrationOptions options, IEnumerable<ModelWarning> leftOut)
    {
        var columns = options.Columns;
        var dated = Data.Periods.Read(table, columns.Period);
        var (frequencies, obligors) = Frequencies(table, columns);
        var clusters = Categories.Read(table, columns.Cluster).InOrderOfRows();
        table.RefuseRepeats(table.Repeats(row => (clusters.Codes[row], dated.Codes[row])), columns.Cluster, (row, earlier) =>
            new(
                "comes twice in one period",
                $", {Wording.Quote(dated.Labels[dated.Codes[row]])}: see row {table.RowNumber(earlier)}."
            )
        );
        var periods = WholePeriods(table, options, dated, clusters);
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
                [.. leftOut, .. Doubts(periods, options), .. LevelCheck.Warnings(columns.Cluster, clusters.Levels)]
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
        double Whole(int row) => rate is null ? obligors![row] : 1;

        // A tiny cluster and a period without survivors are true history. Rates in per cent pass 1 only in its worst periods.
        const string Merge = ". Merge small clusters.";
        table.RefuseWhere(row => values[row] < 0, source, new RowFault("is negative"));
        table.RefuseWhere(
            row => rate is null && values[row] > Whole(row),
            source,
            row => new("is more defaults than the row's obligors", $", who number {Show.Plain(Whole(row))}.")
        );
        table.RefuseWhere(row => obligors?[row] is < 0 or >= 1e15, counts, new RowFault("is not a count of obligors"));
        table.RefuseWhere(
            row => obligors?[row] < 2,
            counts,
            new RowFault("is not a count of obligors from 2 up", Merge) { HasMeaning = true }
        );
        table.RefuseWhere(
            row => rate is not null && values[row] > 1,
            source,
            new RowFault("is not a rate under 1", ". If it is in per cent, divide it by 100.") { HasMeaning = true }
        );
        table.RefuseWhere(
            row => values[row] == Whole(row),
            source,
            new RowFault("leaves no survivor, so the period's intensity is infinite", Merge) { HasMeaning = true }
        );
        return ([.. values.Select((value, row) => value / Whole(row))], obligors);
    }

    /// <summary>A covariance needs every cluster in each period, so a period that has lost a cluster's row as invalid goes as a whole.</summary>
    private static Periods WholePeriods(Table table, CalibrationOptions options, Periods periods, Categories clusters)
    {
        // A row that was left out for its period's label may be of any period.
        var name = table.Find(options.Columns.Period).Name;
        var lostUndated = table.Source.LeftOut.Any(invalid => invalid.Column == name);
        var sizes = periods.Codes.CountBy(code => code).ToDictionary();
        table.RefuseWhere(
            row =>
                (lostUndated || periods.Thinned.Contains(periods.Codes[row]))
                && sizes[periods.Codes[row]] < clusters.Levels.Length,
            options.Columns.Cluster,
            new RowFault("shares its period with an invalid row")
        );
        int[] kept = [.. sizes.Keys.Order()];
        return kept.Length == periods.Labels.Length ? periods
            : kept[^1] - kept[0] >= kept.Length && (options.Autocorrelated || options.Compound > 1)
                ? throw table.Source.Error(
                    $"without its invalid rows the series lacks {Wording.Quote(periods.Labels[kept.First(code => !sizes.ContainsKey(code + 1)) + 1])}, "
                        + "and the autocorrelated estimator and compounding need periods that follow each other. Correct the rows.",
                    options.Columns.Period
                )
            : periods with
            {
                Labels = Array.ConvertAll(kept, code => periods.Labels[code]),
                Codes = Array.ConvertAll(periods.Codes, code => Array.BinarySearch(kept, code)),
            };
    }

    /// <summary>For each cluster, its row of each period.</summary>
    private static int[][] Arrange(Table table, SeriesColumns columns, Periods periods, Categories clusters)
    {
        int[] InOrderOfPeriods(int[] rows, string cluster)
        {
            var byPeriod = new int[periods.Labels.Length];
            Array.Fill(byPeriod, -1);
            foreach (var row in rows)
            {
                byPeriod[periods.Codes[row]] = row;
            }

            return Array.IndexOf(byPeriod, -1) is >= 0 and var missing
                ? throw table.Source.Error(
                    $"the period {Wording.Quote(periods.Labels[missing])} is missing for the cluster {Wording.Quote(cluster)}. Each cluster needs a row for every period.",
                    columns.Period
                )
                : byPeriod;
        }

        return [.. clusters.RowsByLevel().Zip(clusters.Levels, InOrderOfPeriods)];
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
