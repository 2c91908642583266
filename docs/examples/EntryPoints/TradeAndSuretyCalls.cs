using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class TradeAndSuretyCalls
{
    public static object? Ledger()
    {
        var calibration = TradeCredit.Calibrate(Table.Read("docs/examples/ledger.csv"), new() { Until = new(2025, 12, 31) });
        return calibration;
    }

    public static object? LedgerOfRecords(IEnumerable<Invoice> invoices)
    {
        var calibration = TradeCredit.Calibrate(invoices, new() { Until = new(2025, 12, 31) });
        return calibration;
    }

    public static object? Invoices()
    {
        var pattern = new InvoicePattern(FixedGap: 0.1, RandomGap: 0.3, Scale: 1, [new CreditTerm(Days: 60, Share: 1)]);
        var invoices = TradeCredit.Simulate(pattern, buyers: 200, start: new(2023, 1, 1), until: new(2025, 12, 31));
        return invoices;
    }

    public static object? Latent()
    {
        var model = InvoiceModel.Load("docs/examples/invoices.model.json");
        var series = TradeCredit.Infer(model, Table.Read("docs/examples/trade-claims.csv"));
        return series;
    }

    public static object? LatentOfValidRows()
    {
        var model = InvoiceModel.Load("docs/examples/invoices.model.json");
        var series = TradeCredit.Infer(model, Table.Read("docs/examples/trade-claims.csv"), columns: null, dropInvalid: true);
        return series;
    }

    public static object? LatentOfRecords()
    {
        var model = InvoiceModel.Load("docs/examples/invoices.model.json");
        var series = TradeCredit.Infer(
            model,
            [new ClaimCount("2025Q1", "retail", Buyers: 2000, Claims: 9, model.Segments[0].Name)]
        );
        return series;
    }

    public static object? Series()
    {
        var model = InvoiceModel.Load("docs/examples/invoices.model.json");
        var series = TradeCredit.Series(model, Table.Read("docs/examples/trade-claims.csv"), new() { Smooth = 3 });
        return series;
    }

    public static object? SeriesOfRecords()
    {
        var model = InvoiceModel.Load("docs/examples/invoices.model.json");
        var claims = Enumerable
            .Range(1, 4)
            .Select(k => new ClaimCount($"2025Q{k}", "retail", 2000, 8 + k, model.Segments[0].Name));
        var series = TradeCredit.Series(model, claims, new LatentOptions());
        return series;
    }

    public static object? Ranking()
    {
        ClusterExperience[] clusters = [new(500, DefaultProbability: 0.04, ObservationProbability: 0.4), new(500, 0.03, 0.9)];
        var chance = TradeCredit.ChanceOfRankingFirst(clusters, target: 0);
        return chance;
    }

    public static object? BidBond()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var quote = Surety.BidBond(pricing, probability: 0.05, startingPrice: 1.3e6, bidders: 12);
        return quote;
    }

    public static object? BidBondUnderRule()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var quote = Surety.BidBond(
            pricing,
            probability: 0.05,
            startingPrice: 1.3e6,
            bidders: 12,
            new BondRule { SmallFirm = true }
        );
        return quote;
    }

    public static object? PerformanceBond()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var quote = Surety.PerformanceBond(pricing, probability: 0.15, startingPrice: 1.3e6, winningPrice: 1.04e6);
        return quote;
    }

    public static object? PerformanceBondUnderRule()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var quote = Surety.PerformanceBond(pricing, probability: 0.15, 1.3e6, 1.04e6, new BondRule { BelowThreshold = true });
        return quote;
    }

    public static object? Bids()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var bids = Surety.SustainableBids(pricing, probability: 0.05, startingPrice: 1.3e6, cost: 1e6);
        return bids;
    }

    public static object? BidsUnderRule()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var bids = Surety.SustainableBids(pricing, probability: 0.05, 1.3e6, cost: 1e6, new BondRule { SmallFirm = true });
        return bids;
    }

    public static object? Capital()
    {
        var capital = Surety.Capital(Table.Read("docs/examples/bonds.csv"), new() { Valuation = new(2025, 12, 31) });
        return capital;
    }

    public static object? CapitalOfRecords()
    {
        Bond[] book = [new("Acme", Exposure: 900_000, Premium: 20_000, new(2024, 7, 1), new(2029, 7, 1))];
        var capital = Surety.Capital(book, new() { Valuation = new(2025, 12, 31) });
        return capital;
    }

    public static object? Tenders()
    {
        var study = Surety.SimulateTenders(
            new()
            {
                Tenders = 100,
                Quarters = 24,
                Scenarios = 20,
            }
        );
        return study;
    }
}
