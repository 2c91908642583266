using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>The reserves of triangles in tables.</summary>
internal static class TriangleSummary
{
    /// <summary>One triangle has all its tables. Of several, only so many of the largest have.</summary>
    public static Summary Of(TriangleReserves result, int detailed)
    {
        var money = ReserveTables.Money(result.Reserve);
        if (result.Options.By is null)
        {
            var only = result.Segments[0];
            var range = ReserveTables.Range(only.Distribution, money, only.Booked);
            return new(
                $"Reserve by {MethodName(result.Method)}: {money(only.Reserve)}{(range is null ? "" : $" (90% range {range})")}",
                [.. Tables(only, result.Options, "")],
                result.Warnings
            );
        }

        var projected = result.Segments.Count(segment => segment.Problem is null);
        return new(
            $"Reserve by {MethodName(result.Method)}: {money(result.Reserve)} in {(projected < result.Segments.Count ? $"{Show.Plain(projected)} of " : "")}{Wording.Count(result.Segments.Count, "segment")}",
            [
                Segments(result),
                .. Largest(result, detailed).SelectMany(segment => Tables(segment, result.Options, $"{segment.Name}: ")),
            ],
            result.Warnings
        );
    }

    public static IEnumerable<SegmentReserve> Largest(TriangleReserves result, int count) =>
        result
            .Segments.Where(segment => segment.Problem is null)
            .OrderByDescending(segment => Math.Abs(segment.Reserve!.Value))
            .Take(count);

    public static string MethodName(ReserveMethod method) =>
        method switch
        {
            ReserveMethod.BornhuetterFerguson => "Bornhuetter-Ferguson",
            ReserveMethod.CapeCod => "Cape Cod",
            _ => "the chain ladder",
        };

    public static string? Verdict(ReserveCheck? check) =>
        check is null
            ? null
            : $"{(check.Passed ? "passed" : "FAILED")} (p {(check.PValue < 0.001 ? "" : "= ")}{Show.PValue(check.PValue)})";

    private static Section Segments(TriangleReserves result)
    {
        static Func<double?, string?> Money(SegmentReserve segment) => ReserveTables.Money(Math.Max(segment.Ultimate ?? 0, 100));
        return Section.Of<SegmentReserve>(
            "By segment",
            result.Segments.OrderByDescending(segment => segment.Reserve is { } reserve ? Math.Abs(reserve) : -1),
            [
                ("Segment", segment => segment.Name),
                ("Latest", segment => Money(segment)(segment.Latest)),
                ("Ultimate", segment => Money(segment)(segment.Ultimate)),
                ("Reserve", segment => segment.Problem is null ? Money(segment)(segment.Reserve) : "problem"),
                ("Discounted", segment => result.Options.Discount is null ? null : Money(segment)(segment.DiscountedReserve)),
                ("Standard error", segment => Money(segment)(segment.StandardError)),
                ("90% range", segment => ReserveTables.Range(segment.Distribution, Money(segment), segment.Booked)),
                ("Checks", segment => (segment.CalendarEffects ?? segment.LastDiagonal) is null ? null
                    : segment.CalendarEffects?.Passed == false || segment.LastDiagonal?.Passed == false ? "FAILED"
                    : "passed"),
                ("Warnings", segment => segment.Problem is null ? Show.Plain(segment.Warnings.Count) : null),
            ],
            $"The largest come first. {RangeNote(result.Range)} The total has no range, since the triangles do not tell how the segments move together."
        );
    }

    private static IEnumerable<Section> Tables(SegmentReserve segment, TriangleOptions options, string lead)
    {
        var money = ReserveTables.Money(segment.Reserve is 0 ? segment.Ultimate!.Value : segment.Reserve!.Value);
        string Title(string title) => lead == "" ? title : lead + char.ToLowerInvariant(title[0]) + title[1..];
        return
        [
            Facts(Title("The reserve"), segment, options, money),
            Origins(Title("By origin"), segment, options, money),
            Methods(Title("Ultimates by method"), segment, money),
            Factors(Title("Development factors"), segment, options),
            Section.Of(
                Title("The range"),
                segment.Quantiles.Where(quantile => ReserveTables.Levels.Contains(quantile.Level)),
                [
                    ("Level", quantile => Show.Level(quantile.Level)),
                    ("Ultimate", quantile => money(quantile.Amount)),
                    ("Reserve", quantile => money(quantile.Reserve)),
                ],
                RangeNote(options.Range) + (segment.Tail == 1 ? "" : " The tail is taken as certain, and multiplies the range.")
            ),
            Section.Of(
                Title("The last diagonal against what was expected"),
                segment.LastDiagonalByOrigin,
                [
                    ("Origin", own => own.Origin),
                    ("Actual", own => money(own.Actual)),
                    ("Expected", own => money(own.Expected)),
                    ("Standard error", own => money(own.StandardError)),
                ],
                "Each origin's increment, and what the plain chain ladder expected without that diagonal."
            ),
            ReserveTables.CashFlows(Title("Cash flows"), segment.CashFlows, options.Discount, money),
        ];
    }

    private static Section Facts(string title, SegmentReserve segment, TriangleOptions options, Func<double?, string?> money) =>
        Section.Facts(
            title,
            ("Latest", money(segment.Latest)),
            ("Paid", money(segment.Paid)),
            ("Ultimate", money(segment.Ultimate)),
            ("Reserve", money(segment.Reserve)),
            ("Discounted", options.Discount is null ? null : money(segment.DiscountedReserve)),
            ("90% range", ReserveTables.Range(segment.Distribution, money, segment.Booked)),
            ("Median of the range", money(segment.MedianUltimate - segment.Booked)),
            ("Standard error", money(segment.StandardError)),
            (
                "One-year error",
                segment.OneYearError is null ? null : $"{money(segment.OneYearError)} (Merz and Wüthrich, without drift)"
            ),
            ("Loss ratio", segment.LossRatio is { } ratio ? Show.Percent(ratio) : null),
            (
                "Tail",
                segment.Tail == 1
                    ? $"none: development ends at age {segment.Ages[segment.Factors.Count]}"
                    : Show.Fixed(segment.Tail, 4)
            ),
            ("Calendar effects", Verdict(segment.CalendarEffects)),
            (
                "Last diagonal",
                segment.LastDiagonal is { } check
                    ? $"{Verdict(check)}: {money(check.Actual)} for an expected {money(check.Expected)}"
                    : null
            )
        );

    private static Section Origins(string title, SegmentReserve segment, TriangleOptions options, Func<double?, string?> money) =>
        Section.Of(
            title,
            segment.Origins.Reverse(),
            [
                ("Origin", own => own.Origin),
                ("Latest", own => money(own.Latest)),
                ("Paid", own => money(own.Paid)),
                ("To ultimate", own => Show.Fixed(own.ToUltimate, 4)),
                ("Ultimate", own => money(own.Ultimate)),
                ("Reserve", own => money(own.Reserve)),
                ("Standard error", own => money(own.StandardError)),
                ("Loss ratio", own => own.Premium > 0 ? Show.Percent(own.Ultimate / own.Premium.Value) : null),
            ],
            options.Paid is null
                ? "If the amounts are incurred, the reserve lacks the case reserves, and the cash flows are no payments: give --paid."
                : null
        );

    private static Section Methods(string title, SegmentReserve segment, Func<double?, string?> money)
    {
        var origins = segment.Origins;
        double? Sum(Func<OriginUltimate, double?> part) => part(origins[0]) is null ? null : origins.Sum(part);
        OriginUltimate total = new()
        {
            Origin = "Total",
            Premium = Sum(own => own.Premium),
            ChainLadder = origins.Sum(own => own.ChainLadder),
            BornhuetterFerguson = Sum(own => own.BornhuetterFerguson),
            CapeCod = Sum(own => own.CapeCod),
        };
        return Section.Of(
            title,
            total.Premium is null ? [] : origins.Append(total).Reverse(),
            [
                ("Origin", own => own.Origin),
                ("Premium", own => money(own.Premium)),
                ("Chain ladder", own => money(own.ChainLadder)),
                ("Bornhuetter-Ferguson", own => money(own.BornhuetterFerguson)),
                ("Cape Cod", own => money(own.CapeCod)),
            ]
        );
    }

    private static Section Factors(string title, SegmentReserve segment, TriangleOptions options)
    {
        var (columns, isSelected) = (segment.Core!.ChainLadder.Columns, options.Factors.Count > 0 || options.Latest is not null);
        string[] choices =
        [
            .. options.Latest is { } latest
                ? [$"The factors are from the latest {Wording.Count(latest, "origin")}."]
                : Array.Empty<string>(),
            .. options
                .Exclude.Where(cell => (cell.Segment ?? segment.Name) == segment.Name)
                .Select(cell => $"The cell {cell.Origin}:{cell.Age} is excluded."),
        ];
        return Section.Of(
            title,
            Enumerable.Range(0, segment.Factors.Count),
            [
                ("Ages", age => $"{segment.Ages[age]} to {segment.Ages[age + 1]}"),
                ("Factor", age => Show.Fixed(segment.Factors[age], 4)),
                ("Of all origins", age => isSelected ? Show.Fixed(columns[age].Factor, 4) : null),
                ("Ratios", age => Show.Plain(columns[age].Ratios)),
                ("Sigma", age => Show.Figure(segment.Sigmas[age])),
            ],
            choices.Length == 0 ? null : string.Join(" ", choices)
        );
    }

    private static string RangeNote(ReserveRange range) =>
        range switch
        {
            ReserveRange.Mack =>
                "The range is a lognormal with Mack's error. On real books such a 90% range holds about two times in three.",
            ReserveRange.Bootstrap =>
                "The range is the over-dispersed Poisson bootstrap's. On real books such a 90% range holds about two times in three.",
            _ =>
                "The range is calibrated: it lets the factors drift with the calendar, and so is wider than Mack's and has its own median.",
        };
}
