using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>Trade credit, surety and the classic credit models, as an application calls them.</summary>
public static class Underwriting
{
    public static CreditCalibration FactorsFromClaims()
    {
        var ledger = Table.Read("docs/examples/ledger.csv");
        var options = new LedgerOptions
        {
            Until = new DateOnly(2025, 12, 31),
            Columns = new() { Segment = "trade" },
        };
        var model = TradeCredit.Calibrate(ledger, options).Model;
        var series = TradeCredit.Infer(model, Table.Read("docs/examples/trade-claims.csv"));
        return CreditRiskPlus.Calibrate(series.ToTable(), new() { PeriodsPerHorizon = 4 });
    }

    public static BondDecision Decide()
    {
        var pricing = new BondPricing(LossGivenDefault: 0.1, CostOfCapital: 0.06, ExpenseRatio: 0.3);
        var quote = Surety.PerformanceBond(pricing, probability: 0.15, startingPrice: 1.3e6, winningPrice: 1.04e6);
        Bond[] book = [new("Acme", 900_000, 20_000, new(2024, 7, 1), new(2029, 7, 1))];
        var options = new CapitalOptions { Valuation = new(2025, 12, 31), Appetite = new(pricing, Allowance: 5000) };
        return Surety.Capital(book, options, [new BondRequest("Acme", quote.Exposure, 0.15, Years: 5)]).Decisions[0];
    }

    public static double[] Classics()
    {
        var firm = new Merton(Debt: 10, RiskFreeRate: 0.05).FromEquity(value: 3, volatility: 0.8);
        var weight = Vasicek.Basel(probability: 0.01, lossGivenDefault: 0.45).RiskWeight;
        var bond = new DuffieSingleton(
            ShortRate: new(0.03, 0.4, 0.04, 0.1),
            Hazard: new(0.02, 0.25, 0.03, 0.15),
            Loss: 0.6
        ).Price(5);

        double[] a = [0.9, 0.09, 0.01];
        double[] b = [0.1, 0.8, 0.1];
        var matrix = new TransitionMatrix(["A", "B", "D"], [a, b, [0, 0, 1]]);
        var neutral = new JarrowLandoTurnbull(matrix).Continuous(periods: 2.5, premia: [2, 1.5]);
        var holdings = Enumerable.Repeat(new Holding("A", Values: [105, 98, 50], Loadings: [0.45]), 100);
        var value = new CreditMetrics(matrix).Simulate(holdings, new() { Scenarios = 20_000 });
        return [firm.DefaultProbability, weight, bond.Risky, neutral.DefaultProbabilities[0], value.Mean];
    }
}
