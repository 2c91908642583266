namespace NonLife.Credit;

/// <summary>Merton's structural model of a firm whose debt is one zero-coupon bond. Rates are continuous.</summary>
/// <param name="Debt">The amount due.</param>
/// <param name="RiskFreeRate">The risk-free rate.</param>
/// <param name="Years">The years until the debt is due.</param>
/// <example><code>
/// var firm = new Merton(Debt: 10, RiskFreeRate: 0.05).FromEquity(value: 3, volatility: 0.8);
/// </code></example>
public sealed record Merton(double Debt, double RiskFreeRate, double Years = 1)
{
    /// <summary>The assets' real growth. Without it the distance to default and its chance are risk-neutral.</summary>
    public double? Drift { get; init; }

    private CreditCore.MertonTerms Terms => new(Debt, Years, RiskFreeRate, Drift ?? RiskFreeRate);

    /// <summary>The firm whose equity has this value and yearly volatility.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public CreditCore.MertonFirm FromEquity(double value, double volatility) =>
        CreditCore.Merton.ofEquity(Terms, value, volatility);

    /// <summary>The firm whose assets have this value and yearly volatility.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public CreditCore.MertonFirm FromAssets(double value, double volatility) =>
        CreditCore.Merton.ofAssets(Terms, value, volatility);
}
