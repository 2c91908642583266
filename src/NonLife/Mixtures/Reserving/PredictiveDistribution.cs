using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>The predictive distribution of a count of claims: from the paper's bootstrap, or with every source of error.</summary>
public sealed class PredictiveDistribution : Printable
{
    private readonly Func<double, double> cdf;
    private readonly Func<double, double> quantile;
    private readonly Func<AggregateLoss> toAggregateLoss;

    internal PredictiveDistribution(MixtureCore.Predictive predictive)
    {
        var means = predictive.Means;
        (Replicates, Mean) = (means.Length, means.Average());
        (ParameterError, PredictionError) = (predictive.ParameterError, predictive.PredictionError);
        cdf = count => PoissonMixture.cdf(means, count);
        quantile = level => PoissonMixture.quantile(means, level);
        toAggregateLoss = predictive.Distribution;
    }

    internal PredictiveDistribution(MixtureCore.Forecast forecast)
    {
        var counts = forecast.Distribution;
        (Mean, ParameterError) = (counts.Mean, forecast.ParameterError);
        PredictionError = double.Hypot(forecast.ProcessError, forecast.ParameterError);
        (cdf, quantile, toAggregateLoss) = (counts.Cdf, counts.Quantile, counts.ToAggregateLoss);
    }

    /// <summary>The refits that it is made of, or 0 if it is no bootstrap.</summary>
    public int Replicates { get; }

    /// <summary>Its mean.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation that comes from not knowing the parameters. Without a bootstrap it holds the model's other errors too.</summary>
    public double ParameterError { get; }

    /// <summary>The standard error of prediction: the root of the sum of squares of process and parameter error.</summary>
    public double PredictionError { get; }

    /// <summary>The probability of at most so many claims.</summary>
    public double Cdf(double count) => cdf(count);

    /// <summary>The smallest count that is not exceeded with at least this probability.</summary>
    /// <exception cref="InputException">The level is not strictly between 0 and 1.</exception>
    public double Quantile(double level) => quantile(level);

    /// <summary>The same distribution in the form that every model shares. With a severity, <c>AggregateLoss.Compound</c> takes it to money.</summary>
    public AggregateLoss ToAggregateLoss() => toAggregateLoss();
}
