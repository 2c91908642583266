using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>One policy's distribution in the next period, given its history. Costs are after each claim's terms. Risks are counted from 0.</summary>
public sealed class PolicyForecast
{
    private readonly BundleCore.Forecast forecast;
    private readonly BundleCore.ClaimSize[] sizes;

    internal PolicyForecast(BundleCore.Forecast forecast, BundleCore.ClaimSize[] sizes) =>
        (this.forecast, this.sizes) = (forecast, sizes);

    /// <summary>A count's chances of 0, 1, 2 and so on claims, until under 1e-13 is left.</summary>
    /// <exception cref="InputException">There is no such risk, or it is an amount.</exception>
    public IReadOnlyList<double> Probabilities(int risk) => BundleCore.ForecastModule.probabilities(forecast, risk);

    /// <summary>The chance that a risk's count or amount is at most the value.</summary>
    /// <exception cref="InputException">There is no such risk.</exception>
    public double Cdf(int risk, double value) => BundleCore.ForecastModule.cdf(forecast, risk, value);

    /// <summary>The chances of 0, 1, 2 and so on claims over all the risks that are counts.</summary>
    public IReadOnlyList<double> TotalClaims() => BundleCore.ForecastModule.totalCount(forecast);

    /// <summary>The covariances of the risks.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Covariance() => BundleCore.ForecastModule.covariance(forecast).ToRows();

    /// <summary>The chance that the total cost passes the amount.</summary>
    /// <exception cref="InputException">The amount is negative.</exception>
    public double Exceedance(double amount) => BundleCore.PeriodCost.exceedance(forecast, sizes, amount);

    /// <summary>The distribution of the total cost, in the form that every model shares.</summary>
    /// <remarks>
    /// Where claim sizes vary it lies on 16,384 even points. Otherwise up to 1,024 distinct totals are exact. More are shared between as many even points, which keeps the mean.
    /// A risk that is an amount is first held on 400 values that lie some 5% to 10% apart, so its value at risk is good to that step alone.
    /// </remarks>
    /// <param name="limit">A positive cap on the total, in the unit of the costs. A long tail needs one.</param>
    /// <exception cref="InputException">The limit is not positive, or so high that the grid would hide the body of the distribution.</exception>
    public AggregateLoss Distribution(double limit = double.PositiveInfinity) =>
        BundleCore.PeriodCost.loss(forecast, sizes, limit);

    /// <summary>The expected payment under another deductible and limit for the period, with no bounds on the experience factor.</summary>
    /// <exception cref="InputException">The deductible is negative, or the limit is not above it.</exception>
    public double Premium(double deductible, double limit = double.PositiveInfinity) =>
        BundleCore.PeriodCost.premium(new(deductible, limit), sizes, forecast);
}
