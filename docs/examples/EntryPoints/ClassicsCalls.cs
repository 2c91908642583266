using NonLife.Credit;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class ClassicsCalls
{
    public static object? Firm()
    {
        var firm = new Merton(Debt: 10, RiskFreeRate: 0.05).FromEquity(value: 3, volatility: 0.8);
        return firm;
    }

    public static object? LossRate()
    {
        var rate = new Vasicek(Probability: 0.01, Correlation: 0.2).Quantile(0.999);
        return rate;
    }

    public static object? Bond()
    {
        var prices = new DuffieSingleton(
            ShortRate: new(0.03, 0.4, 0.04, 0.1),
            Hazard: new(0.02, 0.25, 0.03, 0.15),
            Loss: 0.6
        ).Price(5);
        return prices;
    }

    public static object? RiskNeutral()
    {
        var matrix = new TransitionMatrix(
            ["A", "B", "D"],
            [
                [0.9, 0.09, 0.01],
                [0.1, 0.8, 0.1],
                [0, 0, 1],
            ]
        );
        var neutral = new JarrowLandoTurnbull(matrix).Continuous(periods: 2.5, premia: [2, 1.5]);
        return neutral;
    }

    public static object? Value()
    {
        var matrix = new TransitionMatrix(
            ["A", "B", "D"],
            [
                [0.9, 0.09, 0.01],
                [0.1, 0.8, 0.1],
                [0, 0, 1],
            ]
        );
        var holdings = Enumerable.Repeat(new Holding("A", Values: [105, 98, 50], Loadings: [0.45]), 100);
        var value = new CreditMetrics(matrix).Simulate(holdings, new() { Scenarios = 2000 });
        return value;
    }

    public static object? Sectors()
    {
        var growth = new MacroVariable(Constant: 0.01, FirstLag: 0.5, SecondLag: 0, Latest: 0.02, Previous: 0.01);
        var forecast = new PortfolioView(
            [growth],
            [
                [0.0004],
            ],
            [new MacroSector(Intercept: 3.5, Loadings: [20])],
            [
                [0.04],
            ]
        ).Forecast(2);
        return forecast;
    }
}
