using System.Collections.Immutable;
using System.Text.Json;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds a book of bonds and its requests to the core.</summary>
internal sealed class BookReader(Table table, CapitalOptions options, List<ModelWarning> warnings)
{
    private static readonly string[] TenderColumns =
    [
        "starting_price",
        "cost",
        "bidders",
        "performance_probability",
        "performance_years",
    ];

    private readonly BondColumns columns = options.Columns;

    public SuretyCapital Read(Table? requests)
    {
        if (options.Valuation.Year >= DateOnly.MaxValue.Year)
        {
            throw new InputException("The valuation date is too late.") { Setting = nameof(options.Valuation) };
        }

        var held = Categories.Read(table, columns.Contractor);
        var names = requests is null ? held.Levels : [.. held.Levels.Union(Categories.Read(requests, columns.Contractor).Levels)];
        var (exposures, premiums) = (table.Numbers(columns.Exposure), table.Numbers(columns.Premium));
        if (table.MissingRows(columns.EndDate) is [_, ..] open)
        {
            RowFault fault = new(
                "is missing",
                ". A bond without an end still bears risk, so give it the date on which you expect its release."
            )
            {
                HasMeaning = true,
            };
            throw table.Refuse(open, columns.EndDate, "the value", fault);
        }

        table.RefuseWordsForNone(columns.EndDate, "If the bond has no end, give it the date on which you expect its release.");
        var (starts, ends) = (table.Dates(columns.StartDate), table.Dates(columns.EndDate));
        var bonds = table
            .Source.Execution.MapRows(table.RowCount, row => new CreditCore.WrittenBond(
                held.Codes[row],
                exposures[row],
                premiums[row],
                Years(starts[row]),
                Years(ends[row])
            ))
            .Freeze();
        CreditCore.OtherPremiums other = new(options.PlannedPremium ?? 0, options.PlannedLaterPremium, options.LastPremium);
        var rowsByContractor = held.RowsByLevel();
        var (book, doubts) = table.Source.Execution.Both(
            _ =>
                Interop.OnTable(table, ColumnOf, () =>
                    CreditCore.BondBookModule.create(options.Parameters.ToCore(), other, bonds)
                ),
            _ => LevelCheck.Warnings(columns.Contractor, names).Concat(Doubts(bonds, rowsByContractor)).ToArray()
        );
        warnings.AddRange(doubts);
        return new(table)
        {
            Requirement = book.Requirement,
            Volumes = book.Volumes,
            Parameters = options.Parameters,
            Bonds = book.Parts,
            Contractors = Contractors(book, held, rowsByContractor),
            Decisions = requests is null ? [] : Decide(book, requests, names),
            Warnings = warnings,
        };
    }

    /// <summary>From the largest exposure down, and of equal ones the first in the book.</summary>
    private ContractorCapital[] Contractors(CreditCore.BondBook book, Categories held, int[][] rows)
    {
        var (bonds, parts) = (book.Bonds, book.Parts);
        var order = table.Source.Execution.MapRows(rows.Length, code => (-book.Exposures[code], First: rows[code][0]));
        Array.Sort(order);
        return table.Source.Execution.MapRows(order.Length, place =>
        {
            var code = held.Codes[order[place].First];
            return new ContractorCapital(
                held.Levels[code],
                rows[code].Count(row => bonds[row].Maturity > 0),
                book.Exposures[code],
                rows[code].Sum(row => parts[row].Contribution)
            );
        });
    }

    private static string Reason(CreditCore.Decision decision) =>
        decision.Verdict switch
        {
            CreditCore.Verdict.OverAllowance => $"the allowance leaves room for {Show.Figure(decision.MostExposure)}",
            CreditCore.Verdict.OverLimit => "the book would pass its limit",
            CreditCore.Verdict.OverCeiling => "the starting price is over the ceiling",
            CreditCore.Verdict.OverTolerance =>
                $"performance bond {Show.Percent(decision.BreachProbability!.Value)} likely to be refused",
            CreditCore.Verdict.NoSustainableBid => "no bid pays for the work",
            _ => "within the appetite",
        };

    /// <summary>The next 12 months make exactly a year, with or without a leap day.</summary>
    private double Years(DateOnly date) =>
        (double)(date.DayNumber - options.Valuation.DayNumber)
        / (options.Valuation.AddYears(1).DayNumber - options.Valuation.DayNumber);

    private string ColumnOf(string field) =>
        field switch
        {
            "Exposure" => columns.Exposure,
            "Premium" => columns.Premium,
            "Maturity" => columns.EndDate,
            _ => JsonNamingPolicy.SnakeCaseLower.ConvertName(field),
        };

    /// <summary>Only one contractor's bonds can be equal, and most contractors have so few that comparing them all beats hashing.</summary>
    private static int Repeats(ImmutableArray<CreditCore.WrittenBond> bonds, int[][] rowsByContractor)
    {
        var repeats = 0;
        foreach (var rows in rowsByContractor)
        {
            if (rows.Length > 16)
            {
                repeats += rows.Length - rows.DistinctBy(row => bonds[row]).Count();
                continue;
            }

            for (var k = 1; k < rows.Length; k++)
            {
                var earlier = 0;
                while (earlier < k && !bonds[rows[earlier]].Equals(bonds[rows[k]]))
                {
                    earlier++;
                }

                repeats += earlier < k ? 1 : 0;
            }
        }

        return repeats;
    }

    private IEnumerable<ModelWarning> Doubts(ImmutableArray<CreditCore.WrittenBond> bonds, int[][] rowsByContractor)
    {
        var dear = table.RowsWhere(row => bonds[row].Premium > bonds[row].Exposure && bonds[row].Exposure > 0);
        var later = table.RowsWhere(row => bonds[row].Start > 0).Length;
        var repeats = Repeats(bonds, rowsByContractor);
        (bool Holds, string Message)[] doubts =
        [
            (
                later > 0,
                $"The book has {Wording.Count(later, "bond")} with a start after the valuation date. Such a bond counts as written, with its whole exposure."
            ),
            (
                repeats > 0,
                $"The book has {Wording.Count(repeats, "bond")} with the contractor, amounts and dates of an earlier row. Each row counts."
            ),
            (
                options.PlannedPremium is null,
                "No planned premium is given, so the book is taken to be in run-off. The standard formula also counts the next 12 months' new business."
            ),
            (
                bonds.Length > 0 && bonds.All(bond => bond.Maturity <= 0),
                $"Every bond has expired by {Show.Date(options.Valuation)}."
            ),
            (
                options.Valuation < options.Parameters.From,
                $"The parameters apply from {Show.Date(options.Parameters.From)}, which is after the valuation date."
            ),
            (
                dear.Length > 0,
                $"The premium is above the exposure in {Wording.Count(dear.Length, "row")}, such as row {(dear is [var first, ..] ? table.RowNumber(first) : 0)}. Check the columns and their units."
            ),
        ];
        return doubts.Where(doubt => doubt.Holds).Select(doubt => new ModelWarning(WarningKind.DoubtfulInput, doubt.Message));
    }

    /// <summary>A row with any of a tender's cells is a bid bond, and needs them all.</summary>
    private static CreditCore.TenderTerms?[] Tenders(Table requests)
    {
        int[] rows = [.. TenderColumns.Where(requests.Has).SelectMany(requests.PresentRows).Distinct().Order()];
        var tenders = new CreditCore.TenderTerms?[requests.RowCount];
        if (rows.Length > 0)
        {
            var bids = requests.Select(rows);
            var (values, bidders) = (
                Array.ConvertAll(TenderColumns, name => bids.Numbers(name)),
                bids.Wholes(TenderColumns[2], 1)
            );
            foreach (var (k, row) in rows.Index())
            {
                tenders[row] = new(values[0][k], values[1][k], bidders[k], values[3][k], values[4][k]);
            }
        }

        return tenders;
    }

    private BondDecision[] Decide(CreditCore.BondBook book, Table requests, string[] names)
    {
        var appetite = options.Appetite ?? throw new InputException("Requests need a risk appetite.") { Setting = "Allowance" };
        var codes = Categories.Read(requests, columns.Contractor).Recode(names).Codes;
        var (exposures, chances, years) = (
            requests.Numbers(columns.Exposure),
            requests.Numbers("probability"),
            requests.Numbers("years")
        );
        ImmutableArray<CreditCore.RequestedBond> asked =
        [
            .. Tenders(requests)
                .Select(
                    (tender, row) => new CreditCore.RequestedBond(codes[row], exposures[row], chances[row], years[row], tender)
                ),
        ];
        var decisions = Interop.OnTable(requests, ColumnOf, () => CreditCore.RiskAppetite.decide(appetite.ToCore(), book, asked));
        BondDecision[] answers =
        [
            .. decisions.Select(
                (own, row) =>
                    new BondDecision(
                        names[codes[row]],
                        exposures[row],
                        own.Verdict == CreditCore.Verdict.Accepted,
                        Reason(own),
                        own
                    )
            ),
        ];
        if (
            Array.FindIndex(answers, own => own.Accepted && own.Decision.AddedCapital > 1.05 * own.Decision.AllowanceLeft)
            is >= 0
                and var large
        )
        {
            warnings.Add(
                new(
                    WarningKind.DominantRow,
                    $"The request in row {requests.RowNumber(large)} is accepted, but adds {Show.Figure(answers[large].Decision.AddedCapital)} of capital, more than its allowance. "
                        + "The allowance counts premiums alone, and only a limit on the book sees the two largest exposures."
                )
            );
        }

        return answers;
    }
}
