using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>The defaults behind one cluster's claims in one period, and the defaults of that period itself.</summary>
/// <param name="Period">The period.</param>
/// <param name="Cluster">The cluster.</param>
/// <param name="Buyers">The buyers under cover.</param>
/// <param name="Claims">Their claims.</param>
/// <param name="ObservationProbability">The mean chance that their default becomes a claim.</param>
/// <param name="LatentDefaults">The claims over that chance.</param>
/// <param name="Rate">The defaults for each buyer.</param>
/// <param name="Obligors">The buyers times that chance. The rate has the counting noise of so many.</param>
public sealed record LatentPeriod(
    string Period,
    string Cluster,
    double Buyers,
    double Claims,
    double ObservationProbability,
    double LatentDefaults,
    double Rate,
    double Obligors
)
{
    /// <summary>The mean number of days by which these claims follow their defaults.</summary>
    public double LagDays { get; init; }

    /// <summary>The rate of the defaults that occurred in this period. Null while some of their claims are still to come, or if a period's length is unknown.</summary>
    public double? ShiftedRate { get; init; }

    /// <summary>Those defaults: that rate times the buyers.</summary>
    public double? ShiftedDefaults => ShiftedRate * Buyers;

    /// <summary>The moving average of the shifted rates, or of the rates if they cannot be shifted. Null if none was asked for, and near the ends.</summary>
    public double? SmoothedRate { get; init; }
}

/// <summary>One cluster's buyers from one segment's sellers, over all periods.</summary>
/// <param name="Cluster">The cluster.</param>
/// <param name="Segment">The segment.</param>
/// <param name="BuyerPeriods">The buyers, summed over the periods.</param>
/// <param name="ObservedFrequency">Their claims for each. Null without buyers.</param>
/// <param name="PooledFrequency">What all the cluster's claims say of that frequency (Giacomelli (6.56)).</param>
public sealed record SegmentFrequency(
    string Cluster,
    string Segment,
    double BuyerPeriods,
    double? ObservedFrequency,
    double PooledFrequency
);

/// <summary>The defaults behind a series of claims. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class LatentSeries : JobResult
{
    internal LatentSeries(InvoiceModel model, Table table, LatentOptions options, IEnumerable<ModelWarning> leftOut)
    {
        Dictionary<string, double> BySegment(Func<InvoiceSegment, double> figure) =>
            model.Segments.ToDictionary(own => own.Name, figure);
        var ((timeline, rows), (chances, lags)) = table.Source.Execution.Both(
            _ => Read(model, table, options.Columns),
            _ => (BySegment(own => own.Probability(model.Detection)), BySegment(own => own.LagDays()))
        );
        if (chances.Values.All(chance => chance == 0))
        {
            throw new InputException(
                "In the model no default becomes a claim, so claims tell nothing of defaults. Count a longer ledger."
            );
        }

        CreditCore.LatentCount Infer(string lead, IEnumerable<ClaimCount> counts) =>
            Interop.OnPart(table, lead, () =>
                CreditCore.LatentDefaults.infer([
                    .. counts.Select(own => new CreditCore.ClaimsSeen(own.Buyers, own.Claims, chances[own.Segment!])),
                ])
            );

        LatentPeriod PeriodOf(IGrouping<(string Period, string Cluster), ClaimCount> own)
        {
            var (period, cluster) = own.Key;
            var count = Infer($"In the period {Wording.Quote(period)} of {Wording.Quote(cluster)}: ", own);
            return new(
                period,
                cluster,
                count.Buyers,
                count.Claims,
                count.Observation,
                count.Defaults,
                count.Rate,
                Math.Round(count.Observed)
            )
            {
                LagDays = own.Sum(row => row.Buyers * chances[row.Segment!] * lags[row.Segment!]) / count.Observed,
            };
        }

        var cells = rows.GroupBy(row => (row.Period, row.Cluster)).ToArray();
        IsShifted = (options.PeriodDays ?? timeline.Days) is not null;
        Periods = LatentDating
            .Apply(
                table.Source.Execution.MapRows(cells.Length, k => PeriodOf(cells[k])),
                timeline,
                options,
                table.Source.Execution
            )
            .Freeze();
        var pooled = rows.GroupBy(row => row.Cluster).ToDictionary(own => own.Key, own => Infer("", own));
        Comparison =
        [
            .. rows.GroupBy(row => (row.Cluster, row.Segment))
                .Select(own => (own.Key, Buyers: own.Sum(row => row.Buyers), Claims: own.Sum(row => row.Claims)))
                .Select(own => new SegmentFrequency(
                    own.Key.Cluster,
                    own.Key.Segment!,
                    own.Buyers,
                    own.Buyers > 0 ? own.Claims / own.Buyers : null,
                    pooled[own.Key.Cluster].ClaimFrequency(chances[own.Key.Segment!])
                ))
                .OrderByDescending(own => own.PooledFrequency),
        ];
        Warnings = [.. leftOut, .. model.Warnings, .. LevelCheck.Warnings("cluster", pooled.Keys), .. Doubts()];
    }

    /// <summary>Each period and cluster, in order of time.</summary>
    public IReadOnlyList<LatentPeriod> Periods { get; }

    /// <summary>Each cluster and segment, from the highest claim frequency down.</summary>
    public IReadOnlyList<SegmentFrequency> Comparison { get; }

    /// <summary>The doubts, those of the model included.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>Whether the length of a period is known.</summary>
    internal bool IsShifted { get; }

    /// <summary>The periods as a table that <c>CreditRiskPlus.Calibrate</c> takes.</summary>
    public Table ToTable() =>
        Table.FromObjects(
            Periods.Select(own => new
            {
                period = own.Period,
                cluster = own.Cluster,
                buyers = own.Buyers,
                claims = own.Claims,
                observation_probability = own.ObservationProbability,
                latent_defaults = own.LatentDefaults,
                rate = own.Rate,
                obligors = own.Obligors,
                lag_days = own.LagDays,
                shifted_defaults = own.ShiftedDefaults,
                shifted_rate = own.ShiftedRate,
                smoothed_rate = own.SmoothedRate,
            })
        );

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"{Show.Figure(Periods.Sum(own => own.LatentDefaults))} defaults behind {Wording.Count(Periods.Sum(own => own.Claims), "claim")}",
            [
                Section.Of(
                    "Claim frequency in a period, from the highest",
                    Comparison,
                    [
                        ("Cluster", own => own.Cluster),
                        ("Segment", own => own.Segment),
                        ("Buyer periods", own => Show.Plain(own.BuyerPeriods)),
                        ("Observed", own => Show.FinePercent(own.ObservedFrequency)),
                        ("Pooled", own => Show.FinePercent(own.PooledFrequency)),
                    ],
                    "The pooled frequency uses all the cluster's claims, whichever sellers had them."
                ),
                Section.Of(
                    "Latent defaults",
                    Periods,
                    [
                        ("Period", own => own.Period),
                        ("Cluster", own => own.Cluster),
                        ("Buyers", own => Show.Plain(own.Buyers)),
                        ("Claims", own => Show.Plain(own.Claims)),
                        ("Seen", own => Show.Percent(own.ObservationProbability)),
                        ("Defaults", own => Show.Fixed(own.LatentDefaults, 1)),
                        ("Rate", own => Show.FinePercent(own.Rate)),
                        ("Lag, days", own => Show.Fixed(own.LagDays, 0)),
                        ("Shifted back", own => Show.FinePercent(own.ShiftedRate)),
                        ("Smoothed", own => Show.FinePercent(own.SmoothedRate)),
                    ],
                    IsShifted
                        ? "The rate is of the defaults behind the period's claims. Shifted back by the lag, it is of those that occurred in the period."
                        : "The labels do not tell a period's length, so the rates are dated by their claims. Give it as --period-days."
                ),
            ],
            Warnings
        );

    private static (Periods Timeline, ClaimCount[] Rows) Read(InvoiceModel model, Table table, ClaimCountColumns columns)
    {
        Categories Levels(string? named, string usual, Func<string> otherwise) =>
            named is not null || table.Has(usual)
                ? Categories.Read(table, named ?? usual)
                : new([otherwise()], new int[table.RowCount]);

        var periods = Data.Periods.Read(table, columns.Period);
        var clusters = Levels(columns.Cluster, "cluster", () => "all");
        var segments = Levels(columns.Segment, "segment", () => InvoiceModel.OnlySegment(model, table));
        var (buyers, claims) = (table.Numbers(columns.Buyers), table.Numbers(columns.Claims));
        string[] known = [.. model.Segments.Select(segment => segment.Name)];
        string Segment(int row) => segments.Levels[segments.Codes[row]];
        table.RefuseWhere(
            row => !known.Contains(Segment(row)),
            columns.Segment ?? "segment",
            row =>
                known is ["all"]
                    ? new(
                        "cannot be used, since the model has no segments",
                        ". Fit the ledger by segment, or sum the buyers and the claims over them."
                    )
                    {
                        HasMeaning = true,
                    }
                    : new("is no segment of the model", $". The nearest are {Wording.Nearest(Segment(row), known)}.")
        );
        table.RefuseWhere(row => buyers[row] < 0, columns.Buyers, new RowFault("is negative"));
        table.RefuseWhere(
            row => claims[row] < 0 || claims[row] > buyers[row],
            columns.Claims,
            new RowFault("is not from 0 up to the row's buyers")
        );
        table.RefuseRepeats(
            table.Repeats(row => (periods.Codes[row], clusters.Codes[row], segments.Codes[row])),
            columns.Period,
            (_, earlier) => new("comes twice for the same cluster and segment", $": see row {table.RowNumber(earlier)}.")
        );
        ClaimCount RowOf(int row) =>
            new(periods.Labels[periods.Codes[row]], clusters.Levels[clusters.Codes[row]], buyers[row], claims[row], Segment(row));

        return (periods, [.. Enumerable.Range(0, table.RowCount).OrderBy(row => periods.Codes[row]).Select(RowOf)]);
    }

    private IEnumerable<ModelWarning> Doubts()
    {
        if (Periods.Where(own => own.Claims == 0).ToArray() is [var first, ..] empty)
        {
            yield return new(
                WarningKind.Imprecise,
                $"Without a claim the estimate is 0, though defaults may have gone unseen. That is so in {Wording.Count(empty.Length, "row")}, "
                    + $"such as {Wording.Quote(first.Period)} of {Wording.Quote(first.Cluster)}."
            );
        }

        if (Periods.FirstOrDefault(own => own.Rate >= 1) is { } excess)
        {
            yield return new(
                WarningKind.PoorFit,
                $"In {Wording.Quote(excess.Period)} of {Wording.Quote(excess.Cluster)} the claims imply that every buyer defaulted, or more."
            );
        }
    }
}
