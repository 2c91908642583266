using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>The book as it was known on one date, with its IBNR, its reserve and its triangle.</summary>
internal sealed record ReservedBook(
    ClaimRows Rows,
    IbnrResult Ibnr,
    MixtureCore.ClaimReserve Reserve,
    TriangleComparison Triangle
);

/// <summary>One run from a table of claims to its reserve: it passes the IBNR to the life table, and the payments to a triangle.</summary>
internal sealed class ClaimReserveJob(ClaimReserveOptions given, Execution execution)
{
    public ClaimReserve Run(Table table, List<ModelWarning> warnings)
    {
        Check(given);
        _ = ToCore(given);
        NeededColumn[] needed =
        [
            .. NeededColumn.All(given.Occurred, given.Reported, given.Segment, given.ClaimId, given.AsOf),
            new(given.Closed, MayBeBlank: true),
            .. new[] { given.Amount, given.Incurred }
                .OfType<string>()
                .Select(column => new NeededColumn(column, MayBeBlank: given.AsOf is null)),
        ];
        table = given.Usable(table, needed, warnings);
        var options = given with { Formula = WithSegment(table, given) };
        var now = Value(table, options, warnings, isPast: false);
        var backtests = options.Backtest.Select(date => Backtest(table, options, now, date)).ToArray();
        ModelWarning[] levels = [.. now.Rows.Design.CheckLevels()];

        // The covariates still explain the payments where the search finds that the delay has no use for them.
        var idleGate = options.Components?.Last == 1 ? [] : now.Rows.Design.CheckGate(1);
        return new(
            options,
            now,
            [.. backtests.Select(backtest => backtest.Test)],
            [
                .. warnings,
                .. now.Reserve.Warnings,
                .. backtests.SelectMany(backtest => backtest.Warnings),
                .. SegmentDoubts.Of(now, options.Segment),
                .. now.Triangle.Doubts(now.Reserve.Total),
                .. levels,
                .. Interop.Within("Unreported claims: ", now.Ibnr.Warnings.Except(levels).Except(idleGate)),
            ]
        );
    }

    private static void Check(ClaimReserveOptions options)
    {
        string?[] outcomes = [options.Closed, options.Amount, options.Incurred, options.AsOf];
        var (setting, problem) = options switch
        {
            { AsOf: not null, ClaimId: null } => (
                nameof(options.ClaimId),
                "Valuations need the column that tells the claims apart."
            ),
            { Severity: not null } => (
                nameof(options.Severity),
                "The reserve takes the claims' sizes from their payments, and no severity model."
            ),
            _ when Design
                    .ColumnsOf(options.Formula)
                    .Append(options.Segment)
                    .OfType<string>()
                    .FirstOrDefault(column => outcomes.Contains(column, StringComparer.OrdinalIgnoreCase))
                    is { } outcome => (
                nameof(options.Formula),
                $"{Wording.Quote(outcome)} cannot be a covariate or a segment: it is what is predicted, and an unreported claim has none."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }

    /// <summary>Otherwise every segment's claims would get the whole book's size.</summary>
    private static string WithSegment(Table table, ClaimReserveOptions options)
    {
        if (
            options.Segment is not { } segment
            || Design.ColumnsOf(options.Formula).Any(column => table.Find(column) == table.Find(segment))
            || Categories.Read(table, segment).Levels.Length < 2
        )
        {
            return options.Formula;
        }

        var term = Covariates.IsCategory(table, segment) ? Designs.Spelling(segment) : $"factor({Designs.Spelling(segment)})";
        return options.Formula.Trim() == "" ? term : $"{options.Formula} + {term}";
    }

    private static MixtureCore.ClaimReserveOptions ToCore(ClaimReserveOptions options)
    {
        var core = MixtureCore.ClaimReserveOptionsModule.withCalendarRisk(
            options.CalendarRisk,
            MixtureCore.ClaimReserveOptionsModule.create(options.Valuation)
        );
        core = MixtureCore.ClaimReserveOptionsModule.withRefits(
            options.Bootstrap > 0 ? options.Bootstrap : core.Refits,
            options.Seed,
            core
        );
        core = options.Inflation is { } rate ? MixtureCore.ClaimReserveOptionsModule.withInflation(rate, core) : core;
        core = options.Discount is { } curve ? MixtureCore.ClaimReserveOptionsModule.withDiscount(curve, core) : core;
        return options.Period > 0 ? MixtureCore.ClaimReserveOptionsModule.withOrigins((int)options.Period, core) : core;
    }

    private ReservedBook Value(Table table, ClaimReserveOptions options, List<ModelWarning> warnings, bool isPast)
    {
        var rows = ClaimRows.Read(table, options, warnings);
        MixtureCore.UnreportedClaims unreported = null!;
        var ibnr = Ibnr.Estimate(
            rows.Claims,
            options with
            {
                ClaimId = null,
                Segment = null,
                Within = [],
                Backtest = [],
                Bootstrap = 0,
                DropLater = true,
            },
            [],
            execution,
            delay => unreported = Unreported(rows.Claims, delay)
        );
        var reserve = Interop.OnPart(table, "", () =>
        {
            var book = MixtureCore.ClaimReserveModule.bookOf(
                execution,
                Math.Max(unreported.Months, rows.ClosingMonths),
                options.Valuation,
                isPast ? rows.Histories.InRetrospect() : rows.Histories
            );
            return MixtureCore.ClaimReserveModule.ofBook(execution, ToCore(options), unreported, !isPast, book);
        });
        return new(
            rows,
            ibnr,
            reserve,
            new(reserve, (ibnr.Calendar?.ReportedFrom ?? options.ReportedFrom) is not null, options.Discount, execution)
        );
    }

    private MixtureCore.UnreportedClaims Unreported(Table claims, DelayFit delay)
    {
        var places = new int[claims.SourceRows.Max() + 1];
        for (var row = 0; row < claims.RowCount; row++)
        {
            places[claims.SourceRows[row]] = row;
        }

        var fitted = Array.ConvertAll(delay.Data.Table.SourceRows, row => places[row]);
        return delay.Nowcast is { } nowcast
            ? MixtureCore.UnreportedClaimsModule.ofNowcastAt(execution, nowcast, fitted)
            : MixtureCore.UnreportedClaimsModule.ofMixture(
                execution,
                delay.Options.Valuation,
                delay.Data.Sample,
                delay.Fit.Mixture,
                fitted
            );
    }

    /// <summary>The whole job is run again, and knows nothing of what came later.</summary>
    private (PaymentBacktest Test, IEnumerable<ModelWarning> Warnings) Backtest(
        Table table,
        ClaimReserveOptions options,
        ReservedBook now,
        DateOnly date
    )
    {
        ReservedBook then;
        try
        {
            then = Value(table.Aside(), options with { Valuation = date }, [], isPast: true);
        }
        catch (InputException error) when (error.Rows.Count == 0)
        {
            throw new InputException($"The back-test at {Show.Date(date)} cannot be run. {error.Message}")
            {
                Setting = nameof(options.Backtest),
            };
        }

        PeriodsBack months = new(options.Valuation, 1);
        var years =
            months.LastDay(months.Of(date)) == date
                ? months.Of(date) / 12.0
                : (options.Valuation.DayNumber - date.DayNumber) / 365.25;
        var histories = now.Rows.Histories;
        var paid = histories.PaidBetween(
            date,
            options.Valuation,
            FuncConvert.FromFunc<int, bool>(claim => histories.Claims.Occurred[claim] <= date)
        );
        MixtureCore.PaymentCheck check = new(date, then.Reserve.Within(365.25 * years), paid);
        return (
            new(check, then.Reserve.Total.Expected, then.Triangle.Within(years)),
            MixtureCore.ReserveDoubts.ofCheck("the accidents until then", check)
        );
    }
}
