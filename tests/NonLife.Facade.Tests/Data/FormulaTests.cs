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
    [Test("sqrt(x) + I( x^2/zone ) + log(x+1)", "sqrt(x) I(x^2/zone) log(x + 1)")]
    [Test("spline(log(x), 2) + poly(zone, 1)", "spline1(log(x)) spline2(log(x)) poly1(zone)")]
    [Test(
        "ns(x, df = 2):relevel(region, ref = 'west')",
        "spline1(x):region=west spline2(x):region=west spline1(x):region=north spline2(x):region=north spline1(x):region=south spline2(x):region=south"
    )]
    [Test("cut(x, 1, 2) + relevel(zone, 10)", "x=(1,2] x=(2,inf) zone=2")]
    [Test("relevel(cut(x, breaks = c(-Inf, 1, 2, Inf)), \"(1, 2]\")", "x=(-inf,1] x=(2,inf)")]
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

    [Test("I(-x^2)", -1, -4, -16)]
    [Test("I(2^x^2 / 2 * 3)", 3, 24, 98304)]
    [Test("I(x - zone - 1)", -10, -1, 1)]
    [Test("I((x >= 2) * 1e1 + .5)", 0.5, 10.5, 10.5)]
    [Test("pmin(x, `sum insured`)", 0, 2, 4)]
    public static void Arithmetic_has_the_precedence_of_R(string formula, double first, double second, double third) =>
        Assert.Equal([first, second, third], Design.Learn(formula, Rows).Apply(Rows).Single());

    [Test]
    public static void A_spline_keeps_the_knots_that_it_learnt_and_is_straight_beyond_them()
    {
        var design = Design.Learn("spline(`x`, 2)", Rows);
        Assert.Equal("spline(`x`, knots = c(2), range = c(1, 4))", design.Formula);
        var columns = Design.Restore(design.Formula, design.Levels).Apply(Samples.Csv("x\n1\n2\n3\n4\n5\n6"));

        // The natural spline through (1, 0), (2, 1) and (4, 0) has the curvature -1.5 at 2, and the slope -1 from 4 on.
        Assert.Equal([0, 1, 0.875, 0, -1, -2], columns[0], (left, right) => Math.Abs(left - right) < 1e-14);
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
    [Test("tanh(x)", "no function 'tanh'")]
    [Test("x^2", "inside I()")]
    [Test("I(2 + 3)", "names no column")]
    [Test("sqrt(x - 2)", "row 1")]
    [Test("I(log(x - 2) > 0)", "undefined")]
    [Test("I(x/`sum insured`)", "other cells")]
    [Test("spline(x)", "degrees of freedom")]
    [Test("spline(x, knots = c(9))", "within its values")]
    [Test("spline(I(0 * x), 2)", "constant")]
    [Test("poly(x, 0)", "from 1 to 10")]
    [Test("cut(x, 3, 2)", "must increase")]
    [Test("cut(x, 2, 3)", "band (2,3]")]
    [Test("relevel(region, \"east\")", "no level 'east'")]
    [Test("random(region):x", "interaction")]
    [Test("log(`sum insured`)", "row 1")]
    [Test("day", "season(day)")]
    public static void A_fault_is_explained(string formula, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Design.Learn(formula, Rows).Apply(Rows)).Message);
}
