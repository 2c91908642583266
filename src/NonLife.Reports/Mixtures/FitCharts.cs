using NonLife.Mixtures;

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
            Histogram(
                fit.Model.Subject == MixtureSubject.ReportingDelay ? FromOneDay(diagnostics.Histogram) : diagnostics.Histogram,
                value,
                isByDecade: fit.Model.Subject == MixtureSubject.Severity
            ),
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

    /// <summary>On a clock, slow days give ranges of a few hours, which hold too few claims to show a density.</summary>
    private static HistogramBar[] FromOneDay(IReadOnlyList<HistogramBar> bars)
    {
        var first = bars.Take(bars.Count(bar => bar.Range.Upper < 1) + 1).ToArray();
        ValueRange range = new(first[0].Range.Lower, first[^1].Range.Upper);
        return [new(range, first.Sum(bar => bar.Observed), first.Sum(bar => bar.Fitted)), .. bars.Skip(first.Length)];
    }

    /// <summary>
    /// The ranges differ in width, so each share is spread over its own. Losses span many decades, and by their width in those an
    /// area on the log axis is a share. The axis shows the first range from a third of its end.
    /// </summary>
    private static Chart Histogram(IReadOnlyList<HistogramBar> bars, string value, bool isByDecade)
    {
        static double Start(ValueRange range) => range.Lower > 0 ? range.Lower : range.Upper / 3;
        double Width(ValueRange range) => isByDecade ? Math.Log10(range.Upper / Start(range)) : range.Upper - range.Lower;
        (double X, double Y)[] Steps(Func<HistogramBar, double> share) =>
            [
                .. bars.Where(bar => double.IsFinite(bar.Range.Upper))
                    .SelectMany(bar =>
                        new[] { Start(bar.Range), bar.Range.Upper }.Select(x => (x, share(bar) / Width(bar.Range)))
                    ),
            ];

        var observed = Steps(bar => bar.Observed);
        (double X, double Y)[] outline = observed is [var first, .., var last] ? [(first.X, 0), .. observed, (last.X, 0)] : [];
        return new(
            $"Observed and fitted {value}",
            new(char.ToUpperInvariant(value[0]) + value[1..], Scale.Log),
            new(isByDecade ? $"Density of the {value}'s log" : "Density"),
            [
                Series.Of("Observed", Mark.Area, outline, point => point.X, point => point.Y),
                Series.Of("Fitted", Mark.Line, Steps(bar => bar.Fitted), point => point.X, point => point.Y),
            ],
            $"Each range's share of the rows, over its width{(isByDecade ? " in powers of ten" : "")}. The fitted share allows for each row's truncation."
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
                Series.Band("Its 95% band", effect.Groups, group => group.Label, group => group.Interval),
            ],
            "Compare the first two: both are within the rows' windows. Partial dependence moves this covariate alone. "
                + "An infinite mean is not drawn."
        );
    }
}
