using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;
using PeriodLength = NonLife.Mixtures.PeriodLength;

namespace NonLife.Reserves;

/// <summary>The dates of a listing, and the valuation date and periods that they allow.</summary>
/// <param name="Occurred">Each row's accident. A period stands for its first day.</param>
/// <param name="AccidentMonths">The months in such a period, or 0 if the dates are exact.</param>
/// <param name="Written">Each row's payment date.</param>
/// <param name="Paid">That, moved up to an accident within its period.</param>
internal sealed record ListingDates(DateOnly[] Occurred, int AccidentMonths, EndDates Written, DateOnly?[] Paid)
{
    public static ListingDates Read(Table table, TriangleOptions options)
    {
        var (occurred, named) = table.DatesOrPeriods(options.Origin!);
        var written = EndDates.Read(table, options.Development!);
        var paid = occurred.Select((accident, row) => written.NotBefore(row, accident)).ToArray();
        table.RefuseWhere(
            row => paid[row] < occurred[row],
            options.Development!,
            row => new("is before the accident", $" on {Show.Date(occurred[row])}. Correct the dates.")
        );
        return new(occurred, named > 0 ? named : EndDates.MonthsShown(occurred), written, paid);
    }

    /// <summary>The options with the valuation date and the periods settled, so that every segment has the same.</summary>
    public static TriangleOptions Settle(Table[] segments, TriangleOptions options)
    {
        var listings = segments.Select(segment => TryRead(segment, options)).OfType<ListingDates>().ToArray();
        var paying = Array.FindAll(listings, own => own.Written.Starts.Any());
        if (paying.Length == 0)
        {
            return options;
        }

        // A claim's valuation on the first of a quarter is as of that day, and a payment so dated is one of that quarter.
        var paymentMonths = paying.Min(own =>
            options.ClaimId is null || own.Written.Mark != PeriodMark.FirstDay ? own.Written.Months : 0
        );
        var accidentMonths = listings.Min(own => own.AccidentMonths);
        var valuation = ValuationOf(paying.SelectMany(own => own.Written.Starts), paymentMonths, segments[0].Source, options);
        var suiting = PeriodsBack.Suiting(UsualSpan.FirstMonth(listings.SelectMany(own => own.Occurred)), valuation);
        var period = NoShorter(options.Period, paymentMonths, "payments", nameof(options.Period))
            ?? AtLeast(Math.Max(paymentMonths, options.OriginPeriod > 0 ? (int)options.OriginPeriod : suiting));
        return options with
        {
            Valuation = valuation,
            Period = period,
            OriginPeriod = NoShorter(
                options.OriginPeriod,
                Math.Max(accidentMonths, paymentMonths),
                "rows",
                nameof(options.OriginPeriod)
            ) ?? AtLeast(Math.Max((int)period, accidentMonths)),
        };
    }

    /// <summary>The first day of a period of accidents that has begun by a date and not ended, if there is one.</summary>
    public DateOnly? AccidentsInProgress(DateOnly date) => PeriodAround(date, Occurred, AccidentMonths);

    private static ListingDates? TryRead(Table segment, TriangleOptions options)
    {
        try
        {
            return Screening.Run(segment.Aside(), options.DropInvalid, (rows, _) => Read(rows, options));
        }
        catch (InputException)
        {
            // The segment meets the same fault when it is read, and has it as its problem.
            return null;
        }
    }

    private static DateOnly ValuationOf(IEnumerable<DateOnly> payments, int months, TableSource source, TriangleOptions options)
    {
        if (options.Valuation is { } given)
        {
            return PeriodAround(given, payments, months) is { } start
                ? throw source.Error(
                    $"the payments are dated by periods of {months} months, and the valuation lies inside the one from {Show.Date(start)}. Value at the end of one.",
                    setting: nameof(options.Valuation)
                )
                : given;
        }

        var valuation = EndDates.LastDay(UsualSpan.LastMonth(payments), Math.Max(1, months));
        source.Note(
            $"the valuation date is taken as {Show.Date(valuation)}, the end of the {(months > 1 ? "period" : "month")} in which the payments end."
        );
        return valuation;
    }

    /// <summary>The start of a period longer than a month that holds a date before its last day.</summary>
    private static DateOnly? PeriodAround(DateOnly date, IEnumerable<DateOnly> starts, int months) =>
        months > 1
        && starts.Where(start => start <= date).DefaultIfEmpty().Max() is var latest
        && date < EndDates.LastDay(latest, months)
            ? latest
            : null;

    private static PeriodLength AtLeast(int months) => Enum.GetValues<PeriodLength>().First(length => (int)length >= months);

    /// <summary>The length that was given, if any. Under one shorter than the dates' own, most cells would be empty.</summary>
    private static PeriodLength? NoShorter(PeriodLength given, int months, string rows, string setting) =>
        given == PeriodLength.Automatic ? null
        : (int)given >= months ? given
        : throw new InputException(
            $"The {rows} are dated by periods of {months} months, so the triangle can have no shorter ones."
        )
        {
            Setting = setting,
        };
}
