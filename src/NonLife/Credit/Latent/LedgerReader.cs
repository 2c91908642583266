using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Reads a ledger's rows for the core.</summary>
internal sealed class LedgerReader(LedgerOptions options, List<ModelWarning> warnings)
{
    private readonly LedgerColumns columns = options.Columns;

    /// <summary>The rows up to the last day of observation.</summary>
    public Table Known(Table table)
    {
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
        warnings.AddRange(columns.Segment is null ? [] : EndsOfOtherSegments(known));
        return known;
    }

    public CreditCore.SettledInvoices Read(Table table)
    {
        var buyers = Categories.Read(table, columns.Buyer);
        var invoices = Invoices(table, buyers);
        var payments = columns.PaidDate is { } paid ? FSharpOption<DateOnly?[]>.Some(table.EndDates(paid)) : null;
        var amounts = columns.Amount is { } amount ? FSharpOption<double[]>.Some(table.Numbers(amount)) : null;
        warnings.AddRange(LevelCheck.Warnings(columns.Buyer, buyers.Levels));
        var ledger = Interop.OnTable(table, ColumnOf, () =>
            new CreditCore.SettledInvoices(CreditCore.LedgerModule.sort(invoices.Freeze()), payments, amounts)
        );
        if (buyers.Levels.Length - (ledger.Sorted.Starts.Length - 1) is > 0 and var uninsured)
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

    private string? EndColumn(Table table) => columns.EndDate ?? (table.Has("end_date") ? "end_date" : null);

    /// <summary>A buyer may leave one seller and stay with another, so an end date holds in its own segment alone.</summary>
    private IEnumerable<ModelWarning> EndsOfOtherSegments(Table table)
    {
        if (EndColumn(table) is not { } column)
        {
            return [];
        }

        var (ends, issued) = (table.EndDates(column), table.Dates(columns.IssueDate));
        var segments = Categories.Read(table, columns.Segment!).Codes;
        bool SeemsGone(int[] rows) =>
            rows.Max(row => ends[row]) is { } left
            && left < options.Until
            && rows.GroupBy(row => segments[row]).Any(segment => segment.All(row => ends[row] is null && issued[row] <= left));
        return Array.FindAll(Categories.Read(table, columns.Buyer).RowsByLevel(), SeemsGone) is [[var first, ..], ..] buyers
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"An end date holds in its own segment alone. So {Wording.Count(buyers.Length, "buyer")} with one, such as {Wording.Quote(table.Text(columns.Buyer, first))}, "
                        + "still count as active in another, without a later invoice. If they have left it too, give the date there."
                ),
            ]
            : [];
    }

    private string? ColumnOf(string field) =>
        field switch
        {
            "Paid" => columns.PaidDate,
            "Amount" => columns.Amount,
            _ => columns.DueDate,
        };

    private CreditCore.Invoice[] Invoices(Table table, Categories buyers)
    {
        var (issued, due) = (table.Dates(columns.IssueDate), table.Dates(columns.DueDate));
        var endColumn = EndColumn(table);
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
        return table.Source.Execution.MapRows(table.RowCount, row => new CreditCore.Invoice(
            Buyer(row),
            issued[row],
            due[row],
            Until(row)
        ));
    }
}
