namespace NonLife.Facade.Tests;

public static class CreditInputTests
{
    private const string Factors = "factor,variance\nA,0.2\nB,0.3\n";
    private const string Portfolio = "obligor,exposure,lgd,pd,A,B\nx,100,0.5,0.01,0.5,0.5\n";
    private const string Series = "period,cluster,obligors,defaults\n2020Q1,a,100,1\n2020Q1,b,100,0\n2020Q2,a,100,3\n";

    [Test("y,100,0.5,0.01,1.2,0", "A", "not a weight")]
    [Test("y,100,0.5,0.01,0.7,0.6", "B", "weights past 1, to 1.3")]
    [Test("y,100,0.5,0.01,-0.1,0", "A", "not a weight")]
    [Test("y,-100,0.5,0.01,0,0", "exposure", "negative")]
    [Test("y,100,45,0.01,0,0", "lgd", "per cent")]
    [Test("y,100,0.5,-0.01,0,0", "pd", "negative")]
    [Test("y,100,0.5,0.01,0.5,", "B", "missing")]
    public static void A_bad_obligor_is_refused_with_its_place(string row, string column, string cause) =>
        Loss(Portfolio + row, Factors).Refused("portfolio.csv, row 2 (line 3)", $"column '{column}'", cause);

    [Test("A,0.2\nB,-0.3", "factors.csv, row 2 (line 3), column 'variance'")]
    [Test("A,0.2\nB,0.3\na,0.1", "factors.csv, row 3 (line 4), column 'factor'")]
    [Test("A,0.2", "'B' holds weights of an unknown factor")]
    [Test("A,0.2\nB,0.3\nC,0.1", "no column of weights for the factor 'C'")]
    public static void A_bad_or_unknown_factor_is_refused(string rows, string cause) =>
        Loss(Portfolio, $"factor,variance\n{rows}").Refused(cause);

    [Test]
    public static void An_odd_cell_does_not_hide_an_unknown_factor() =>
        Loss(Portfolio + "y,100,0.5,0.01,0.5,-", "factor,variance\nA,0.2").Refused("'B' holds weights of an unknown factor");

    [Test]
    public static void A_simulation_that_misses_a_rare_large_loss_says_so() =>
        Assert.Contains(
            "miss rare, large losses",
            Loss(
                    Portfolio + "y,1000000,1,1e-7,0,0\nz,1,1,20,0,0\nw,1e7,1,1e-6,0,0",
                    Factors,
                    "--scenarios",
                    "4000",
                    "--levels",
                    "0.9",
                    "--unit",
                    "100"
                )
                .Succeeded()
                .Output
        );

    [Test]
    public static void A_constant_series_has_no_factor_and_no_variance_to_keep()
    {
        using var folder = new Folder();
        var rows = string.Concat(Enumerable.Range(1, 11).Select(period => $"{period},flat,0.013\n"));
        var command = CreditSamples.CalibrateCommand(folder.Write("series.csv", "period,cluster,rate\n" + rows));
        Assert.Equal("[]", Run.Of([.. command, "--json"]).Json["variances"]!.ToJsonString());
        Run.Of([.. command, "--keep-variances"]).Refused("cluster 'flat'", "Merge");
    }

    [Test]
    public static void A_column_that_is_no_factor_can_be_ignored() =>
        Assert.Equal(
            0.5,
            (double)Loss(Portfolio, "factor,variance\nA,0.2", "--ignore", "b", "--json").Json["expectedLoss"]!,
            1e-12
        );

    [Test("--unit 0.000001", "fits. See --unit")]
    [Test("--unit 0", "positive")]
    [Test("--levels 99.5", "between 0 and 1")]
    [Test("--stress C=2", "no factor 'C'")]
    [Test("--stress A@2", "level")]
    [Test("--stress A", "S1=2.5")]
    [Test("--model bernoulli", "--scenarios")]
    [Test("--scenarios -5", "--scenarios")]
    [Test("--scenarios 100 --autocorrelation 0.5", "--periods")]
    [Test("--scenarios 100 --periods 2 --autocorrelation 1", "--autocorrelation")]
    [Test("--group-by region", "no column 'region'")]
    public static void A_bad_flag_is_refused_with_its_remedy(string flags, string remedy) =>
        Loss(Portfolio, Factors, flags.Split(' ')).Refused(remedy);

    [Test(
        "2020Q2,b,100,101",
        "row 4 (line 5), column 'defaults': '101' is more defaults than the row's obligors, who number 100"
    )]
    [Test("2020Q2,b,100,100", "no survivor")]
    [Test("2020Q2,b,100,-1", "negative")]
    [Test("2020Q2,b,0,0", "column 'obligors'")]
    [Test("2020Q2,b,100,0", "cluster 'b' has no default")]
    [Test("", "period '2020Q2' is missing for the cluster 'b'")]
    [Test("2020Q2,a,100,2", "'a' comes twice in one period, '2020Q2': see row 3")]
    [Test("2020Q2,b,100,2\n2020Q4,a,100,2\n2020Q4,b,100,2", "missing between '2020Q2' and '2020Q4'")]
    public static void A_bad_series_is_refused_with_its_place(string rows, string cause)
    {
        using var folder = new Folder();
        Run.Of(CreditSamples.CalibrateCommand(folder.Write("series.csv", Series + rows))).Refused("series.csv", cause);
    }

    private static Run Loss(string portfolio, string factors, params string[] flags)
    {
        using var folder = new Folder();
        return Run.Of([
            .. CreditSamples.LossCommand(folder.Write("portfolio.csv", portfolio), folder.Write("factors.csv", factors)),
            .. flags,
        ]);
    }
}
