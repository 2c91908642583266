using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Binds the requests for bonds to the core, and words its decisions.</summary>
internal sealed class RequestReader(Table requests, CapitalOptions options, List<ModelWarning> warnings)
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

    /// <summary>Each row's rule, from those of its columns that are there. A blank is no.</summary>
    private ImmutableArray<CreditCore.BondRule> Rules()
    {
        const string Other = "other_reduction";
        bool?[] Flags(string name) =>
            requests.Has(name) ? requests.Optional(name, rows => rows.Flags(name)) : new bool?[requests.RowCount];
        var (below, certified, small, digital) = (
            Flags("below_threshold"),
            Flags("quality_certificate"),
            Flags("small_firm"),
            Flags("digital_bond")
        );
        var other = requests.Has(Other) ? requests.OptionalNumbers(Other) : new double?[requests.RowCount];
        requests.RefuseWhere(
            row => other[row] is < 0 or > CreditCore.BondRuleModule.MostOtherReduction,
            Other,
            new RowFault("is not a reduction from 0 to 0.2")
        );
        return
        [
            .. other.Select(
                (reduction, row) =>
                    new CreditCore.BondRule(
                        below[row] is true,
                        certified[row] is true,
                        small[row] is true,
                        digital[row] is true,
                        reduction ?? 0
                    )
            ),
        ];
    }

    /// <summary>A row with any of a tender's cells is a bid bond, and needs them all.</summary>
    private CreditCore.TenderTerms?[] Tenders()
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

    /// <param name="book">The book.</param>
    /// <param name="names">The contractors, in the order of their numbers.</param>
    /// <param name="ceded">Each request's quota share.</param>
    public BondDecision[] Decide(CreditCore.BondBook book, string[] names, ImmutableArray<double> ceded)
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
            .. Tenders()
                .Select(
                    (tender, row) => new CreditCore.RequestedBond(codes[row], exposures[row], chances[row], years[row], tender)
                ),
        ];
        var rules = Rules();
        var decisions = Interop.OnTable(requests, columns.OfField, () =>
            CreditCore.RiskAppetite.decideNet(appetite.ToCore(), book, ceded, rules, asked)
        );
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
