using System.Text.Json.Serialization;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A kind of figure that both a model of claim sizes and its data have.</summary>
public enum SizeFigure
{
    /// <summary>The mean loss, with no limit but each row's own.</summary>
    Mean,

    /// <summary>The mean of the loss capped at a limit.</summary>
    LimitedMean,

    /// <summary>The layer from a deductible to a limit, over the layer to the base limit.</summary>
    LimitFactor,

    /// <summary>The layer from a deductible to a limit, over the layer from the base deductible.</summary>
    Relativity,
}

/// <summary>
/// A figure of the rows that a model was fitted to, in the data and by the model. On both sides a loss is one that passed its row's
/// deductible, and is capped at its row's limit.
/// </summary>
public sealed record FigureCheck
{
    /// <summary>The kind of figure.</summary>
    public required SizeFigure Figure { get; init; }

    /// <summary>Where the figure's layer begins.</summary>
    public required double Deductible { get; init; }

    /// <summary>Where it ends, which may be infinite.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double Limit { get; init; }

    /// <summary>A factor's base limit, or a relativity's base deductible.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Base { get; init; }

    /// <summary>The data's own figure.</summary>
    public required double Observed { get; init; }

    /// <summary>Its standard error.</summary>
    public required double StandardError { get; init; }

    /// <summary>The model's figure for the same rows.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double Fitted { get; init; }

    /// <summary>
    /// False if the two are over three standard errors and 2% apart. Where a figure reaches beyond the largest loss, the model may
    /// add 50% for what the data cannot show.
    /// </summary>
    public required bool Passed { get; init; }

    /// <summary>The gap over the most that is allowed.</summary>
    internal double Strain { get; init; }

    internal string Name =>
        Figure switch
        {
            SizeFigure.Mean => "Mean",
            SizeFigure.LimitedMean => $"Mean limited to {Show.Plain(Limit)}",
            SizeFigure.LimitFactor => $"Factor from {LimitName(Base)} to {LimitName(Limit)}",
            _ => $"Relativity of {Show.Plain(Deductible)} to {Show.Plain(Base ?? 0)}",
        };

    internal static FigureCheck From(MixtureCore.FigureCheck check)
    {
        (SizeFigure Kind, double Deductible, double Limit, double? Base) terms = check.Figure switch
        {
            MixtureCore.SizeFigure.LimitedMean { limit: double.PositiveInfinity } mean => (SizeFigure.Mean, 0, mean.limit, null),
            MixtureCore.SizeFigure.LimitedMean mean => (SizeFigure.LimitedMean, 0, mean.limit, null),
            MixtureCore.SizeFigure.LimitFactor factor => (
                SizeFigure.LimitFactor,
                factor.deductible,
                factor.limit,
                factor.baseLimit
            ),
            MixtureCore.SizeFigure.Relativity ratio => (
                SizeFigure.Relativity,
                ratio.deductible,
                ratio.limit,
                ratio.baseDeductible
            ),
            _ => throw new System.Diagnostics.UnreachableException(),
        };
        return new()
        {
            Figure = terms.Kind,
            Deductible = terms.Deductible,
            Limit = terms.Limit,
            Base = terms.Base,
            Observed = check.Observed,
            StandardError = check.Error,
            Fitted = check.Fitted,
            Passed = check.Strain <= 1,
            Strain = check.Strain,
        };
    }

    /// <summary>One warning for each kind of figure that fails, which names the worst.</summary>
    internal static IEnumerable<ModelWarning> Warnings(IEnumerable<FigureCheck> checks) =>
        from check in checks
        where !check.Passed
        group check by check.Figure into failed
        orderby failed.Key
        let worst = failed.MaxBy(check => check.Strain)!
        let others = failed.Count() - 1
        select new ModelWarning(
            WarningKind.PoorFit,
            $"{worst.Name}: the model gives {Show.Figure(worst.Fitted)} for the fitted rows, and the data {Show.Figure(worst.Observed)} "
                + $"with a standard error of {Show.Figure(worst.StandardError)}. "
                + (others > 0 ? $"The two also part in {Data.Wording.Count(others, "other such figure")}. " : "")
                + $"Prices that rest on it are too {(worst.Fitted < worst.Observed ? "low" : "high")}. "
                + "Try point masses and a tail, more components or another family."
        );

    private static string LimitName(double? limit) =>
        limit is { } amount and < double.PositiveInfinity ? Show.Plain(amount) : "no limit";
}
