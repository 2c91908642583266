using NonLife.JsonForms;

namespace NonLife.Credit;

/// <summary>Percentile intervals from refits to resampled buyers.</summary>
/// <param name="ObservationProbability">Of the chance that a default becomes a claim.</param>
/// <param name="FixedGap">Of ξ1.</param>
/// <param name="RandomGap">Of ξ2.</param>
/// <param name="Scale">Of θ, which counts as 0 where there is no random gap.</param>
public sealed record LedgerIntervals(
    ValueRange ObservationProbability,
    ValueRange FixedGap,
    ValueRange RandomGap,
    ValueRange Scale
);

/// <summary>One segment's fit.</summary>
/// <param name="Name">The segment, or "all".</param>
/// <param name="ObservationProbability">The chance that a default becomes a claim.</param>
/// <param name="LowerBound">Giacomelli's lower bound of it. Both bounds equal a chance that is counted.</param>
/// <param name="UpperBound">His upper bound, cut off at 1.</param>
/// <param name="Pattern">The fitted process. It is null under <see cref="LedgerMethod.Counted"/>, and only there.</param>
/// <param name="Status">Where its fixed gap lies.</param>
/// <param name="LogLikelihood">The method's own. Null where it has a pole.</param>
/// <param name="Counts">What the ledger holds.</param>
/// <param name="Covered">The share of time with an open invoice, without a model or partial detection.</param>
/// <param name="Intervals">Null without a bootstrap.</param>
/// <param name="Gaps">The observed gaps against the fitted ones.</param>
public sealed record SegmentFit(
    string Name,
    double ObservationProbability,
    double LowerBound,
    double UpperBound,
    InvoicePattern Pattern,
    CreditCore.FixedGapStatus Status,
    double? LogLikelihood,
    CreditCore.LedgerCounts Counts,
    CreditCore.CoveredShare Covered,
    LedgerIntervals? Intervals,
    IReadOnlyList<CreditCore.GapSurvival> Gaps
)
{
    /// <summary>Whether the chance is the counted one: by choice, or because the fitted process failed.</summary>
    public bool IsCounted { get; init; }

    /// <summary>The count. Null unless two buyers were watched after their first term.</summary>
    public CountedShare? Counted { get; init; }

    /// <summary>The chance under the fitted process, if one was fitted.</summary>
    public double? FittedProbability { get; init; }

    /// <summary>The open amounts, if the invoices had amounts.</summary>
    public LedgerExposure? Exposure { get; init; }

    /// <summary>The interval of the chance: a count's own, or else that of the bootstrap.</summary>
    internal ValueRange? Interval => IsCounted ? Counted?.Interval : Intervals?.ObservationProbability;
}

/// <summary>What a ledger says of the defaults that go unseen. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class LedgerCalibration : JobResult
{
    internal LedgerCalibration() { }

    /// <summary>The chance that a default becomes a claim: over several segments, the mean for their buyers, or if all are counted for their days.</summary>
    public required double ObservationProbability { get; init; }

    /// <summary>Giacomelli's lower bound of it. The bounds are the model's, and say nothing of the error of its fit. Both equal a chance that is counted.</summary>
    public required double LowerBound { get; init; }

    /// <summary>His upper bound, cut off at 1.</summary>
    public required double UpperBound { get; init; }

    /// <summary>The interval of the chance: a count's own, or else that of the bootstrap, if there was one.</summary>
    public required ValueRange? Interval { get; init; }

    /// <summary>Whether the chance is the counted one in every segment: by choice, or because the fitted process failed.</summary>
    public bool IsCounted { get; internal init; }

    /// <summary>The count over all segments. Null unless two buyers were watched after their first term.</summary>
    public CountedShare? Counted { get; internal init; }

    /// <summary>The chance under the fitted processes, if any were fitted.</summary>
    public double? FittedProbability { get; internal init; }

    /// <summary>The open amounts over all segments, if the invoices had amounts.</summary>
    public LedgerExposure? Exposure { get; internal init; }

    /// <summary>Each segment's fit.</summary>
    public required IReadOnlyList<SegmentFit> Segments { get; init; }

    /// <summary>Whether every search that the chance rests on met its test.</summary>
    public required bool Converged { get; init; }

    /// <summary>The patterns, to save or to infer defaults with.</summary>
    public required InvoiceModel Model { get; init; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Model.Warnings;

    internal double Level { get; init; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => LedgerSummary.Of(this).ToString();
}
