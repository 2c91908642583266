namespace NonLife.Credit;

/// <summary>Vasicek's default rate of a large, even portfolio.</summary>
/// <param name="Probability">An obligor's chance of default.</param>
/// <param name="Correlation">The correlation of two obligors' assets.</param>
/// <example><code>
/// var rate = new Vasicek(Probability: 0.01, Correlation: 0.2).Quantile(0.999);
/// </code></example>
public sealed record Vasicek(double Probability, double Correlation)
{
    /// <summary>A corporate exposure's Basel II IRB capital, without the factor 1.06 and without a floor on the chance of default.</summary>
    /// <param name="probability">The chance of default in a year.</param>
    /// <param name="lossGivenDefault">The share of the exposure that a default costs.</param>
    /// <param name="years">The effective maturity, from 1 to 5.</param>
    /// <param name="turnover">A small firm's yearly sales, in millions of euros.</param>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public static CreditCore.BaselCapital Basel(
        double probability,
        double lossGivenDefault,
        double years = 2.5,
        double? turnover = null
    ) => CreditCore.Vasicek.basel(probability, lossGivenDefault, years, turnover ?? double.PositiveInfinity);

    /// <summary>The default rate that is not passed with this chance.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public double Quantile(double level) => CreditCore.Vasicek.quantile(Probability, Correlation, level);

    /// <summary>The chance that the default rate is at most this.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public double Cdf(double rate) => CreditCore.Vasicek.cdf(Probability, Correlation, rate);

    /// <summary>The default rate when the standard normal factor has this value. A low one is a bad year.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public double Conditional(double factor) => CreditCore.Vasicek.conditional(Probability, Correlation, factor);
}
