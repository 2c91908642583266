using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds a ledger's segments to the core, and gathers their fits.</summary>
internal sealed class LedgerFitter(LedgerOptions options, List<ModelWarning> warnings, Execution execution)
{
    private readonly LedgerColumns columns = options.Columns;
    private readonly CreditCore.LedgerMethod method = (CreditCore.LedgerMethod)options.Method;

    public LedgerCalibration Fit(Table table)
    {
        Input.checkLevel(options.Level);
        Input.probability("chance of detection", options.Detection);
        if (options.Bootstrap is not (0 or (>= 20 and <= 100_000)))
        {
            throw new InputException("A bootstrap takes from 20 to 100,000 refits.") { Setting = nameof(options.Bootstrap) };
        }

        var issued = table.Dates(columns.IssueDate);
        var known = RowFilter.Keep(
            table,
            row => issued[row] <= options.Until,
            $"the invoice was issued after {Show.Date(options.Until)}",
            warnings
        );
        warnings.AddRange(
            columns.Segment is { } segment ? LevelCheck.Warnings(segment, Categories.Read(known, segment).Levels) : []
        );
        warnings.AddRange(columns.EndDate is null ? ColumnCheck.Unread(table, "end_date", "end", "left", "exit") : []);
        var parts = Screening.ByGroup(known, columns.Segment, FitSegment, whole => Read(whole));
        var buyers = Array.ConvertAll(parts, part => part.Fit.Counts.Buyers);
        double OverBuyers(Func<Part, double> chance) => CreditCore.LedgerIntervals.overBuyers(buyers, parts.Select(chance));
        return new()
        {
            ObservationProbability = OverBuyers(part => part.Fit.ObservationProbability),
            LowerBound = OverBuyers(part => part.Fit.LowerBound),
            UpperBound = OverBuyers(part => part.Fit.UpperBound),
            Interval =
                options.Bootstrap > 0
                    ? RangeOf(
                        CreditCore.LedgerIntervals.ofLedger(
                            options.Level,
                            fit => Seen(fit).Exact,
                            buyers,
                            [.. parts.Select(part => part.Refits)]
                        )
                    )
                    : null,
            Segments = [.. parts.Select(part => part.Fit)],
            Converged = parts.All(part => part.Converged),
            Model = new(parts.Select(part => new InvoiceSegment(part.Fit.Name, part.Fit.Pattern)), options.Detection, warnings),
            Level = options.Level,
        };
    }

    private CreditCore.ObservationChance Seen(CreditCore.LedgerFit fit) =>
        CreditCore.Observation.withDetection(options.Detection, fit.Chance);

    private static ValueRange RangeOf((double Lower, double Upper) interval) => new(interval.Lower, interval.Upper);

    private Part FitSegment((string Name, Table Rows) segment, int index)
    {
        var lead = columns.Segment is null ? "" : $"In the segment {Wording.Quote(segment.Name)}: ";
        var ledger = Interop.OnPart(segment.Rows, lead, () => Read(segment.Rows));
        var fit = CreditCore.LedgerFitModule.fit(execution, method, ledger);
        Interop.OnPart(segment.Rows, lead, () =>
        {
            CreditCore.LedgerWarnings.checkReach(ledger, fit);
            return fit;
        });
        var stream = RandomStreamModule.child(RandomStreamModule.create(options.Seed), index);
        var refits =
            options.Bootstrap > 0
                ? CreditCore.LedgerFitModule.bootstrap(execution, stream, options.Bootstrap, method, ledger)
                : [];
        warnings.AddRange(Interop.Within(lead, CreditCore.LedgerWarnings.find(method, ledger, fit, refits)));
        var chance = Seen(fit);
        ValueRange Interval(Func<CreditCore.LedgerFit, double> figure) =>
            RangeOf(CreditCore.LedgerIntervals.ofSegment(options.Level, figure, refits));
        return new(
            new(
                segment.Name,
                chance.Exact,
                chance.Lower,
                Math.Min(1, chance.Upper),
                InvoicePattern.Of(fit.Process),
                fit.Status,
                fit.LogLikelihood,
                ledger.Counts,
                ledger.Covered,
                refits.IsEmpty
                    ? null
                    : new(
                        Interval(refit => Seen(refit).Exact),
                        Interval(refit => refit.Process.FixedGap),
                        Interval(refit => refit.Process.RandomGap),
                        Interval(refit => refit.Process.Scale)
                    ),
                CreditCore.LedgerFitModule.survival(ledger, fit.Process)
            ),
            fit.Converged,
            refits
        );
    }

    private CreditCore.Ledger Read(Table table)
    {
        var buyers = Categories.Read(table, columns.Buyer);
        var (issued, due) = (table.Dates(columns.IssueDate), table.Dates(columns.DueDate));
        var endColumn = columns.EndDate ?? (table.Has("end_date") ? "end_date" : null);
        var given = endColumn is null ? null : table.EndDates(endColumn);

        // A buyer may trade in several segments, and counts apart in each.
        var segments = columns.Segment is null ? null : Categories.Read(table, columns.Segment).Codes;
        int Buyer(int row) => (segments?[row] ?? 0) * buyers.Levels.Length + buyers.Codes[row];

        Dictionary<int, DateOnly> ends = [];
        if (given is not null)
        {
            foreach (var (row, end) in given.Index().Where(entry => entry.Item is not null))
            {
                ends.TryAdd(Buyer(row), end!.Value);
            }

            table.RefuseWhere(
                row => given[row] is { } end && end != ends[Buyer(row)],
                endColumn!,
                new RowFault("differs from the end date in an earlier row of the same buyer")
            );
        }

        DateOnly Until(int row) => ends.TryGetValue(Buyer(row), out var end) && end < options.Until ? end : options.Until;
        table.RefuseWhere(
            row => issued[row] > Until(row),
            columns.IssueDate,
            row => new("is after the buyer's end date", $", {Show.Date(Until(row))}.")
        );
        var invoices = table.Source.Execution.MapRows(table.RowCount, row => new CreditCore.Invoice(
            Buyer(row),
            issued[row],
            due[row],
            Until(row)
        ));
        warnings.AddRange(LevelCheck.Warnings(columns.Buyer, buyers.Levels));
        var ledger = Interop.OnTable(table, _ => columns.DueDate, () => CreditCore.LedgerModule.create(invoices.Freeze()));
        if (buyers.Levels.Length - ledger.Counts.Buyers is > 0 and var uninsured)
        {
            warnings.Add(
                new(
                    WarningKind.RowsLeftOut,
                    $"Left out {Wording.Count(uninsured, "buyer")} who only paid up front. Leave such buyers out of any counts that the chance is applied to."
                )
            );
        }

        return ledger;
    }

    private sealed record Part(SegmentFit Fit, bool Converged, ImmutableArray<CreditCore.LedgerFit> Refits);
}
