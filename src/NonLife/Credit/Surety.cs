using NonLife.Data;

namespace NonLife.Credit;

/// <summary>Bid and performance bonds: their prices, a book's Solvency II capital, what to accept, and a market of tenders.</summary>
public static class Surety
{
    /// <summary>The performance bond that the Italian rule asks of a winner, from the EU threshold up and without reductions.</summary>
    /// <param name="pricing">How bonds are priced.</param>
    /// <param name="probability">The contractor's chance of failing over the bond's life.</param>
    /// <param name="startingPrice">The tender's starting price.</param>
    /// <param name="winningPrice">The winning bid.</param>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var quote = Surety.PerformanceBond(pricing, probability: 0.15, startingPrice: 1.3e6, winningPrice: 1.04e6);
    /// </code></example>
    public static BondQuote PerformanceBond(BondPricing pricing, double probability, double startingPrice, double winningPrice) =>
        PerformanceBond(pricing, probability, startingPrice, winningPrice, new());

    /// <summary>The same under the EU threshold, or with reductions.</summary>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var quote = Surety.PerformanceBond(pricing, probability: 0.15, 1.3e6, 1.04e6, new BondRule { BelowThreshold = true });
    /// </code></example>
    public static BondQuote PerformanceBond(
        BondPricing pricing,
        double probability,
        double startingPrice,
        double winningPrice,
        BondRule rule
    )
    {
        Input.positive("starting price", startingPrice);
        var rate = CreditCore.BondRuleModule.performanceRate(BondRule.ToCore(rule), winningPrice / startingPrice);
        return new(
            rate,
            rate * winningPrice,
            CreditCore.Bonds.price(BondPricing.ToCore(pricing), probability, rate * winningPrice)
        );
    }

    /// <summary>A bid bond, which is called only if its bidder wins and then fails.</summary>
    /// <param name="pricing">How bonds are priced.</param>
    /// <param name="probability">The contractor's chance of failing over the bond's life.</param>
    /// <param name="startingPrice">The tender's starting price.</param>
    /// <param name="bidders">The number of bidders.</param>
    /// <param name="rate">The exposure over the starting price, from 1% to 4%.</param>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var quote = Surety.BidBond(pricing, probability: 0.05, startingPrice: 1.3e6, bidders: 12);
    /// </code></example>
    public static BondQuote BidBond(
        BondPricing pricing,
        double probability,
        double startingPrice,
        int bidders,
        double rate = 0.02
    ) => BidBond(pricing, probability, startingPrice, bidders, new BondRule(), rate);

    /// <summary>The same under the EU threshold, or with reductions. The tender's rate is by default 2%, or under the threshold its most, 1%.</summary>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var quote = Surety.BidBond(
    ///     pricing,
    ///     probability: 0.05,
    ///     startingPrice: 1.3e6,
    ///     bidders: 12,
    ///     new BondRule { SmallFirm = true }
    /// );
    /// </code></example>
    public static BondQuote BidBond(
        BondPricing pricing,
        double probability,
        double startingPrice,
        int bidders,
        BondRule rule,
        double? rate = null
    )
    {
        Input.positive("starting price", startingPrice);
        var core = BondRule.ToCore(rule);
        var reduced = CreditCore.BondRuleModule.bidRate(core, rate ?? CreditCore.BondRuleModule.usualBidRate(core));
        var exposure = reduced * startingPrice;
        return new(reduced, exposure, CreditCore.Bonds.bidPrice(BondPricing.ToCore(pricing), probability, bidders, exposure));
    }

    /// <summary>The prices at which a bid pays for the work and its performance bond, or null if there are none.</summary>
    /// <param name="pricing">How bonds are priced.</param>
    /// <param name="probability">The contractor's chance of failing over the performance bond's life.</param>
    /// <param name="startingPrice">The tender's starting price.</param>
    /// <param name="cost">What the work costs, with the least profit.</param>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var bids = Surety.SustainableBids(pricing, probability: 0.05, startingPrice: 1.3e6, cost: 1e6);
    /// </code></example>
    public static ValueRange? SustainableBids(BondPricing pricing, double probability, double startingPrice, double cost) =>
        SustainableBids(pricing, probability, startingPrice, cost, new());

    /// <summary>The same under the EU threshold, or with reductions.</summary>
    /// <exception cref="InputException">An argument is out of range.</exception>
    /// <example><code>
    /// var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
    /// var bids = Surety.SustainableBids(pricing, probability: 0.05, 1.3e6, cost: 1e6, new BondRule { SmallFirm = true });
    /// </code></example>
    public static ValueRange? SustainableBids(
        BondPricing pricing,
        double probability,
        double startingPrice,
        double cost,
        BondRule rule
    ) =>
        CreditCore.BondRuleModule.lowestBid(BondRule.ToCore(rule), BondPricing.ToCore(pricing), probability, cost, startingPrice)
            is <= 1
                and var lowest
            ? new(lowest * startingPrice, startingPrice)
            : null;

    /// <summary>The capital of these bonds, and the decisions on any requests.</summary>
    /// <exception cref="InputException">A bond, a request or an option is invalid.</exception>
    /// <example><code>
    /// Bond[] book = [new("Acme", Exposure: 900_000, Premium: 20_000, new(2024, 7, 1), new(2029, 7, 1))];
    /// var capital = Surety.Capital(book, new() { Valuation = new(2025, 12, 31) });
    /// </code></example>
    public static SuretyCapital Capital(IEnumerable<Bond> book, CapitalOptions options, IEnumerable<BondRequest>? requests = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        BondColumns columns = new() { StartDate = nameof(Bond.Start), EndDate = nameof(Bond.End) };
        return Capital(
            Table.FromObjects(book),
            options with
            {
                Columns = columns,
            },
            requests is null ? null : BondRequest.ToTable(requests)
        );
    }

    /// <summary>The capital of a table with a row for each bond, and the decisions on any table of requests.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var capital = Surety.Capital(Table.Read("docs/examples/bonds.csv"), new() { Valuation = new(2025, 12, 31) });
    /// </code></example>
    public static SuretyCapital Capital(Table book, CapitalOptions options, Table? requests = null)
    {
        ArgumentNullException.ThrowIfNull(book);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(book, options.DropInvalid, (bonds, ofBook) =>
            requests is null
                ? new BookReader(bonds, options, ofBook).Read(null)
                : Screening.Run(requests, options.DropInvalid, (asked, ofRequests) =>
                    new BookReader(bonds, options, [.. ofBook, .. Interop.Within("Requests: ", ofRequests)]).Read(asked)
                )
        );
    }

    /// <summary>Simulates public tenders, and a surety's capital under each regime. By default the market is Giacomelli's.</summary>
    /// <exception cref="InputException">An option is invalid.</exception>
    /// <example><code>
    /// var study = Surety.SimulateTenders(
    ///     new()
    ///     {
    ///         Tenders = 100,
    ///         Quarters = 24,
    ///         Scenarios = 20,
    ///     }
    /// );
    /// </code></example>
    public static TenderStudy SimulateTenders(
        TenderOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        options ??= new();
        return new(options, options.ToExecution(progress, cancellationToken));
    }
}
