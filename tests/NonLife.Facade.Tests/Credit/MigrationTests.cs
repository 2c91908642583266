using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

public static class MigrationTests
{
    private const string History = "obligor,date,rating\n1,2020-01-01,A\n2,2020-01-01,B\n2,2021-06-01,D\n1,2022-03-01,B\n";

    private static readonly MigrationOptions Usual = new() { Default = ["D"], Withdrawn = ["NR"] };

    private static RatingRecord[] Records
    {
        get
        {
            var table = Table.Read(Repository.Example("ratings.csv"));
            return
            [
                .. table
                    .GetTexts("obligor")
                    .Zip(table.GetDates("date"), table.GetTexts("rating"))
                    .Select(row => new RatingRecord(row.First, row.Second, row.Third)),
            ];
        }
    }

    [Test]
    public static void The_matrix_feeds_the_calibration_and_both_classic_models()
    {
        var (loss, fiveYears, value) = Migrating.Run();
        var matrix = RatingMigration.Estimate(Records, Usual with { Ratings = fiveYears.States }).Matrix;
        Assert.Equal(0.45 * 125_250_000 * matrix.DefaultProbabilities[2], loss.ExpectedLoss, 1e-3);
        Assert.Equal(matrix.Power(5).DefaultProbabilities[2], fiveYears.DefaultProbabilities[2], 0.005);
        Assert.Equal(
            100 * matrix.Rows[2].Zip([104, 103, 100, 95, 80, 45], (chance, worth) => chance * worth).Sum(),
            value.Mean,
            1e-8
        );
    }

    [Test]
    public static void CreditMetrics_refuses_ratings_whose_order_is_unknown_even_from_a_file()
    {
        var matrix = RatingMigration.Estimate(Records, Usual).Matrix;
        Assert.All([matrix, matrix.Power(2), TransitionMatrix.FromJson(matrix.ToJson())], unordered =>
            Assert.Contains(
                "from the best down",
                Assert.Throws<InputException>(() => new CreditMetrics(unordered).Thresholds("BB")).Message
            )
        );
    }

    [Test]
    public static void A_rating_that_is_left_within_days_keeps_its_generator()
    {
        RatingRecord[] fast = [new("X", new(2020, 1, 1), "CC"), new("X", new(2020, 1, 6), "D"), .. Records];
        var json = RatingMigration.Estimate(fast, Usual with { Method = MigrationMethod.Duration }).Matrix.ToJson();
        var matrix = TransitionMatrix.FromJson(json);
        Assert.All(
            matrix.Power(5).DefaultProbabilities.Zip(new JarrowLandoTurnbull(matrix).Continuous(5).DefaultProbabilities),
            pair => Assert.Equal(pair.First, pair.Second, 1e-10)
        );
        Assert.Contains(
            "not that of the matrix",
            Assert.Throws<InputException>(() => TransitionMatrix.FromJson(json.Replace("-73.05", "-3.05"))).Message
        );
    }

    [Test]
    public static void A_saved_matrix_opens_whole()
    {
        var matrix = TransitionMatrix.Load(Repository.Reference("model-files/transition-matrix-2.json"));
        Assert.Equal(["A", "B", "D"], matrix.States);
        Assert.Equal([0, 1], matrix.DefaultProbabilities.Select(Math.Ceiling));
        Assert.Equal(2, new CreditMetrics(matrix).Thresholds("B").Count);
        Assert.Contains(
            "sums to",
            Assert.Throws<InputException>(() => TransitionMatrix.FromJson(matrix.ToJson().Replace("0.5", "0.6"))).Message
        );
    }

    [Test]
    public static void A_sound_history_gets_no_warning_and_a_doubtful_one_gets_its_cause()
    {
        var records = Records;
        string Doubts(IEnumerable<RatingRecord> rows, MigrationOptions options) =>
            string.Concat(RatingMigration.Estimate(rows, options).Warnings.Select(warning => warning.Message));
        Assert.Equal("", Doubts(records, Usual));
        Assert.Contains("'NR', first in row", Doubts(records, Usual with { Withdrawn = [] }));
        Assert.Contains(
            "'BBBB', first in row 1, is taken as a rating",
            Doubts([new("X", new(2020, 1, 1), "BBBB"), .. records], Usual)
        );
        Assert.Contains("2205-01-01 in row 1 lies far", Doubts([new("X", new(2205, 1, 1), "B"), .. records], Usual));
        Assert.Contains("If the history is incomplete there", Doubts(records, Usual with { Until = new(2026, 10, 31) }));
        Assert.Contains(
            "Nothing was at risk in 'AAA'",
            Doubts(records, Usual with { Ratings = ["AAA", "A", "BBB", "BB", "B", "CCC"] })
        );
    }

    [Test("3,2020-01-01,BB", "--ratings A,B", "row 5 (line 6), column 'rating': 'BB' is an unknown rating")]
    [Test("3,2020-13-01,B", "--ratings A,B", "row 5 (line 6), column 'date'")]
    [Test("3,2020-01-01,", "--ratings A,B", "row 5 (line 6), column 'rating'")]
    [Test("", "--withdrawn WR", "no row has 'WR'")]
    [Test("", "--withdrawn D", "both a default and a withdrawal")]
    [Test("", "--ratings A,B,A", "listed twice")]
    [Test("", "--until 2020-06-30", "Estimate by durations")]
    [Test("", "--until 2019-06-30", "no row is left")]
    public static void A_bad_history_is_refused_with_its_cause(string row, string flags, string cause) =>
        Run.On(History + row, ["credit", "migration", "{}", "--default", "D", .. flags.Split(' ')]).Refused(cause);

    [Test]
    public static void A_frequent_unknown_level_is_not_dropped_as_invalid() =>
        Run.On(
                History + "1,2023-01-01,NR\n2,2023-01-01,NR\n3,2023-01-01,NR",
                "credit",
                "migration",
                "{}",
                "--default",
                "D",
                "--ratings",
                "A,B",
                "--drop-invalid"
            )
            .Refused("'NR' is an unknown rating");
}
