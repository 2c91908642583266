using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>The reserve for open and unreported claims.</summary>
[CommandJson]
public sealed class ClaimReserve : JobResult
{
    private readonly MixtureCore.ClaimReserve core;

    internal ClaimReserve(ClaimReserveOptions options, ReservedBook book, PaymentBacktest[] backtests, ModelWarning[] warnings)
    {
        (core, Options, Claims, Ibnr, Triangle) = (book.Reserve, options, book.Rows.Latest, book.Ibnr, book.Triangle);
        (Backtests, Warnings, PerClaim) = ([.. backtests], [.. warnings], core.PerClaim().ToValueTuple());
        Quantiles = [.. PaymentQuantile.Of(Distribution, ReserveTables.FineLevels)];
        Within = [.. options.Within.Select(days => new HorizonPayments(days, core.Within(days), Triangle.Within(days / 365.25)))];
        Origins =
        [
            .. core.Origins.Select((origin, k) => new OriginClaims(origin, Triangle.UltimateOf(core.Origins.Length - 1 - k))),
        ];
        Bands = [.. core.Settlement.BandStarts.Select((_, band) => new AgeBand(core, band))];
        Effects =
        [
            .. book.Rows.Design.ColumnNames.Select(
                (name, k) => new SettlementEffect(name, core.Settlement.ClosingEffects[k], core.Settlement.PaymentEffects[k])
            ),
        ];
        CaseReserves = options.Incurred is null ? null : core.CaseReserves;
        if (options.Segment is { } column && Categories.Read(book.Rows.Claims, column) is var levels)
        {
            Segments =
            [
                .. levels.Levels.Zip(levels.RowsByLevel(), (name, rows) =>
                    new SegmentClaims(name, rows.Sum(row => PerClaim.Open[row]), rows.Sum(row => PerClaim.Unreported[row]))
                ),
            ];
        }

        if (core.Check?.Value is { } check)
        {
            (Check, CheckedFrom) = (
                new(check.Paid, check.Predicted.Expected, check.Predicted.Distribution.StandardError, check.PValue),
                check.Valuation
            );
        }
    }

    /// <summary>The valuation date.</summary>
    public DateOnly Valuation => Options.Valuation;

    /// <summary>All that is still to be paid on the accidents up to that date, with inflation and without discount.</summary>
    public double Reserve => core.Total.Expected;

    /// <summary>The part on claims that are open.</summary>
    public double Open => core.Total.Open;

    /// <summary>The part on claims not yet reported.</summary>
    public double Unreported => core.Total.Unreported;

    /// <summary>The reserve's value on the valuation date. Without a discount it is the reserve.</summary>
    public double DiscountedReserve => core.DiscountedReserve;

    /// <summary>The discount in words, or null for none.</summary>
    public string? Discount => Options.Discount?.ToString();

    /// <summary>The standard error of prediction: the root of the sum of the squares of the next three.</summary>
    public double StandardError => Distribution.StandardError;

    /// <summary>The error from the claims' own chances.</summary>
    public double ProcessError => core.Total.ProcessError;

    /// <summary>That from not knowing the parameters and the count of unreported claims.</summary>
    public double ParameterError => core.Total.ParameterError;

    /// <summary>That from the calendar risk.</summary>
    public double CalendarError => core.Total.CalendarError;

    /// <summary>The calendar risk that was assumed.</summary>
    public double CalendarRisk => Options.CalendarRisk;

    /// <summary>What has been paid so far.</summary>
    public double Paid => Origins.Sum(origin => origin.Paid);

    /// <summary>The claims that are open.</summary>
    public double OpenClaims => Origins.Sum(origin => origin.OpenClaims);

    /// <summary>Those that are expected still to be reported, by the IBNR.</summary>
    public double UnreportedCount => Origins.Sum(origin => origin.UnreportedCount);

    /// <summary>The open claims' case reserves, if incurred amounts were given.</summary>
    public double? CaseReserves { get; }

    /// <summary>Whether the open claims were projected from those. That takes their history.</summary>
    public bool UsesCaseReserves => core.UsesCaseReserves;

    /// <summary>The trend g of the payments' logs, a year.</summary>
    public double Trend => core.Settlement.Trend;

    /// <summary>The same as a yearly rate, exp(g) - 1.</summary>
    public double Inflation => Options.Inflation ?? Math.Exp(Trend) - 1;

    /// <summary>The months in a period of the life table.</summary>
    public int PeriodMonths => core.PeriodMonths;

    /// <summary>The date from which the check runs, about a year before the valuation date.</summary>
    public DateOnly? CheckedFrom { get; }

    /// <summary>What the claims that were open then have paid since, against what the model expected then. Null if the book was too young.</summary>
    public ReserveCheck? Check { get; }

    /// <summary>The reserve at every per cent, and at 0.5%, 2.5%, 97.5% and 99.5%.</summary>
    public IReadOnlyList<PaymentQuantile> Quantiles { get; }

    /// <summary>What will be paid within each horizon.</summary>
    public IReadOnlyList<HorizonPayments> Within { get; }

    /// <summary>The reserve by period of accident, from the earliest.</summary>
    public IReadOnlyList<OriginClaims> Origins { get; }

    /// <summary>The reserve by segment, if a column of them was named.</summary>
    public IReadOnlyList<SegmentClaims> Segments { get; } = [];

    /// <summary>The reserve by period of payment, from the next.</summary>
    public IReadOnlyList<CashFlow> CashFlows => core.CashFlows;

    /// <summary>One for each earlier valuation date.</summary>
    public IReadOnlyList<PaymentBacktest> Backtests { get; }

    /// <summary>The life table.</summary>
    public IReadOnlyList<AgeBand> Bands { get; }

    /// <summary>The covariates' effects.</summary>
    public IReadOnlyList<SettlementEffect> Effects { get; }

    /// <summary>The paid triangle's answer.</summary>
    public TriangleComparison Triangle { get; }

    /// <summary>The reserve's distribution, at any level.</summary>
    public ReserveDistribution Distribution => core.Total.Distribution;

    /// <summary>The count of unreported claims, with its fitted delay and its own checks.</summary>
    public IbnrResult Ibnr { get; }

    /// <summary>The doubts about the data, the reserve and the IBNR.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal ClaimReserveOptions Options { get; }

    /// <summary>Each claim's latest row.</summary>
    internal Table Claims { get; }

    /// <summary>For each of those, the claim's own reserve, and that of the unreported claims that it stands for.</summary>
    internal (double[] Open, double[] Unreported) PerClaim { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => ClaimReserveSummary.Of(this).ToString();
}
