using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>A reserve claim by claim in tables.</summary>
internal static class ClaimReserveSummary
{
    public static Summary Of(ClaimReserve result)
    {
        var money = ReserveTables.Money(result.Reserve);
        return new(
            $"Reserve at {Show.Date(result.Valuation)}: {money(result.Reserve)} (90% range {ReserveTables.Range(result.Distribution, money)})",
            [
                Facts(result, money),
                Section.Of(
                    "Payments within each horizon",
                    result.Within,
                    [
                        ("Horizon", own => Wording.Count(own.Days, "day")),
                        ("Amount", own => money(own.Amount)),
                        ("Discounted", own => result.Options.Discount is null ? null : money(own.Discounted)),
                        ("90% range", own => ReserveTables.Range(own.Distribution, money)),
                        ("Open", own => money(own.Open)),
                        ("Unreported", own => money(own.Unreported)),
                        ("Triangle", own => money(own.Triangle)),
                    ]
                ),
                Backtests(result, money),
                Origins(result, money),
                Section.Of(
                    "By segment",
                    result.Segments,
                    [
                        ("Segment", own => own.Name),
                        ("Open", own => money(own.Open)),
                        ("Unreported", own => money(own.Unreported)),
                        ("Reserve", own => money(own.Reserve)),
                    ]
                ),
                Section.Of(
                    "The range",
                    result.Quantiles.Where(quantile => ReserveTables.Levels.Contains(quantile.Level)),
                    [("Level", quantile => Show.Level(quantile.Level)), ("Reserve", quantile => money(quantile.Amount))],
                    $"A lognormal with the errors of the process ({money(result.ProcessError)}), the parameters ({money(result.ParameterError)}) and the calendar ({money(result.CalendarError)}). "
                        + $"The calendar risk of {Show.Percent(result.CalendarRisk)} a year is a judgement: see --calendar-risk."
                ),
                ReserveTables.CashFlows("Cash flows", result.CashFlows, result.Options.Discount, money),
                Bands(result),
                Section.Of(
                    "Effects of the covariates",
                    result.Effects,
                    [
                        ("Covariate", own => own.Name),
                        ("On closing", own => Show.Figure(own.Closing)),
                        ("On payments", own => Show.Figure(own.Payment)),
                    ],
                    "Each is the change in a log, for one unit or against the first level."
                ),
            ],
            result.Warnings
        );
    }

    private static Section Facts(ClaimReserve result, Func<double?, string?> money) =>
        Section.Facts(
            "The reserve",
            ("Open claims", $"{money(result.Open)} for {Wording.Count(Math.Round(result.OpenClaims), "claim")}"),
            (
                "Their case reserves",
                result.CaseReserves is null
                    ? null
                    : $"{money(result.CaseReserves)}, {(result.UsesCaseReserves ? "from which they are projected" : "which are not used")}"
            ),
            ("Unreported claims", $"{money(result.Unreported)} for {Show.Fixed(result.UnreportedCount, 1)} claims"),
            ("Reserve", money(result.Reserve)),
            ("Discounted", result.Options.Discount is null ? null : money(result.DiscountedReserve)),
            ("Standard error", money(result.StandardError)),
            (
                "Paid triangle",
                result.Triangle.Problem
                    ?? $"{money(result.Triangle.Reserve)} without a tail{(result.Triangle.StandardError is { } error ? $", standard error {money(error)}" : "")}"
            ),
            ("Paid so far", money(result.Paid)),
            (
                "Inflation",
                $"{Show.Percent(result.Inflation)} a year, {(result.Options.Inflation is null ? "estimated with a pull towards 0: see --inflation" : "as given")}"
            ),
            (
                "Check",
                result.Check is { } check
                    ? $"{TriangleSummary.Verdict(check)}: the claims open on {Show.Date(result.CheckedFrom!.Value)} paid {money(check.Actual)} for an expected {money(check.Expected)}"
                    : "none: the book is too young"
            )
        );

    private static Section Backtests(ClaimReserve result, Func<double?, string?> money) =>
        Section.Of(
            $"Back-tests: payments from each date up to {Show.Date(result.Valuation)}",
            result.Backtests,
            [
                ("Valuation", test => Show.Date(test.Valuation)),
                ("Reserve then", test => money(test.Reserve)),
                ("Predicted", test => money(test.Predicted)),
                ("90% range", test => $"{money(test.Interval.Lower)} to {money(test.Interval.Upper)}"),
                ("Paid", test => money(test.Realised)),
                ("p-value", test => Show.PValue(test.PValue)),
                ("Triangle", test => money(test.Triangle)),
            ]
        );

    private static Section Origins(ClaimReserve result, Func<double?, string?> money) =>
        Section.Of(
            "By origin",
            result.Origins.Reverse(),
            [
                ("Origin", own => own.Origin),
                ("Paid", own => money(own.Paid)),
                ("Open claims", own => Show.Fixed(own.OpenClaims, 0)),
                ("Open", own => money(own.Open)),
                ("Unreported", own => money(own.Unreported)),
                ("Reserve", own => money(own.Reserve)),
                ("Discounted", own => result.Options.Discount is null ? null : money(own.DiscountedReserve)),
                ("Standard error", own => money(own.StandardError)),
                ("Triangle", own => money(own.Triangle)),
            ]
        );

    private static Section Bands(ClaimReserve result) =>
        Section.Of(
            $"The life table, by periods of {Wording.Count(result.PeriodMonths, "month")}",
            result.Bands,
            [
                ("From month", band => Show.Plain(band.FromMonths)),
                ("Closing", band => Show.Percent(band.Hazard)),
                ("Paid while open", band => Show.Figure(band.PaidWhileOpen)),
                ("Paid at closing", band => Show.Figure(band.PaidAtClosing)),
                ("A unit of reserve pays", band => Show.Fixed(band.CasePaid, 3)),
                ("And leaves", band => Show.Fixed(band.CaseLeft, 3)),
            ],
            "Ages count from the report, and payments are a claim's mean in one period at today's level. The last band runs on for ever."
        );
}
