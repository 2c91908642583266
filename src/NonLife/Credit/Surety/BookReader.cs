using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds a book of bonds to the core.</summary>
internal sealed class BookReader(Table table, CapitalOptions options, List<ModelWarning> warnings)
{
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
        var starts = table.Dates(columns.StartDate);
        var ends = Array.ConvertAll(table.EndDates(columns.EndDate), end => end?.Year == DateOnly.MaxValue.Year ? null : end);
        var bonds = table
            .Source.Execution.MapRows(table.RowCount, row =>
                ends[row] is { } end
                    ? new(held.Codes[row], exposures[row], premiums[row], Years(starts[row]), Years(end))
                    : CreditCore.BondBookModule.openEnded(
                        options.OpenYears ?? 1,
                        held.Codes[row],
                        exposures[row],
                        premiums[row],
                        Years(starts[row])
                    )
            )
            .Freeze();
        var (ceded, claims) = (
            Ceded(table),
            new CreditCore.OutstandingClaims(options.Reserves, options.Parameters.ReserveDeviation)
        );
        CreditCore.OtherPremiums other = new(options.PlannedPremium ?? 0, options.PlannedLaterPremium, options.LastPremium);
        var rowsByContractor = held.RowsByLevel();
        var (book, doubts) = table.Source.Execution.Both(
            _ =>
                Interop.OnTable(table, columns.OfField, () =>
                    CreditCore.BondBookModule.net(options.Parameters.ToCore(), other, claims, ceded, bonds)
                ),
            _ => LevelCheck.Warnings(columns.Contractor, names).Concat(Doubts(bonds, premiums, ends, rowsByContractor)).ToArray()
        );
        warnings.AddRange(doubts);
        return new(table)
        {
            Requirement = book.Requirement,
            Volumes = book.Volumes,
            Parameters = options.Parameters,
            Bonds = book.Parts,
            Contractors = Contractors(book, held, rowsByContractor),
            Decisions = requests is null
                ? []
                : new RequestReader(requests, options, warnings).Decide(book, names, Ceded(requests)),
            Claims = claims,
            IsNet = ceded.Any(share => share > 0),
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

    /// <summary>The next 12 months make exactly a year, with or without a leap day.</summary>
    private double Years(DateOnly date) =>
        (double)(date.DayNumber - options.Valuation.DayNumber)
        / (options.Valuation.AddYears(1).DayNumber - options.Valuation.DayNumber);

    /// <summary>Each row's quota share. Where the setting names no column of the requests, a column "ceded" of their own comes before it.</summary>
    private ImmutableArray<double> Ceded(Table rows)
    {
        const string Usual = "ceded";
        var text = columns.Ceded switch
        {
            { } named when rows == table || rows.Has(named) => named,
            _ when rows.Has(Usual) => Usual,
            { } share when !table.Has(share) => share,
            _ => null,
        };
        if (text is null)
        {
            return new double[rows.RowCount].Freeze();
        }

        ColumnOrAmount source = new(rows, text, nameof(columns.Ceded));
        var shares = source.Bounds(0, "nothing ceded");
        var isOtherUnit = ColumnOrAmount.IsInOtherUnit(shares, 1);
        source.RefuseWhere(
            row => shares[row] is < 0 or > 1,
            _ => new("is not a ceded share from 0 to 1", ". If it is in per cent, divide it by 100.") { HasMeaning = isOtherUnit }
        );
        return shares.Freeze();
    }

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

    private IEnumerable<ModelWarning> Doubts(
        ImmutableArray<CreditCore.WrittenBond> bonds,
        double[] premiums,
        DateOnly?[] ends,
        int[][] rowsByContractor
    )
    {
        var dear = table.RowsWhere(row => premiums[row] > bonds[row].Exposure && bonds[row].Exposure > 0);
        var later = table.RowsWhere(row => bonds[row].Start > 0).Length;
        var open = table.RowsWhere(row => ends[row] is null);
        var repeats = Repeats(bonds, rowsByContractor);
        (bool Holds, string Message)[] doubts =
        [
            (
                open.Length > 0 && options.OpenYears is null,
                $"The book has {Wording.Count(open.Length, "bond")} without an end, the first in row {(open is [var firstOpen, ..] ? table.RowNumber(firstOpen) : 0)}. "
                    + "Such a bond counts with its whole exposure, its premium is taken as that of one year, and it is taken to stay for one more. Give the years as --open-years."
            ),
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
}
