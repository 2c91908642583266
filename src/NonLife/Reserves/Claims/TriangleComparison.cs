using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>The paid chain ladder on the same claims, by quarter and without a tail.</summary>
public sealed class TriangleComparison
{
    private readonly double alreadyPaid;
    private readonly int perOrigin;

    internal TriangleComparison(MixtureCore.ClaimReserve reserve, bool startsLate, DiscountCurve? discount, Execution execution)
    {
        var (valuation, first) = (reserve.OriginPeriods.Valuation, reserve.FirstAccident);
        var months = Math.Max(
            reserve.PeriodMonths,
            valuation.Year - first.Year > 30 ? 12 : Math.Min(3, reserve.OriginPeriods.Months)
        );
        (alreadyPaid, perOrigin) = (reserve.Outlook.AlreadyPaid, reserve.OriginPeriods.Months / months);
        if (startsLate || reserve.LacksEarlyPayments)
        {
            Problem =
                $"The {(startsLate ? "reports" : "histories")} begin after the first accidents, so there is no whole triangle.";
            return;
        }

        try
        {
            var (count, payment) = reserve.Payments();
            var triangle = TriangleCore.Payments.triangleOf(new(valuation, months), months, first, count, payment);
            var options = TriangleCore.TriangleOptionsModule.withDiscount(
                discount ?? DiscountCurve.Flat(0),
                TriangleCore.TriangleOptionsModule.defaults
            );
            Projection = new(
                "paid",
                new(triangle, null, null),
                new(),
                TriangleCore.TriangleReserveModule.run(execution, options, triangle)
            );
        }
        catch (InputException error)
        {
            Problem = error.Message;
        }
    }

    /// <summary>Why there is no triangle, or null.</summary>
    public string? Problem { get; }

    /// <summary>Its ultimate.</summary>
    public double? Ultimate => Projection?.Ultimate;

    /// <summary>That less all that has been paid.</summary>
    public double? Reserve => Projection?.Reserve - alreadyPaid;

    /// <summary>Its standard error, by the calibrated range.</summary>
    public double? StandardError => Projection?.StandardError;

    /// <summary>The triangle with its factors, range and checks. Without histories it holds each claim at its closing, and no open claim's payments.</summary>
    public SegmentReserve? Projection { get; }

    /// <summary>What it pays within so many years. A part of a period counts for its share.</summary>
    internal double? Within(double years) =>
        Projection?.CashFlows.Sum(flow => flow.Amount * Math.Clamp((years - flow.From) / (flow.To - flow.From), 0, 1));

    /// <summary>Its ultimate for one of the reserve's origins, counted from the latest back.</summary>
    internal double? UltimateOf(int back) =>
        perOrigin == 0
            ? null
            : Projection?.Origins.Reverse().Skip(back * perOrigin).Take(perOrigin).Sum(origin => origin.Ultimate);

    /// <summary>The two rest on the same payments, so a gap that their errors together cannot explain is a large one.</summary>
    internal IEnumerable<ModelWarning> Doubts(MixtureCore.PaymentForecast total) =>
        Math.Abs((Reserve - total.Expected) ?? 0)
        > 2.5 * double.Hypot(StandardError ?? double.PositiveInfinity, total.Distribution.StandardError)
            ?
            [
                new(
                    WarningKind.PoorFit,
                    $"The paid triangle gives a reserve of {Show.Figure(Reserve)}, which is further from {Show.Figure(total.Expected)} than their errors explain. "
                        + "The triangle has no tail, and is misled by a change in the speed of settling. Find the reason before you book either."
                ),
            ]
            : [];
}
