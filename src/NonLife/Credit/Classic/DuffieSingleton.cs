namespace NonLife.Credit;

/// <summary>A Cox-Ingersoll-Ross process under the pricing measure.</summary>
/// <param name="Start">Its value today.</param>
/// <param name="Reversion">The speed at which it reverts.</param>
/// <param name="Mean">The level that it reverts to.</param>
/// <param name="Volatility">The multiple of its root that is its volatility.</param>
public sealed record CirProcess(double Start, double Reversion, double Mean, double Volatility)
{
    internal CreditCore.CirProcess ToCore() => new(Start, Reversion, Mean, Volatility);
}

/// <summary>Duffie and Singleton's bond prices under recovery of market value.</summary>
/// <param name="ShortRate">The risk-free short rate.</param>
/// <param name="Hazard">The issuer's own hazard, independent of that rate.</param>
/// <param name="Loss">The share of its market value that a bond loses at default.</param>
/// <example><code>
/// var prices = new DuffieSingleton(
///     ShortRate: new(0.03, 0.4, 0.04, 0.1),
///     Hazard: new(0.02, 0.25, 0.03, 0.15),
///     Loss: 0.6
/// ).Price(5);
/// </code></example>
public sealed record DuffieSingleton(CirProcess ShortRate, CirProcess Hazard, double Loss)
{
    /// <summary>A multiple of the short rate that is added to the hazard, and makes the two move together.</summary>
    public double RateLoading { get; init; }

    /// <summary>The zero-coupon bonds that pay 1 in so many years. A coupon bond is a sum of them.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public CreditCore.ZeroCouponPrices Price(double years) =>
        CreditCore.DuffieSingleton.price(new(ShortRate.ToCore(), Hazard.ToCore(), RateLoading, Loss), years);
}
