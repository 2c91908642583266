namespace NonLife.Credit;

/// <summary>A quantile of the amount that a buyer owes.</summary>
public sealed record ExposureQuantile
{
    internal ExposureQuantile(double level, double amount) => (Level, Amount) = (level, amount);

    /// <summary>The share of the days with an open invoice on which no more was owed.</summary>
    public double Level { get; }

    /// <summary>The amount.</summary>
    public double Amount { get; }
}

/// <summary>The amount that a buyer owes, with all its open invoices added up.</summary>
public sealed record LedgerExposure
{
    private LedgerExposure(CreditCore.OpenExposure core)
    {
        (AtDefault, Mean) = (core.AtDefault, core.Mean);
        var levels = Reserves.ReserveTables.Levels;
        Quantiles = [.. levels.Zip(core.Quantiles(levels), (level, amount) => new ExposureQuantile(level, amount))];
    }

    /// <summary>The exposure at default, given a claim: the mean on the days with an open invoice.</summary>
    public double AtDefault { get; }

    /// <summary>The mean on all days, which is what a default costs on average, seen or not.</summary>
    public double Mean { get; }

    /// <summary>The quantiles on the days with an open invoice.</summary>
    public IReadOnlyList<ExposureQuantile> Quantiles { get; }

    internal static LedgerExposure? Of(CreditCore.CountedCover? cover) => cover?.Exposure?.Value is { } core ? new(core) : null;
}

/// <summary>The probability that a default becomes a claim, counted as the share of the buyers' days with an open invoice.</summary>
/// <remarks>A buyer's days run from the due date of its first invoice. The figures allow for a chance of detection under 1.</remarks>
public sealed record CountedShare
{
    internal CountedShare(CreditCore.CountedCover cover, LedgerOptions options)
    {
        double Seen(double share) => CreditCore.Observation.detected(options.Detection, share);
        var (lower, upper) = cover.Interval(options.Level);
        (Probability, StandardError) = (Seen(cover.Probability), options.Detection * cover.StandardError);
        (Interval, Buyers, Days, LagDays) = (new(Seen(lower), Seen(upper)), cover.Buyers, cover.Days, cover.MeanLag);
    }

    /// <summary>The probability.</summary>
    public double Probability { get; }

    /// <summary>Its standard error, from how the buyers differ.</summary>
    public double StandardError { get; }

    /// <summary>Its interval, from that error.</summary>
    public ValueRange Interval { get; }

    /// <summary>The buyers who have such days.</summary>
    public int Buyers { get; }

    /// <summary>Those days, summed over the buyers.</summary>
    public double Days { get; }

    /// <summary>The mean number of days from a default to its claim.</summary>
    public double LagDays { get; }
}
