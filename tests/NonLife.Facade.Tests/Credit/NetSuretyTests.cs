using NonLife.Credit;

namespace NonLife.Facade.Tests;

/// <summary>Reinsurance, open-ended bonds and the Italian rules in requests.</summary>
public static class NetSuretyTests
{
    private const string Book = "contractor,exposure,premium,start_date,end_date,ceded\nA,1000,20,2024-01-01,2027-01-01,0.5\n";

    private static readonly BondPricing Pricing = new(0.1, 0.06, 0.3);
    private static readonly CapitalOptions Usual = new() { Valuation = new(2025, 12, 31), PlannedPremium = 0 };
    private static readonly Bond[] Bonds = [new("A", 1e6, 3e4, new(2024, 12, 31), new(2027, 12, 31))];

    [Test(null, 0)]
    [Test(3.0, 24)]
    public static void An_open_ended_bond_earns_its_premium_each_year(double? years, double later)
    {
        var capital = Surety.Capital([Bond.OpenEnded("A", 1000, 12, new(2010, 5, 1))], Usual with { OpenYears = years });
        Assert.Equal(
            [12, 12, later, 1000],
            new[]
            {
                capital.Volumes.LastPremium,
                capital.Volumes.NextPremium,
                capital.Volumes.LaterPremium,
                capital.Volumes.LargestTwo,
            }.Select(volume => Math.Round(volume, 9))
        );
        Assert.Equal(
            years is null,
            capital.Warnings.Any(warning => warning.Message.Contains("1 bond without an end, the first in row 1"))
        );
    }

    [Test]
    public static void A_blank_end_is_open_and_the_headline_says_what_the_figure_is()
    {
        var output = Run.On(
                Book + "B,4000,12,2020-01-01,,0",
                "surety",
                "capital",
                "{}",
                "--valuation",
                "2025-12-31",
                "--reserves",
                "10"
            )
            .Succeeded()
            .Output;
        Assert.Matches(
            "^Solvency II capital for non-life underwriting risk: .*, net of reinsurance and with reserve risk",
            output
        );
        Assert.Matches(@"Default of the largest two +4,500 ", output);
    }

    [Test]
    public static void A_ceded_request_adds_the_capital_of_its_net_part()
    {
        Models.Credit.Decision Decide(BondRequest request) =>
            Surety.Capital(Bonds, Usual with { Appetite = new(Pricing, 2e4), Reserves = 5e4 }, [request]).Decisions[0].Decision;
        var (ceded, small) = (Decide(new("B", 2e6, 0.1, 3) { Ceded = 0.75 }), Decide(new("B", 5e5, 0.1, 3)));
        Assert.Equal(
            (small.AddedCapital, 4 * small.Premium, 4 * small.MostExposure),
            (ceded.AddedCapital, ceded.Premium, ceded.MostExposure)
        );
        Assert.Equal(0, Decide(new("B", 1e9, 0.1, 3) { Ceded = 1 }).AddedCapital);
    }

    [Test("qs", "qs")]
    [Test("0.2", "ceded")]
    [Test("qs", "ceded")]
    public static void A_request_keeps_its_own_share_however_the_books_is_given(string setting, string column)
    {
        using var folder = new Folder();
        var book = Data.Table.Read(folder.Write("book.csv", Book.Replace("ceded", "qs")));
        var requests = Data.Table.Read(
            folder.Write("requests.csv", $"contractor,exposure,probability,years,{column}\nB,5000,0.1,3,1\n")
        );
        var capital = Surety.Capital(
            book,
            Usual with
            {
                Appetite = new(Pricing, 10),
                Columns = new() { Ceded = setting },
            },
            requests
        );
        Assert.Equal(0, capital.Decisions[0].Decision.AddedCapital);
    }

    [Test]
    public static void A_smaller_performance_bond_is_less_likely_to_be_refused()
    {
        double Breach(BondRule rule) =>
            Surety
                .Capital(
                    Bonds,
                    Usual with
                    {
                        Appetite = new(Pricing, 1500),
                    },
                    [new("B", 2e4, 0.01, 0.5, new(1.4e6, 1e6, 10, 0.15, 5) { Rule = rule })]
                )
                .Decisions[0]
                .Decision.BreachProbability!.Value;
        Assert.InRange(Breach(new() { DigitalBond = true }), 0.01, Breach(new()) - 0.01);
        Assert.Equal(0, Breach(new() { BelowThreshold = true }));
    }

    [Test]
    public static void Under_the_threshold_the_lowest_bid_pays_for_a_flat_bond_and_the_bid_bond_is_small()
    {
        BondRule below = new() { BelowThreshold = true, SmallFirm = true };
        Assert.Equal(500 / (1 - 0.05 * 0.15 * 0.1 / 0.64), Surety.SustainableBids(Pricing, 0.15, 900, 500, below)!.Lower, 1e-9);
        Assert.Equal(0, Surety.BidBond(Pricing, 0.1, 900, 5, below, rate: 0).Price);
        Assert.Contains(
            "under the EU threshold",
            Assert.Throws<InputException>(() => Surety.BidBond(Pricing, 0.1, 900, 5, below, rate: 0.02)).Message
        );
    }

    [Test("B,1000,20,2024-01-01,2027-01-01,50", "", "row 2 (line 3), column 'ceded': '50' is not a ceded share")]
    [Test("B,1000,20,2024-01-01,,0", "--open-years 0", "See --open-years")]
    [Test("B,1000,20,2024-01-01,open,0", "", "leave the cell blank")]
    [Test("", "--reserves=-1", "outstanding claims")]
    public static void A_bad_bond_or_setting_is_refused(string row, string flags, string cause) =>
        Run.On(
                Book + row,
                [
                    "surety",
                    "capital",
                    "{}",
                    "--valuation",
                    "2025-12-31",
                    .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
                ]
            )
            .Refused(cause);
}
