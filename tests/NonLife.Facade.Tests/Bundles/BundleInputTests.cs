namespace NonLife.Facade.Tests;

public static class BundleInputTests
{
    private const string Panel = "policy,year,a,b,x,paid\nA,2020,1,0,1,10\nA,2021,0,0,2,0\nB,2020,2,0,4,30\n";

    [Test("A,2020,0,1,1,0", "", "row 4 (line 5), column 'policy': 'A' comes twice in the period '2020': see row 1")]
    [Test("B,2021,-1,1,1,0", "", "row 4 (line 5), column 'a': '-1' is negative")]
    [Test("B,2021,0.5,1,1,0", "", "row 4 (line 5), column 'a': '0.5' is not a whole number")]
    [Test("B,2021,#N/A,1,1,0", "", "row 4 (line 5), column 'a'")]
    [Test("B,2021,,1,1,5", "--amounts paid,x", "row 4 (line 5), column 'paid': '5' is an amount in a row without a claim")]
    [Test("B,2021,0,0,1,0", "", "'b' has no claims")]
    [Test("B,last year,0,1,1,0", "", "row 4 (line 5), column 'year'")]
    [Test("B,2021,0,1,0,0", "--exposure x", "row 4 (line 5), column 'b': '1' stands in a row whose exposure is 0")]
    [Test("B,2021,0,1,-1,0", "--exposure x", "row 4 (line 5), column 'x': '-1' is not a positive exposure")]
    [Test("B,2021,0,1,,0", "--exposure x", "row 4 (line 5), column 'x': the value is missing")]
    [Test("B,2021,0,1,-1,0", "--prior-rates x", "row 4 (line 5), column 'x': '-1' is not a positive rate")]
    [Test("B,2021,0,1,1,0", "--prior-rates x --margins zero-gamma", "See --prior-rates")]
    [Test("B,2021,0,1,1,0", "--rotations 45", "See --rotations")]
    [Test("B,2021,0,1,1,0", "--cost-trend", "needs a column of amounts")]
    [Test("B,2021,0,1,1,0", "--most-factor 2", "See --holdout")]
    [Test("B,2021,0,1,1,5", "--amounts paid,x", "row 4 (line 5), column 'paid': '5' is an amount in a row without a claim")]
    [Test("B,2021,1,1,1,", "--amounts paid,x --drop-incomplete", "row 4 (line 5), column 'paid': '' is no amount")]
    [Test("B,2021,0,1,1,0", "--amounts paid,", "cannot mix money and claims")]
    [Test("B,2021,0,1,1,0", "--formula x+b", "'b' is an outcome")]
    [Test("B,2021,0,1,1,0", "--margins nb,nb,nb", "3 values for 2 risks")]
    [Test("B,2021,0,1,1,0", "--margins gamma", "row 2 (line 3), column 'a': '0' is not positive")]
    [Test("B,2021,0,1,1,0", "--holdout 2022", "no period of the panel")]
    [Test("B,2021,0,1,1,0", "--holdout 2020", "nothing is left to fit")]
    [Test("B,2021,0,1,1,0", "--deductible 5", "See --holdout")]
    [Test("B,2021,0,1,1,0", "--coordinates x", "two columns")]
    public static void A_bad_panel_or_flag_is_refused_with_its_place(string row, string flags, string cause)
    {
        using var folder = new Folder();
        Run.Of([
                .. BundleSamples.FitCommand(folder.Write("panel.csv", Panel + row), "a,b"),
                .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ])
            .Refused(cause);
    }

    [Test("P001,shop,400\nP001,shop,500", "", "row 2 (line 3), column 'policy': 'P001' comes twice")]
    [Test("P001,farm,400", "", "row 1 (line 2), column 'kind'")]
    [Test("P001,shop,1e30", "", "row 1 (line 2), column 'policy': 'P001' cannot be priced")]
    [Test("P001,shop,400", "--costs 1,2", "See --costs")]
    [Test("P001,shop,400", "--retain 50", "See --retain")]
    [Test("P001,shop,400", "--deductible 10 --limit 5", "See --limit")]
    [Test("P001,shop,400", "--claim-deductible 10 --claim-limit 5", "See --claim-limit")]
    [Test("P001,shop,400", "--claim-deductible -1", "See --claim-deductible")]
    [Test("P001,shop,400", "--least-factor 1.2", "See --least-factor")]
    [Test("P001,shop,400", "--most-factor 0.8", "See --most-factor")]
    [Test("P001,shop,400", "--least-factor 1 --most-factor 1 --rebalance uncapped", "Widen the bounds")]
    public static void A_bad_renewal_or_flag_is_refused_with_its_place(string rows, string flags, string cause)
    {
        using var folder = new Folder();
        Run.Of([
                .. BundleSamples.PriceCommand(folder.Write("next.csv", $"policy,kind,value\n{rows}")),
                .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ])
            .Refused(cause);
    }
}
