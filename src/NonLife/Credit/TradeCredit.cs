using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>Latent defaults in trade credit: a default becomes a claim only while an invoice is open.</summary>
public static class TradeCredit
{
    /// <summary>The chance that a default becomes a claim, counted and fitted, from invoices in any order, for each segment if they have one.</summary>
    /// <exception cref="InputException">An invoice or an option is invalid, or no buyer has two invoices.</exception>
    /// <example><code>
    /// var calibration = TradeCredit.Calibrate(invoices, new() { Until = new(2025, 12, 31) });
    /// </code></example>
    public static LedgerCalibration Calibrate(
        IEnumerable<Invoice> invoices,
        LedgerOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(options);
        var table = Table.FromObjects(invoices);
        string? IfGiven(string property) => table.PresentRows(property).Length > 0 ? property : null;
        LedgerColumns columns = new()
        {
            IssueDate = nameof(Invoice.Issued),
            DueDate = nameof(Invoice.Due),
            EndDate = nameof(Invoice.Ended),
            Segment = IfGiven(nameof(Invoice.Segment)),
            Amount = IfGiven(nameof(Invoice.Amount)),
            PaidDate = IfGiven(nameof(Invoice.Paid)),
        };
        return Calibrate(table, options with { Columns = columns }, progress, cancellationToken);
    }

    /// <summary>The same from a table with a row for each invoice, in any order.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or no buyer has two invoices.</exception>
    /// <example><code>
    /// var calibration = TradeCredit.Calibrate(Table.Read("docs/examples/ledger.csv"), new() { Until = new(2025, 12, 31) });
    /// </code></example>
    public static LedgerCalibration Calibrate(
        Table ledger,
        LedgerOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(ledger);
        ArgumentNullException.ThrowIfNull(options);
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(ledger.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new LedgerFitter(options, warnings, execution).Fit(table)
        );
    }

    /// <summary>The defaults behind these claims, by period and cluster.</summary>
    /// <exception cref="InputException">A row is invalid, or names a segment that the model lacks.</exception>
    /// <example><code>
    /// var model = InvoiceModel.Load("docs/examples/invoices.model.json");
    /// var series = TradeCredit.Infer(
    ///     model,
    ///     [new ClaimCount("2025Q1", "retail", Buyers: 2000, Claims: 9, model.Segments[0].Name)]
    /// );
    /// </code></example>
    public static LatentSeries Infer(InvoiceModel model, IEnumerable<ClaimCount> claims) => Series(model, claims, new());

    /// <summary>The defaults behind a table with a row for each period, cluster and segment.</summary>
    /// <exception cref="InputException">A row is invalid, or names a segment that the model lacks.</exception>
    /// <example><code>
    /// var model = InvoiceModel.Load("docs/examples/invoices.model.json");
    /// var series = TradeCredit.Infer(model, Table.Read("docs/examples/trade-claims.csv"));
    /// </code></example>
    public static LatentSeries Infer(InvoiceModel model, Table claims, ClaimCountColumns? columns = null) =>
        Infer(model, claims, columns, dropInvalid: false);

    /// <summary>The same, with the choice of <see cref="JobOptions.DropInvalid"/>.</summary>
    /// <exception cref="InputException">A row is invalid, or names a segment that the model lacks.</exception>
    /// <example><code>
    /// var model = InvoiceModel.Load("docs/examples/invoices.model.json");
    /// var series = TradeCredit.Infer(model, Table.Read("docs/examples/trade-claims.csv"), columns: null, dropInvalid: true);
    /// </code></example>
    public static LatentSeries Infer(InvoiceModel model, Table claims, ClaimCountColumns? columns, bool dropInvalid) =>
        Series(model, claims, new() { Columns = columns ?? new(), DropInvalid = dropInvalid });

    /// <summary>The defaults behind these claims, shifted back to their own dates and on request smoothed.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or a row names a segment that the model lacks.</exception>
    /// <example><code>
    /// var model = InvoiceModel.Load("docs/examples/invoices.model.json");
    /// var claims = Enumerable
    ///     .Range(1, 4)
    ///     .Select(k => new ClaimCount($"2025Q{k}", "retail", 2000, 8 + k, model.Segments[0].Name));
    /// var series = TradeCredit.Series(model, claims, new LatentOptions());
    /// </code></example>
    public static LatentSeries Series(InvoiceModel model, IEnumerable<ClaimCount> claims, LatentOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        var table = Table.FromObjects(claims);
        var hasSegments = table.PresentRows(nameof(ClaimCount.Segment)).Length > 0;
        return Series(
            model,
            hasSegments ? table : table.With(nameof(ClaimCount.Segment), InvoiceModel.OnlySegment(model, table)),
            options with
            {
                Columns = new(),
            }
        );
    }

    /// <summary>The same for a table with a row for each period, cluster and segment.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or a row names a segment that the model lacks.</exception>
    /// <example><code>
    /// var model = InvoiceModel.Load("docs/examples/invoices.model.json");
    /// var series = TradeCredit.Series(model, Table.Read("docs/examples/trade-claims.csv"), new() { Smooth = 3 });
    /// </code></example>
    public static LatentSeries Series(InvoiceModel model, Table claims, LatentOptions options)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(claims, options.DropInvalid, (table, warnings) => new LatentSeries(model, table, options, warnings));
    }

    /// <summary>A simulated ledger of so many buyers, each first invoiced within a tenth of a year from the start.</summary>
    /// <exception cref="InputException">The pattern is invalid.</exception>
    /// <example><code>
    /// var pattern = new InvoicePattern(FixedGap: 0.1, RandomGap: 0.3, Scale: 1, [new CreditTerm(Days: 60, Share: 1)]);
    /// var invoices = TradeCredit.Simulate(pattern, buyers: 200, start: new(2023, 1, 1), until: new(2025, 12, 31));
    /// </code></example>
    public static IReadOnlyList<Invoice> Simulate(
        InvoicePattern pattern,
        int buyers,
        DateOnly start,
        DateOnly until,
        int seed = 1
    )
    {
        ArgumentNullException.ThrowIfNull(pattern);
        return
        [
            .. CreditCore
                .LedgerModule.simulate(RandomStreamModule.create(seed), pattern.ToCore(), buyers, start, until)
                .Select(invoice => new Invoice(
                    FormattableString.Invariant($"B{invoice.Buyer + 1}"),
                    invoice.Issued,
                    invoice.Due
                )),
        ];
    }

    /// <summary>The chance that past claims show the target's claim frequency as the highest (Giacomelli, section 6.3.5).</summary>
    /// <param name="clusters">The clusters, with their true chances.</param>
    /// <param name="target">The index of the one that should be found.</param>
    /// <param name="tiesWin">Whether sharing the first place counts.</param>
    /// <exception cref="InputException">A cluster or an index is invalid.</exception>
    /// <example><code>
    /// ClusterExperience[] clusters = [new(500, DefaultProbability: 0.04, ObservationProbability: 0.4), new(500, 0.03, 0.9)];
    /// var chance = TradeCredit.ChanceOfRankingFirst(clusters, target: 0);
    /// </code></example>
    public static double ChanceOfRankingFirst(IEnumerable<ClusterExperience> clusters, int target, bool tiesWin = true) =>
        CreditCore.LatentDefaults.chanceOfRankingFirst(
            tiesWin,
            target,
            [
                .. clusters.Select(
                    (own, k) =>
                        new CreditCore.ComparedCluster(
                            own.Buyers,
                            own.DefaultProbability,
                            own.ObservationProbability,
                            own.Source ?? k
                        )
                ),
            ]
        );
}
