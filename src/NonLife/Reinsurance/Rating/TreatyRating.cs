using System.Text.Json.Serialization;
using NonLife.JsonForms;
using NonLife.Statistics;

namespace NonLife.Reinsurance;

/// <summary>What a part would have paid on the past's indexed claims, for the cover year's exposure.</summary>
/// <param name="Undeveloped">As the claims stand.</param>
/// <param name="GrossedUp">With each year's recovery divided by its developed share.</param>
/// <param name="CapeCod">With each year's exposure multiplied by it.</param>
/// <param name="ByYear">Each past year's recovery, on its own exposure.</param>
public sealed record BurningCost(
    [property: JsonConverter(typeof(UnboundedConverter))] double Undeveloped,
    [property: JsonConverter(typeof(UnboundedConverter))] double GrossedUp,
    [property: JsonConverter(typeof(UnboundedConverter))] double CapeCod,
    IReadOnlyList<double> ByYear
);

/// <summary>A layer, a quota share or a stop loss, priced in four ways.</summary>
/// <param name="Name">Its own name, or else what it covers.</param>
/// <param name="BurningCost">From the claims alone. A renewal without claims has NaN, and no years.</param>
/// <param name="Prior">From the prior model alone: the exposure price.</param>
/// <param name="AtMode">From the calibrated model, at the posterior mode.</param>
/// <param name="Predictive">Averaged over the posterior, so that it carries the doubt about the parameters.</param>
/// <param name="PaymentPattern">At the mode, the share of the expected loss that is paid in the cover year and in each year after.</param>
public sealed record RatedPart(
    string Name,
    BurningCost BurningCost,
    TreatyPrice Prior,
    TreatyPrice AtMode,
    TreatyPrice Predictive,
    IReadOnlyList<double> PaymentPattern
)
{
    /// <summary>What it covers, such as "4,000,000 xs 1,000,000".</summary>
    public string Cover { get; init; } = "";

    /// <summary>From the predictive price to the premium. It is null where the mean or the load does not exist.</summary>
    public TreatyCore.PartQuote? Quote { get; init; }

    /// <summary>The posterior standard deviation of the expected loss: what the claims leave open about it.</summary>
    public double ParameterDeviation { get; init; }

    /// <summary>For a layer, the past claims that passed its retention against the model's. It is null if no claim can show that.</summary>
    public TreatyCore.LayerCheck? Check { get; init; }
}

/// <summary>A statistic in one year or over the period. What is undefined is null.</summary>
/// <param name="Year">The year, or null for the period.</param>
/// <param name="Observed">The cedent's value.</param>
/// <param name="Prior">Its distribution under the prior model.</param>
/// <param name="Calibrated">That under the calibrated one.</param>
/// <param name="Position">The share of the calibrated model's runs that lie under the observed value.</param>
public sealed record StatisticCheck(
    int? Year,
    double? Observed,
    TreatyCore.SimulatedRange? Prior,
    TreatyCore.SimulatedRange? Calibrated,
    double? Position
)
{
    internal static StatisticCheck Of(TreatyCore.Comparison own) =>
        new(own.Year?.Value, own.Observed.ToNullable(), own.Prior?.Value, own.Calibrated?.Value, own.Position.ToNullable());
}

/// <summary>One statistic over the years.</summary>
/// <param name="Statistic">The statistic.</param>
/// <param name="IsTest">True if no feature is calibrated to it, so that it tests the result.</param>
/// <param name="Years">Each year.</param>
/// <param name="Period">All years together.</param>
public sealed record FollowedStatistic(
    TreatyCore.Statistic Statistic,
    bool IsTest,
    IReadOnlyList<StatisticCheck> Years,
    StatisticCheck Period
)
{
    internal static FollowedStatistic Of(TreatyCore.MonitoredStatistic own) =>
        new(own.Statistic, own.IsTest, [.. own.Years.Select(StatisticCheck.Of)], StatisticCheck.Of(own.Period));
}

/// <summary>A treaty's prices, and the calibration behind them. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TreatyRating : JobResult
{
    internal TreatyRating() { }

    /// <summary>The layers in order, then any quota share, then any stop loss.</summary>
    public IReadOnlyList<RatedPart> Parts { get; internal init; } = [];

    /// <summary>All the parts together, with the cedent's gross, ceded and net loss.</summary>
    public TreatyCore.ProgrammeQuote Programme => Quoted.Core.Programme;

    /// <summary>A built-in model in its own parameters, before and after the calibration.</summary>
    public IReadOnlyList<TreatyCore.ModelParameter> Parameters { get; internal init; } = [];

    /// <summary>Anderson and Darling's A² of the claims above the lowest retention, if they are five or more. Above 2.49 it speaks against the model.</summary>
    public double? AndersonDarling => Check?.AndersonDarling.ToNullable();

    /// <summary>The posterior, to save or to pool with other cedents'.</summary>
    public TreatyCalibration Calibration { get; internal init; } = null!;

    /// <summary>Each feature's adjustment in the cover year.</summary>
    public IReadOnlyList<Belief> CoverAdjustments { get; internal init; } = [];

    /// <summary>The statistics that were calibrated to, and the test variables.</summary>
    public IReadOnlyList<FollowedStatistic> Statistics { get; internal init; } = [];

    /// <summary>The claims that counted.</summary>
    public int Claims { get; internal init; }

    /// <summary>The rounds of the iteration.</summary>
    public int Rounds { get; internal init; }

    /// <summary>The simulated copies of the past in each.</summary>
    public int Runs { get; internal init; }

    /// <summary>The dates on which the claims were taken to be valued, or 0 if on every change.</summary>
    public int ValuationDates { get; internal init; }

    /// <summary>The doubts about the input, the calibration and the prices.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; internal init; } = [];

    internal QuotedTreaty Quoted { get; init; } = null!;

    internal TreatyCore.TailCheck? Check { get; init; }

    /// <summary>For some indexed amounts, the past claims that passed each, and the model's.</summary>
    internal IEnumerable<(double Amount, double Observed, double Modelled)> Exceedances =>
        Check?.Exceedances.Select(point => point.ToValueTuple()) ?? [];

    internal IReadOnlyList<BurntYear> BurntYears { get; init; } = [];

    internal BurningTrends Trends { get; init; } = new();

    internal bool IsRenewal { get; init; }

    /// <summary>The predictive distribution of a part's recovery in the cover year, in the form that every model shares.</summary>
    /// <param name="part">The part's place in <see cref="Parts"/>, counted from 0.</param>
    public AggregateLoss Distribution(int part) => Quoted.Distribution(part);

    /// <summary>A summary in tables.</summary>
    public override string ToString() => RatingSummary.Of(this).ToString();
}
