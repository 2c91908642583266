using NonLife.Data;

namespace NonLife.Facade.Tests;

public static class FormulaTests
{
    private static readonly Table Rows = Samples.Csv(
        """
        x,zone,region,day,sum insured
        1,10,north,2023-01-01,0
        2,2,south,2024-07-02,5
        4,2,west,2023-01-01,7
        """
    );

    [Test("", "")]
    [Test("x + region", "x region=south region=west")]
    [Test("factor(zone) + log(x) + x + x", "zone=10 log(x) x")]
    [Test("x*region", "x region=south region=west x:region=south x:region=west")]
    [Test("x:region", "x:region=north x:region=south x:region=west")]
    [Test("(x + zone):log1p(`sum insured`)", "x:log1p(sum insured) zone:log1p(sum insured)")]
    [Test("season(day, 2)", "sin1(day) cos1(day) sin2(day) cos2(day)")]
    public static void Terms_expand_as_in_R(string formula, string columns) =>
        Assert.Equal(columns, string.Join(" ", Design.Learn(formula, Rows).ColumnNames));

    [Test]
    public static void The_matrix_holds_each_terms_values()
    {
        double[][] expected =
        [
            [0, Math.Log(2), Math.Log(4)],
            [0, 0, 0],
            [1, -1, 1],
            [1, 0, 0],
            [0, 2, 0],
            [0, 0, 4],
        ];
        var actual = Design.Learn("log(x) + season(day) + x:region", Rows).Apply(Rows);
        Assert.Equal(expected.SelectMany(column => column), actual.SelectMany(column => column), (left, right) =>
            Math.Abs(left - right) < 1e-15
        );
    }

    [Test]
    public static void New_rows_are_coded_with_the_stored_levels() =>
        Assert.Equal([0.0, 1.0], Design.Learn("region", Rows).Apply(Samples.Csv("region\nwest")).Select(column => column[0]));

    [Test]
    public static void An_unseen_level_is_named()
    {
        var error = Assert.Throws<InputException>(() => Design.Learn("region", Rows).Apply(Samples.Csv("region\nwest\neast")));
        Assert.Equal((2, "region", "east"), (error.Row, error.Column, error.Value));
    }

    [Test("x +", "expected the name")]
    [Test("y ~ x", "right-hand side")]
    [Test("x - 1", "cannot be subtracted")]
    [Test("sqrt(x)", "no function 'sqrt'")]
    [Test("log(`sum insured`)", "row 1")]
    [Test("day", "season(day)")]
    public static void A_fault_is_explained(string formula, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Design.Learn(formula, Rows).Apply(Rows)).Message);
}
