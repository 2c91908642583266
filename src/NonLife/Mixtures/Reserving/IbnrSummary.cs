using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>An IBNR result in tables.</summary>
internal static class IbnrSummary
{
    public static Summary Of(IbnrResult result) =>
        new(
            $"IBNR at {Show.Date(result.Valuation)}: {Show.Fixed(result.Total.Ibnr, 1)} claims"
                + (result.Total.Reserve is { } reserve ? $", with a reserve of {Show.Fixed(reserve, 0)}" : ""),
            [
                Forecasts(result),
                Groups("By occurrence period", "Occurred", [.. result.Periods.Reverse()]),
                Groups("By segment", "Segment", result.Segments),
                Backtests(result),
                .. result.Fit.Summarise().Sections,
            ],
            result.Warnings
        );

    private static Section Forecasts(IbnrResult result) =>
        Section.Of<IbnrForecast>(
            "Claims still to be reported",
            [result.Total, .. result.Within],
            [
                ("Horizon", forecast => forecast.Days is { } days ? $"{Show.Plain(days)} days" : "all"),
                ("IBNR", forecast => Show.Fixed(forecast.Ibnr, 1)),
                ("Process error", forecast => Show.Fixed(forecast.ProcessError, 1)),
                ("Parameter error", forecast => Show.Fixed(forecast.Distribution?.ParameterError, 1)),
                ("Both", forecast => Show.Fixed(forecast.Distribution?.PredictionError, 1)),
                ("95% interval", forecast =>
                    forecast.Distribution is { } counts ? Interval(counts.Quantile(0.025), counts.Quantile(0.975)) : null
                ),
                ("99.5%", forecast => Show.Fixed(forecast.Distribution?.Quantile(0.995), 0)),
                ("Chain ladder", forecast => Show.Fixed(forecast.ChainLadder, 1)),
                ("Reserve", forecast => Show.Fixed(forecast.Reserve, 0)),
            ],
            ErrorNote(result.Total.Distribution)
                + (
                    result.Total.ChainLadder is not null && result.Within.Any(part => part.ChainLadder is null)
                        ? " The chain ladder gives no figure for a horizon under one of its periods."
                        : ""
                )
        );

    private static string ErrorNote(PredictiveDistribution? total) =>
        total is null
            ? "Process error is a standard deviation that takes the parameters as known. A bootstrap adds parameter error."
            : $"Errors are standard deviations. Parameter error and quantiles are from {Show.Plain(total.Replicates)} bootstrap refits.";

    private static Section Groups(string title, string heading, IReadOnlyList<IbnrGroup> groups) =>
        Section.Of<IbnrGroup>(
            title,
            groups,
            [
                (heading, group => group.Name),
                ("Reported", group => Show.Fixed(group.Reported, 0)),
                ("IBNR", group => Show.Fixed(group.Ibnr, 1)),
                ("Process error", group => Show.Fixed(group.ProcessError, 1)),
                ("Chain ladder", group => Show.Fixed(group.ChainLadder, 1)),
                ("Reserve", group => Show.Fixed(group.Reserve, 0)),
            ]
        );

    private static Section Backtests(IbnrResult result) =>
        Section.Of<IbnrBacktest>(
            $"Back-test: claims reported from each earlier valuation up to {Show.Date(result.Valuation)}",
            result.Backtests,
            [
                ("Valuation", test => Show.Date(test.Valuation)),
                ("Known", test => Show.Fixed(test.Known, 0)),
                ("Whole IBNR", test => Show.Fixed(test.Ibnr, 1)),
                ("Predicted", test => Show.Fixed(test.Predicted, 1)),
                ("95% interval", test => Interval(test.Interval.Lower, test.Interval.Upper)),
                ("Realised", test => Show.Fixed(test.Realised, 0)),
                ("p-value", test => Show.PValue(test.PValue)),
                ("Chain ladder", test => Show.Fixed(test.ChainLadder, 1)),
            ]
        );

    private static string Interval(double lower, double upper) => $"{Show.Fixed(lower, 0)} to {Show.Fixed(upper, 0)}";
}
