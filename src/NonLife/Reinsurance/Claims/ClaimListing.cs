using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>Reads a cedent's claims, with times in years from each one's occurrence.</summary>
internal sealed class ClaimListing(Table table, ClaimColumns columns, DateOnly submission)
{
    private const double DaysInYear = 365.25;

    private readonly List<ModelWarning> warnings = [];

    public IReadOnlyList<ModelWarning> Warnings => warnings;

    public TreatyCore.ListingDetail Detail =>
        table.Has(columns.AsOfDate) || table.Has(columns.Incurred) && !table.Has(columns.Loss) && columns.Loss != columns.Incurred
            ? TreatyCore.ListingDetail.Development
        : table.Has(columns.ReportDate) ? TreatyCore.ListingDetail.Reports
        : TreatyCore.ListingDetail.Losses;

    public static double Years(DateOnly from, DateOnly to) => (to.DayNumber - from.DayNumber) / DaysInYear;

    /// <summary>The claims of these years that are known at the submission and pass their year's threshold. The others are counted in warnings.</summary>
    public TreatyCore.ObservedClaim[] Read(IReadOnlyDictionary<int, double> thresholds, TreatyCore.ListingDetail detail)
    {
        // A column that may be absent must still be there once it has been named.
        foreach (var name in columns.Names.Except(new ClaimColumns().Names))
        {
            table.Find(name);
        }

        var claims = detail == TreatyCore.ListingDetail.Development ? Developed() : Losses(detail);
        bool IsSeen(TreatyCore.ObservedClaim claim, double threshold) =>
            TreatyCore.Reduction.ofClaim(threshold, claim.Age, claim.Claim).Reported > 0;
        claims = Keep(claims, claim => thresholds.ContainsKey(claim.Year), "the occurrence is in another year");
        claims = Keep(claims, claim => IsSeen(claim, 0), "the report comes after the submission");
        CheckValuations(claims);
        bool IsAtThreshold(TreatyCore.ObservedClaim claim) =>
            !IsSeen(claim, thresholds[claim.Year]) && IsSeen(claim, Math.BitDecrement(thresholds[claim.Year]));
        claims = Keep(
            claims,
            claim => !IsAtThreshold(claim),
            "the loss equals the year's threshold, and only one above it counts. If such losses belong to the listing, set the threshold a little lower"
        );
        return Keep(
            claims,
            claim => IsSeen(claim, thresholds[claim.Year]),
            "the incurred amount never passed the year's threshold"
        );
    }

    /// <summary>How many years before the submission each date of valuation lies, if the claims share a few such dates.</summary>
    public ImmutableArray<double> SharedValuations(bool? isShared)
    {
        var (days, count) = (new HashSet<int>(), 0);
        foreach (var date in Detail == TreatyCore.ListingDetail.Development ? table.Dates(columns.AsOfDate) : [])
        {
            if (date <= submission)
            {
                days.Add(date.DayNumber);
                count++;
            }
        }

        DateOnly[] distinct = [.. days.Order().Select(DateOnly.FromDayNumber)];
        var isSnapshot = distinct.Length == 1 && count > 1;
        var areMonthEnds = distinct.All(date => date.AddDays(1).Day <= 2 || date == submission);
        return isShared ?? (isSnapshot || areMonthEnds || count >= 5 * distinct.Length && distinct.Length < 200)
            ? [.. distinct.Select(date => Years(date, submission))]
            : [];
    }

    private void CheckValuations(TreatyCore.ObservedClaim[] claims)
    {
        void Doubt(Predicate<TreatyCore.ObservedClaim> test, string problem)
        {
            if (Array.FindAll(claims, test) is [var first, ..] found)
            {
                warnings.Add(
                    new(
                        WarningKind.DoubtfulInput,
                        $"For {Wording.Count(found.Length, "claim")}, such as {Wording.Quote(first.Name)}, {problem}"
                    )
                );
            }
        }

        static bool IsUnvalued(TreatyCore.ObservedClaim claim) => claim.Claim.Valuations[0].Time > claim.Age;
        if (Detail != TreatyCore.ListingDetail.Development)
        {
            return;
        }

        if (claims.Length > 0 && Array.TrueForAll(claims, IsUnvalued))
        {
            throw table.Source.Error(
                $"no claim has a valuation on or before the submission on {Show.Date(submission)}. Date the submission on the day of the extract.",
                columns.AsOfDate
            );
        }

        Doubt(
            IsUnvalued,
            "the first valuation comes after the submission, so the amounts count as 0. Check the submission's date."
        );
        Doubt(
            claim =>
                claim.Claim.Valuations.LastOrDefault(own => own.Time <= claim.Age) is var last
                && last.ClosureLag <= last.Time
                && last.Incurred > last.Paid * (1 + 1e-6),
            "the last valuation has a close date and a reserve. It counts as closed: leave the close date of a reopened claim blank."
        );
    }

    private TreatyCore.ObservedClaim[] Keep(
        TreatyCore.ObservedClaim[] claims,
        Predicate<TreatyCore.ObservedClaim> test,
        string reason
    )
    {
        var passes = table.Source.Execution.MapRows(claims.Length, k => test(claims[k]));
        var kept = passes.Contains(false) ? [.. claims.Where((_, k) => passes[k])] : claims;
        if (kept.Length < claims.Length)
        {
            warnings.Add(
                new(
                    WarningKind.RowsLeftOut,
                    $"Left out {Wording.Count(claims.Length - kept.Length, "claim")}, such as {Wording.Quote(claims.First(claim => !test(claim)).Name)}: {reason}."
                )
            );
        }

        return kept;
    }

    private double[] Amounts(string column)
    {
        var amounts = table.Numbers(column);
        table.RefuseWhere(
            row => amounts[row] < 0,
            column,
            new RowFault("is negative", ". Amounts are totals to date, and not movements.")
        );
        return amounts;
    }

    private string NameOf(int row) =>
        table.Has(columns.ClaimId) ? table.Text(columns.ClaimId, row) : $"row {table.RowNumber(row)}";

    private void CheckOrder(string column, Func<int, bool> isTooEarly, string other, DateOnly[] earlier) =>
        table.RefuseWhere(isTooEarly, column, row =>
            new(
                $"is before the {other}",
                $" of the claim {Wording.Quote(NameOf(row))}, on {Show.Date(earlier[row])}. Correct one of the two."
            )
        );

    private TreatyCore.ObservedClaim[] Losses(TreatyCore.ListingDetail detail)
    {
        var losses = Amounts(columns.Loss);
        table.RefuseRepeats(table.Has(columns.ClaimId) ? table.Repeats(columns.ClaimId) : [], columns.ClaimId, (_, _) =>
            new(
                "comes twice",
                $". A listing of losses has one row for each claim; for valuations add the column {Wording.Quote(columns.AsOfDate)}."
            )
        );

        var dated = table.Has(columns.OccurrenceDate) || !table.Has("date") ? columns.OccurrenceDate : "date";
        if (!table.Has(dated) && table.Has("year") && detail == TreatyCore.ListingDetail.Losses)
        {
            var years = table.Numbers("year");
            table.RefuseWhere(
                row => years[row] is < 1 or > 9999 || !double.IsInteger(years[row]),
                "year",
                new RowFault("is not a year")
            );
            return
            [
                .. losses.Select(
                    (loss, row) =>
                        new TreatyCore.ObservedClaim(NameOf(row), (int)years[row], 0, TreatyCore.Claim.Settled(0, loss))
                ),
            ];
        }

        var occurred = table.Dates(dated);
        var reported = detail == TreatyCore.ListingDetail.Reports ? table.Dates(columns.ReportDate) : occurred;
        CheckOrder(columns.ReportDate, row => reported[row] < occurred[row], "occurrence", occurred);
        return
        [
            .. losses.Select(
                (loss, row) =>
                    new TreatyCore.ObservedClaim(
                        NameOf(row),
                        occurred[row].Year,
                        Years(occurred[row], submission),
                        TreatyCore.Claim.Settled(Years(occurred[row], reported[row]), loss)
                    )
            ),
        ];
    }

    /// <summary>Leaving a valuation out changes a claim that stays, unlike leaving out a row elsewhere.</summary>
    private IEnumerable<ModelWarning> Thinned(Categories names) =>
        table.Source.LeftOut.SelectMany(invalid => invalid.Rows.GetTexts(columns.ClaimId)).Intersect(names.Levels).ToArray()
            is [var first, ..] claims
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"For {Wording.Count(claims.Length, "claim")}, such as {Wording.Quote(first)}, only some valuations were left out. "
                        + "Where that is the latest, the claim stands at its earlier amounts, and as open."
                ),
            ]
            : [];

    private TreatyCore.ObservedClaim[] Developed()
    {
        var names = Categories.Read(table, columns.ClaimId);
        var (occurred, reported, asOf) = (
            table.Dates(columns.OccurrenceDate),
            table.Dates(columns.ReportDate),
            table.Dates(columns.AsOfDate)
        );
        table.RequireZerosWritten(columns.Paid, meaning: "nothing paid");
        var (paid, incurred, closed) = (Amounts(columns.Paid), Amounts(columns.Incurred), table.EndDates(columns.CloseDate));
        warnings.AddRange(Thinned(names));
        warnings.AddRange(LevelCheck.Warnings(columns.ClaimId, names.Levels));
        if (table.RowsWhere(row => paid[row] > incurred[row] * (1 + 1e-6)) is [var first, ..] over)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"Paid is above incurred in {Wording.Count(over.Length, "row")}, the first being row {table.RowNumber(first)}. Incurred must hold the payments as well as the reserve."
                )
            );
        }

        CheckOrder(columns.ReportDate, row => reported[row] < occurred[row], "occurrence", occurred);
        CheckOrder(columns.AsOfDate, row => asOf[row] < reported[row], "report", reported);
        CheckOrder(columns.CloseDate, row => closed[row] < reported[row], "report", reported);
        var claims = names.RowsByLevel();
        int Head(int row) => claims[names.Codes[row]][0];
        foreach (var (column, dates) in new[] { (columns.OccurrenceDate, occurred), (columns.ReportDate, reported) })
        {
            // Either row may be the wrong one, or they may be two claims.
            table.RefuseWhere(
                row => dates[row] != dates[Head(row)],
                column,
                row =>
                    new(
                        "differs from that of the claim",
                        $" {Wording.Quote(NameOf(row))} in row {table.RowNumber(Head(row))}. Give each claim one date, and an identifier of its own."
                    )
                    {
                        HasMeaning = true,
                    }
            );
        }

        var valuations = table.Source.Execution.MapRows(table.RowCount, row => new TreatyCore.Valuation(
            Years(occurred[row], asOf[row]),
            paid[row],
            incurred[row],
            closed[row] is { } date ? Years(occurred[row], date) : double.PositiveInfinity
        ));
        var isNewestFirst = ValuationOrder.IsNewestFirst(table, claims, valuations, NameOf, warnings);

        // A claim's rows are put in order of time, and claims in the order in which a listing from the oldest up would have them.
        int[][] ordered = [.. isNewestFirst ? claims.Select(rows => Enumerable.Reverse(rows).ToArray()) : claims];
        Array.Sort(Array.ConvertAll(ordered, rows => isNewestFirst ? -rows[0] : rows[0]), ordered);
        return table.Source.Execution.MapRows(ordered.Length, k =>
        {
            var head = ordered[k][0];
            TreatyCore.Claim claim = new(Years(occurred[head], reported[head]), ValuationOrder.History(ordered[k], valuations));
            return new TreatyCore.ObservedClaim(NameOf(head), occurred[head].Year, Years(occurred[head], submission), claim);
        });
    }
}
