using NonLife.Credit;

namespace NonLife.Reports.Credit;

/// <summary>The charts of factors and their calibration.</summary>
internal static class FactorCharts
{
    private const int MostSeries = 7;

    public static IEnumerable<Chart> Of(CreditCalibration result) =>
        [Loadings(result.Model), Fit(result), Eigenvalues(result), History(result)];

    /// <summary>A calibration's loadings, or else how the portfolio's expected loss lies on the factors.</summary>
    public static Chart Of(CreditLoss loss)
    {
        if (loss.Data.Factors.Clusters.Count > 0)
        {
            return Loadings(loss.Data.Factors);
        }

        var names = loss.Data.Factors.Factors.Select(factor => factor.Name).Prepend("(idiosyncratic)");
        return new(
            "Loadings",
            new("Factor", Scale.Category),
            new("Share of the expected loss", Scale.Percent),
            [
                Series.Of(
                    "Weighted by expected loss",
                    Mark.Bars,
                    names.Zip(loss.SectorLosses),
                    part => part.First,
                    part => part.Second / loss.ExpectedLoss
                ),
            ]
        );
    }

    private static Chart Loadings(FactorModel model) =>
        new(
            "Loadings",
            new("Cluster", Scale.Category),
            new("Weight", Scale.Percent),
            [
                .. model.Factors.Select(
                    (factor, k) =>
                        Series.Of(factor.Name, Mark.Bars, model.Clusters, cluster => cluster.Name, cluster => cluster.Loadings[k])
                ),
            ],
            "What a bar leaves of 100% is idiosyncratic."
        )
        {
            IsStacked = true,
        };

    private static Chart Fit(CreditCalibration result)
    {
        Series Entries(string name, Mark mark, Func<int, int, bool> isShown, IReadOnlyList<IReadOnlyList<double>> heights) =>
            Series.Of(
                name,
                mark,
                result
                    .Covariance.SelectMany((row, h) => row.Select((_, g) => (H: h, G: g)))
                    .Where(entry => isShown(entry.H, entry.G)),
                entry => result.Covariance[entry.H][entry.G],
                entry => heights[entry.H][entry.G]
            );

        return new(
            "Fitted against estimated A",
            new("Estimated, before repair"),
            new("Fitted"),
            [
                Entries("Variances", Mark.Points, (h, g) => h == g, result.Fitted),
                Entries("Covariances", Mark.Points, (h, g) => h > g, result.Fitted),
                Entries("Perfect fit", Mark.Guide, (h, g) => h >= g, result.Covariance),
            ]
        );
    }

    private static Chart Eigenvalues(CreditCalibration result) =>
        new(
            "Variance explained",
            new("Eigenvalue", Scale.Category),
            new("Share of the trace", Scale.Percent),
            [
                Series.Of(
                    "After repair",
                    Mark.Bars,
                    result.Eigenvalues.Take(30).Index(),
                    value => value.Index + 1,
                    value => Math.Max(0, value.Item) / result.Eigenvalues.Sum()
                ),
            ]
        );

    private static Chart History(CreditCalibration result) =>
        new(
            "Default rates",
            new("Period", Scale.Category),
            new("Rate in the period", Scale.Percent),
            [
                .. result
                    .Data.Series.Clusters.Take(MostSeries)
                    .Select(cluster =>
                        Series.Of(
                            cluster.Name,
                            Mark.Line,
                            result.Data.Periods.Zip(cluster.Frequencies),
                            period => period.First,
                            period => period.Second
                        )
                    ),
            ],
            result.Model.Clusters.Count > MostSeries ? $"The first {MostSeries} clusters are drawn." : null
        );
}
