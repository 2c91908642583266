using System.Text.Json.Serialization;
using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>A quantile of some payments.</summary>
public sealed record PaymentQuantile
{
    private PaymentQuantile(double level, double amount) => (Level, Amount) = (level, amount);

    /// <summary>The probability that it is not exceeded.</summary>
    public double Level { get; }

    /// <summary>The payments.</summary>
    public double Amount { get; }

    internal static PaymentQuantile[] Of(ReserveDistribution distribution, double[] levels) =>
        Array.ConvertAll(levels, level => new PaymentQuantile(level, distribution.Quantile(level)));
}

/// <summary>What will be paid within a horizon.</summary>
public sealed class HorizonPayments
{
    internal HorizonPayments(int days, MixtureCore.PaymentForecast forecast, double? triangle)
    {
        (Days, Amount, Open, Unreported) = (days, forecast.Expected, forecast.Open, forecast.Unreported);
        (Discounted, Distribution, Triangle) = (forecast.Discounted, forecast.Distribution, triangle);
        Quantiles = [.. PaymentQuantile.Of(Distribution, ReserveTables.Levels)];
    }

    /// <summary>The horizon, in days after the valuation date.</summary>
    public int Days { get; }

    /// <summary>The expected payments.</summary>
    public double Amount { get; }

    /// <summary>Their value on the valuation date.</summary>
    public double Discounted { get; }

    /// <summary>The part on claims that are open now.</summary>
    public double Open { get; }

    /// <summary>The part on claims not yet reported.</summary>
    public double Unreported { get; }

    /// <summary>The standard error of prediction.</summary>
    public double StandardError => Distribution.StandardError;

    /// <summary>The paid triangle's figure for the same horizon.</summary>
    public double? Triangle { get; }

    /// <summary>The payments at the usual levels.</summary>
    public IReadOnlyList<PaymentQuantile> Quantiles { get; }

    /// <summary>Their distribution, at any level.</summary>
    [JsonIgnore]
    public ReserveDistribution Distribution { get; }
}

/// <summary>The claims of one period of accidents.</summary>
public sealed record OriginClaims
{
    internal OriginClaims(MixtureCore.OriginReserve origin, double? triangleUltimate)
    {
        (Origin, Paid, OpenClaims, UnreportedCount) = (origin.Name, origin.Paid, origin.OpenClaims, origin.UnreportedClaims);
        (Open, Unreported, Reserve) = (origin.Reserve.Open, origin.Reserve.Unreported, origin.Reserve.Expected);
        (DiscountedReserve, StandardError) = (origin.Reserve.Discounted, origin.Reserve.Distribution.StandardError);
        Triangle = triangleUltimate - Paid;
    }

    /// <summary>The period: 2024, 2024Q1, or its first and last day.</summary>
    public string Origin { get; }

    /// <summary>What its claims have paid.</summary>
    public double Paid { get; }

    /// <summary>Its claims that are open.</summary>
    public double OpenClaims { get; }

    /// <summary>Those that are expected still to be reported.</summary>
    public double UnreportedCount { get; }

    /// <summary>What the open claims will pay.</summary>
    public double Open { get; }

    /// <summary>What the unreported ones will.</summary>
    public double Unreported { get; }

    /// <summary>The sum of the two.</summary>
    public double Reserve { get; }

    /// <summary>Its value on the valuation date.</summary>
    public double DiscountedReserve { get; }

    /// <summary>The reserve's standard error of prediction.</summary>
    public double StandardError { get; }

    /// <summary>The payments and the reserve.</summary>
    public double Ultimate => Paid + Reserve;

    /// <summary>The paid triangle's reserve for the same period.</summary>
    public double? Triangle { get; }
}

/// <summary>The claims of one segment.</summary>
public sealed record SegmentClaims
{
    internal SegmentClaims(string name, double open, double unreported) => (Name, Open, Unreported) = (name, open, unreported);

    /// <summary>The segment.</summary>
    public string Name { get; }

    /// <summary>What its open claims will pay.</summary>
    public double Open { get; }

    /// <summary>What its unreported ones will.</summary>
    public double Unreported { get; }

    /// <summary>The sum of the two.</summary>
    public double Reserve => Open + Unreported;
}

/// <summary>A reserve that was made at an earlier date, against what has been paid since on the accidents until then.</summary>
public sealed record PaymentBacktest
{
    internal PaymentBacktest(MixtureCore.PaymentCheck check, double reserve, double? triangle)
    {
        (Valuation, Reserve, Predicted, Realised) = (check.Valuation, reserve, check.Predicted.Expected, check.Paid);
        (Interval, PValue, Triangle) = (
            new(check.Predicted.Distribution.Quantile(0.05), check.Predicted.Distribution.Quantile(0.95)),
            check.PValue,
            triangle
        );
    }

    /// <summary>The earlier date.</summary>
    public DateOnly Valuation { get; }

    /// <summary>The whole reserve then.</summary>
    public double Reserve { get; }

    /// <summary>The part of it that was to be paid by the present valuation date.</summary>
    public double Predicted { get; }

    /// <summary>The central 90% range of that part.</summary>
    public ValueRange Interval { get; }

    /// <summary>The part as it turned out.</summary>
    public double Realised { get; }

    /// <summary>The probability of so large a miss either way.</summary>
    public double PValue { get; }

    /// <summary>The paid triangle's prediction of the part.</summary>
    public double? Triangle { get; }
}

/// <summary>One band of the life table. With covariates, it is for the base levels and the middle of each number's range.</summary>
public sealed record AgeBand
{
    internal AgeBand(MixtureCore.ClaimReserve reserve, int band)
    {
        var (model, cases) = (reserve.Settlement, band == 0 ? null : reserve.Outlook.Cases?.Value);
        (FromMonths, Hazard) = (model.BandStarts[band] * reserve.PeriodMonths, Math.Min(1, model.Hazards[band]));
        (PaidWhileOpen, PaidAtClosing) = (model.PaidWhileOpen[band], model.PaidAtClosing[band]);
        (CasePaid, CaseLeft) = (cases?.Pays[band], cases?.Leaves[band]);
    }

    /// <summary>Its first age, in months since the period of the report. The last band runs on for ever.</summary>
    public int FromMonths { get; }

    /// <summary>The probability that an open claim closes in a period.</summary>
    public double Hazard { get; }

    /// <summary>The mean payment of a period in which it does not, at today's level.</summary>
    public double PaidWhileOpen { get; }

    /// <summary>That of the period in which it does.</summary>
    public double PaidAtClosing { get; }

    /// <summary>What a unit of case reserve pays in a period, where case reserves are projected.</summary>
    public double? CasePaid { get; }

    /// <summary>The case reserve that it leaves.</summary>
    public double? CaseLeft { get; }
}

/// <summary>What one unit of a covariate does to a claim.</summary>
public sealed record SettlementEffect
{
    internal SettlementEffect(string name, double closing, double payment) => (Name, Closing, Payment) = (name, closing, payment);

    /// <summary>The covariate, or the level.</summary>
    public string Name { get; }

    /// <summary>The change in the log of its hazard of closing.</summary>
    public double Closing { get; }

    /// <summary>The change in the log of its payments.</summary>
    public double Payment { get; }
}
