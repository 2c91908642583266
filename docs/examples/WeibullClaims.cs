using NonLife.Models.Reinsurance;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Examples;

/// <summary>A generative model of your own: Poisson claims of Weibull size, which are settled at once.</summary>
public sealed class WeibullClaims(double frequency, double shape, double scale) : IGenerativeModel
{
    public IReadOnlyList<Feature> Features { get; } =
    [
        new("frequency", Link.Exponential, new Target(Statistic.Reported, Proxy.NegativeBinomial, Level.Annual)),
        new("size", Link.Exponential, new Target(Statistic.Size, Proxy.Lognormal, Level.Claim)),
    ];

    public IYearModel Year(PortfolioYear year, IReadOnlyList<double> adjustments) =>
        new Losses(
            year,
            new ClaimCount(year.Exposure * Features[0].Apply(frequency, adjustments[0]), 1),
            shape,
            year.Index * Features[1].Apply(scale, adjustments[1])
        );

    private sealed record Losses(PortfolioYear Terms, ClaimCount Count, double Shape, double Scale) : IYearModel, IClaimLaw
    {
        public Claim Draw(RandomStream stream, double horizon)
        {
            var loss = Scale * Math.Pow(-Math.Log(stream.Uniform(0)), 1 / Shape);
            return Claim.Settled(0, Math.Clamp(loss - Terms.Deductible, 0, Terms.Limit));
        }

        public double LossSurvival(double amount) =>
            amount >= Terms.Limit ? 0 : Math.Exp(-Math.Pow((amount + Terms.Deductible) / Scale, Shape));

        public double ReportLagSurvival(double years) => 0;
    }
}
