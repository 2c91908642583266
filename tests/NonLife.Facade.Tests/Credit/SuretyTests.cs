using NonLife.Credit;
using NonLife.Examples;
using Verdict = NonLife.Models.Credit.Verdict;

namespace NonLife.Facade.Tests;

public static class SuretyTests
{
    private const string Book = "contractor,exposure,premium,start_date,end_date\nA,1000,20,2025-01-01,2027-01-01\n";

    private static readonly BondPricing Pricing = new(0.1, 0.06, 0.3);
    private static readonly DateOnly Today = new(2027, 7, 1);
    private static readonly Tender Keen = new(
        StartingPrice: 1400,
        Cost: 1000,
        Bidders: 50,
        PerformanceProbability: 0.15,
        PerformanceYears: 5
    );

    [Test]
    public static void Quotes_follow_the_Italian_rule()
    {
        var quote = Surety.PerformanceBond(Pricing, 0.15, 1.3, 1.04);
        Assert.Equal(
            [0.2, 0.208, 0.004875],
            new[] { quote.Rate, quote.Exposure, quote.Price }.Select(own => Math.Round(own, 12))
        );
        Assert.Equal(1.3e-6, Surety.BidBond(Pricing, 0.008, 1.3, 25).Price, 1e-18);
        Assert.Equal(1.2 * 0.836538224507828, Surety.SustainableBids(Pricing, 0.15, 1.2, 1)!.Lower, 1e-12);
        Assert.Null(Surety.SustainableBids(Pricing, 0.15, 1.002, 1));
    }

    [Test]
    public static void Exposures_are_summed_by_contractor_and_expired_bonds_count_only_as_past_premium()
    {
        Bond[] book =
        [
            new("A", 500, 12, Today, Today.AddYears(1)),
            new("A", 400, 0, Today, Today.AddYears(1)),
            new("B", 650, 0, Today, Today.AddYears(2)),
            new("C", 600, 0, Today, Today.AddYears(2)),
            new("D", 9000, 7, Today.AddMonths(-6), Today),
        ];
        var capital = Surety.Capital(
            book,
            new()
            {
                Valuation = Today,
                PlannedPremium = 0,
                PlannedLaterPremium = 100,
            }
        );
        Assert.Equal(7, capital.Volumes.LastPremium, 1e-12);

        // The third book of the reference case.
        Assert.Equal(163.104339461684, capital.Requirement.Total, 1e-9);
        Assert.Empty(capital.Warnings);
    }

    [Test]
    public static void Each_rule_refuses_with_its_reason()
    {
        Verdict[] Decide(RiskAppetite appetite, params BondRequest[] requests) =>
            [
                .. Surety
                    .Capital(
                        [new Bond("A", 5000, 100, Today, Today.AddYears(5))],
                        new() { Valuation = Today, Appetite = appetite },
                        requests
                    )
                    .Decisions.Select(own => own.Decision.Verdict),
            ];

        RiskAppetite usual = new(Pricing, Allowance: 1);
        BondRequest performance = new("B", 120, 0.15, 5),
            bid = new("B", 28, 0.008, 0.25, Keen);
        Assert.Equal(
            [Verdict.Accepted, Verdict.OverAllowance, Verdict.OverAllowance],
            Decide(usual, performance, performance, performance with { Contractor = "A" })
        );
        Assert.Equal([Verdict.OverLimit], Decide(usual with { Limit = 520 }, performance));
        Assert.Equal(
            [Verdict.OverTolerance, Verdict.NoSustainableBid],
            Decide(usual, bid, bid with { Tender = Keen with { StartingPrice = 1001 } })
        );
        Assert.Equal([Verdict.Accepted], Decide(usual, bid with { Tender = Keen with { StartingPrice = 1100 } }));
        Assert.Equal([Verdict.OverCeiling], Decide(usual with { Ceiling = 1.375 }, bid));
        Assert.Equal([Verdict.Accepted], Decide(usual with { Framework = Framework.Backward }, bid));
    }

    [Test]
    public static void The_example_s_request_is_accepted_at_its_quoted_price()
    {
        var answer = Underwriting.Decide();
        Assert.Equal((true, 4875), (answer.Accepted, Math.Round(answer.Decision.Premium, 6)));
    }

    [Test("B,1000,20,2025-01-01,2024-01-01", "column 'end_date': '2024-01-01' is not after the bond's start")]
    [Test("B,-5,20,2025-01-01,2026-01-01", "column 'exposure': '-5' is not an amount")]
    public static void A_bad_bond_is_refused_with_its_row(string row, string cause) =>
        Run.On(Book + row, "surety", "capital", "{}", "--valuation", "2025-12-31").Refused("row 2 (line 3)", cause);

    [Test("a,20,1000,2025-01-01,2026-01-01", "'A' and 'a' count as different")]
    [Test("B,20,1000,2025-01-01,2026-01-01", "The premium is above the exposure in 1 row")]
    [Test("B,100,2,2027-01-01,2028-01-01", "1 bond with a start after the valuation date")]
    [Test("A,1000,20,2025-01-01,2027-01-01", "1 bond with the contractor, amounts and dates of an earlier row")]
    [Test("", "run-off")]
    public static void A_book_that_may_mislead_is_warned_of(string row, string warning) =>
        Assert.Contains(
            warning,
            Run.On(Book + row, "surety", "capital", "{}", "--valuation", "2025-12-31", "--json").Succeeded().Output
        );

    [Test("A,10,15,5,", "0.3", "column 'probability': '15' is not a chance")]
    [Test("A,10,0.1,5,1400", "0.3", "there is no column 'cost'")]
    [Test("A,10,0.1,5,", "0.94", "their sum must be under 1. See --expense-ratio")]
    public static void A_bad_request_is_refused(string row, string expenses, string cause) =>
        Run.On(
                "contractor,exposure,probability,years,starting_price\n" + row,
                "surety",
                "capital",
                Repository.Example("bonds.csv"),
                "--valuation",
                "2025-12-31",
                "--requests",
                "{}",
                "--allowance",
                "5",
                "--lgd",
                "0.1",
                "--cost-of-capital",
                "0.06",
                "--expense-ratio",
                expenses
            )
            .Refused(cause);

    [Test]
    public static void Capital_is_nearly_in_proportion_to_the_loss_given_default()
    {
        static double Capital(string market) =>
            (double)
                Run.On(market, "surety", "tenders", "{}", "--scenarios", "10", "--json").Json["regimes"]![0]!["capital"]![
                    "value"
                ]!;
        Assert.Equal(2.3 / 0.748, Capital("""{ "pricing": { "lossGivenDefault": 0.1 } }""") / Capital("{}"), 0.1);
    }

    [Test("""{ "regimes": [{ "name": "strict" }] }""", "cannot be 'strict'. The nearest are")]
    [Test("""{ "tender": 5 }""", "the key 'tender' is unknown. The nearest are 'tenders'")]
    [Test("""{ "quarters": 12 }""", "outlast a performance bond, must be from 21")]
    [Test("""{ "factorVariances": [1] }""", "Cluster 1 needs 2 weights")]
    [Test("""{ "bidBondRates": [{ "rate": 0.02, "share": 0.5 }] }""", "They sum to 0.5")]
    public static void A_bad_market_is_refused(string market, string cause) =>
        Run.On(market, "surety", "tenders", "{}").Refused(cause);
}
