using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts that a fit is judged by.</summary>
internal static class FitCharts
{
    public static IEnumerable<Chart> Of(MixtureFit fit, IProgress<JobProgress>? progress, CancellationToken cancellationToken)
    {
        var diagnostics = fit.Diagnose(progress, cancellationToken);
        var value = fit.Model.Subject switch
        {
            MixtureSubject.ReportingDelay => "delay in days",
            MixtureSubject.Severity => "loss",
            _ => "value",
        };
        return
        [
            Histogram(diagnostics.Histogram, value),
            QuantilePlot(
                $"Q-Q plot of the {value}",
                diagnostics.Quantiles,
                new("Fitted quantile", Scale.Log),
                new("Observed quantile", Scale.Log)
            ),
            ResidualPlot("Q-Q plot of the residuals", diagnostics.NormalQuantiles),
            .. diagnostics.Effects.Select(effect => Effect(effect, value)),
        ];
    }

    public static Chart ResidualPlot(string title, IReadOnlyList<QuantilePoint> points) =>
        QuantilePlot(title, points, new("Normal quantile"), new("Residual's normal score"));

    private static Chart Histogram(IReadOnlyList<HistogramBar> bars, string value)
    {
        static string Name(HistogramBar bar) =>
            double.IsFinite(bar.Range.Upper) ? Show.Plain(bar.Range.Upper) : $"over {Show.Plain(bar.Range.Lower)}";

        return new(
            $"Observed and fitted {value}",
            new("Upper end of each range, on a roughly logarithmic scale", Scale.Category),
            new("Share of rows", Scale.Percent),
            [
                Series.Of("Observed", Mark.Bars, bars, Name, bar => bar.Observed),
                Series.Of("Fitted", Mark.Joined, bars, Name, bar => bar.Fitted),
            ],
            "The fitted share allows for each row's truncation."
        );
    }

    private static Chart QuantilePlot(string title, IReadOnlyList<QuantilePoint> points, Axis fitted, Axis observed) =>
        new(
            title,
            fitted,
            observed,
            [
                Series.Of("Quantiles", Mark.Points, points, point => point.Fitted, point => point.Observed),
                Series.Of("Perfect fit", Mark.Guide, points, point => point.Fitted, point => point.Fitted),
            ],
            "Under a good fit the points follow the dashed line. The last few at each end scatter widely."
        );

    private static Chart Effect(CovariateEffect effect, string value)
    {
        Series Means(string name, Mark mark, Func<EffectGroup, double?> mean) =>
            Series.Of(name, mark, effect.Groups, group => group.Label, mean);

        return new(
            $"Mean {value} by {effect.Column}",
            new(effect.Column, Scale.Category),
            new($"Mean {value}"),
            [
                Means("Observed", Mark.Points, group => group.Observed),
                Means("Fitted", Mark.Joined, group => group.FittedInWindow),
                Means("Fitted, untruncated", Mark.Joined, group => group.Fitted),
                Means("Partial dependence", Mark.Joined, group => group.PartialDependence),
            ],
            "Compare the first two: both are within the rows' windows. Partial dependence moves this covariate alone. "
                + "An infinite mean is not drawn."
        );
    }
}
