namespace NonLife.Mixtures;

/// <summary>The model refitted at an earlier close, against the reports that came from then up to the valuation date.</summary>
public sealed record OwnBacktest
{
    internal OwnBacktest(MixtureCore.OwnBacktest test)
    {
        (Valuation, Known, Predicted, Realised) = (test.Valuation, test.Known, test.Predicted.Expected, test.Realised);
        Interval = IbnrChecks.Central(test.Distribution.Quantile);
    }

    /// <summary>The earlier close.</summary>
    public DateOnly Valuation { get; }

    /// <summary>The claims known then.</summary>
    public double Known { get; }

    /// <summary>Those predicted to be reported by the valuation date.</summary>
    public double Predicted { get; }

    /// <summary>Their central 95% interval by the model's own errors, before any widening.</summary>
    public ValueRange Interval { get; }

    /// <summary>Those that were.</summary>
    public double Realised { get; }
}

/// <summary>A family of experts, tried on the delays.</summary>
public sealed record TailFamily
{
    internal TailFamily(MixtureCore.FamilyTrial trial) =>
        (Family, Components, ExtraBic, IbnrRatio) = (trial.Family.Name, trial.Components, trial.ExtraBic, trial.IbnrRatio);

    /// <summary>The family's name.</summary>
    public string Family { get; }

    /// <summary>The components that suit it best.</summary>
    public int Components { get; }

    /// <summary>Its BIC less that of the family in use, on at most 12,000 rows. Under -6 it fits clearly better.</summary>
    public double ExtraBic { get; }

    /// <summary>Its IBNR over that of the family in use.</summary>
    public double IbnrRatio { get; }
}

/// <summary>How an IBNR was set against its own data.</summary>
public sealed class IbnrChecks
{
    internal IbnrChecks(MixtureCore.NowcastChecks checks)
    {
        Backtests = [.. checks.Backtests.Select(test => new OwnBacktest(test))];
        Families = [.. checks.Families.Select(trial => new TailFamily(trial))];
        (ModelError, LongestDelay, ShareBeyond) = (checks.ModelError.Typical, checks.LongestDelay, checks.ShareBeyond);
    }

    /// <summary>Up to eight earlier closes, a usual delay apart, from the latest. A young book has fewer.</summary>
    public IReadOnlyList<OwnBacktest> Backtests { get; }

    /// <summary>The error that they show beyond the model's own, as a standard deviation of the log of a count. Every interval is widened by it.</summary>
    public double ModelError { get; }

    /// <summary>The families that were tried. It is empty if several were named, or a Box-Cox power.</summary>
    public IReadOnlyList<TailFamily> Families { get; }

    /// <summary>The longest delay that could have been seen, in days at the present speed.</summary>
    public double LongestDelay { get; }

    /// <summary>The part of the IBNR with a longer delay, from 0 to 1. It rests on the family's tail alone.</summary>
    public double ShareBeyond { get; }

    /// <summary>The central 95% interval.</summary>
    internal static ValueRange Central(Func<double, double> quantile) => new(quantile(0.025), quantile(0.975));
}
