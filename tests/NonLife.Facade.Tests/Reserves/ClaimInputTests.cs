using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Reserves;

namespace NonLife.Facade.Tests;

/// <summary>The example's histories in both layouts, and with every fault.</summary>
public static class ClaimInputTests
{
    private const string Common =
        "--occurred occurred --reported reported --closed closed --amount paid --components 1 --starts 1 --bootstrap 20 --valuation ";
    private const string EachClaim = Common + "2025-12-31";
    private const string History = EachClaim + " --claim-id claim --as-of as_of";
    private static readonly string[] Lines = File.ReadAllLines(Repository.Example("claim-histories.csv"));
    private static readonly string[] Latest =
    [
        Lines[0],
        .. Lines.Skip(1).GroupBy(line => line.Split(',')[0]).Select(rows => rows.Last()),
    ];

    [Test]
    public static void The_example_in_CSharp_takes_its_count_from_the_IBNR_and_its_triangle_from_the_same_payments()
    {
        using var folder = new Folder();
        var (result, table) = (Booking.FromClaims(folder["reserve.html"]), Table.Read(Repository.Example("claim-histories.csv")));
        var ibnr = Ibnr.Estimate(table, new() { Valuation = result.Valuation, ClaimId = "claim" });
        var triangle = Reserve.FromTriangles(
            table,
            new()
            {
                Origin = "occurred",
                Development = "as_of",
                Amount = "paid",
                Listing = true,
                ClaimId = "claim",
                Period = Mixtures.PeriodLength.Quarter,
            }
        );
        ReserveReferenceTests.Near("count", ibnr.Total.Ibnr, result.UnreportedCount, 1e-6);
        ReserveReferenceTests.Near("triangle", triangle.Reserve, result.Triangle.Reserve!.Value, 1e-12);
        ReserveReferenceTests.Near("by origin", triangle.Reserve, result.Origins.Sum(origin => origin.Triangle!.Value), 1e-12);
        Assert.True(result is { UsesCaseReserves: true, Check.Passed: true, PeriodMonths: 3, Warnings: [] }, result.ToString());
    }

    [Test]
    public static void A_back_test_is_the_reserve_at_that_date_against_the_payments_since()
    {
        var test = On(Lines, History + " --backtest 2024-12-31").Json["backtests"]![0]!;
        var then = On(Lines, Common + "2024-12-31 --claim-id claim --as-of as_of").Json;
        var paidNow = On(Lines, History).Json["origins"]!.AsArray().SkipLast(1).Sum(origin => (double)origin!["paid"]!);
        Assert.Equal((double)then["reserve"]!, (double)test["reserve"]!);
        Assert.Equal(
            then["cashFlows"]!.AsArray().Take(4).Sum(flow => (double)flow!["amount"]!),
            (double)test["predicted"]!,
            1e-6
        );
        Assert.Equal(paidNow - (double)then["paid"]!, (double)test["realised"]!, 1e-6);
    }

    [Test]
    public static void Segments_and_rows_add_to_the_reserve_and_a_discount_is_the_same_by_origin()
    {
        using var folder = new Folder();
        var json = On(Lines, $"{History} --segment lawyer --discount 0.05 --csv {folder["rows.csv"]}").Json;
        var rows = Table.Read(folder["rows.csv"]);
        double Sum(string list, string key) => json[list]!.AsArray().Sum(item => (double)item![key]!);
        Assert.Equal((double)json["reserve"]!, Sum("segments", "reserve"), 1e-5);
        Assert.Equal((double)json["open"]!, rows.GetNumbers("open_reserve").Sum(), 1e-5);
        Assert.Equal((double)json["paid"]!, rows.GetNumbers("paid").Sum());
        Assert.DoesNotContain("case reserves", json["warnings"]!.ToJsonString());
        Assert.Equal((double)json["discountedReserve"]!, Sum("origins", "discountedReserve"), 1.0);
        Assert.InRange((double)json["discountedReserve"]! / (double)json["reserve"]!, 0.9, 0.99);
        Assert.True((double)json["effects"]![0]!["closing"]! < -0.3);
    }

    [Test]
    public static void With_a_row_for_each_claim_what_the_open_ones_have_paid_comes_off()
    {
        var paid = On(Latest, EachClaim + " --incurred incurred").Json;
        var unpaid = On(Latest.Select(line => Cell(line, 3) == "" ? With(line, 6, "") : line), EachClaim).Json;
        Assert.Equal((double)unpaid["open"]! + (double)unpaid["paid"]!, (double)paid["open"]! + (double)paid["paid"]!, 1e-5);
        Assert.True(
            (double)paid["open"]! < (double)unpaid["open"]!
                && (double)paid["caseReserves"]! > 0
                && !(bool)paid["usesCaseReserves"]!
        );
        AssertWarns(paid, "--as-of");
    }

    [Test]
    public static void A_reopened_claim_is_open_and_a_payment_after_a_closing_is_not_lost()
    {
        var (closed, plain) = (
            Array.Find(Lines, line => Cell(line, 3).StartsWith("2022", StringComparison.Ordinal))!,
            On(Lines, History).Json
        );
        var later = With(With(closed, 5, "2025-12-31"), 6, $"{1000 + int.Parse(Cell(closed, 6), null)}");
        var (reopened, paidLate) = (On([.. Lines, With(later, 3, "")], History).Json, On([.. Lines, later], History).Json);
        Assert.Equal(
            (1, 0),
            ((int)reopened["openClaims"]! - (int)plain["openClaims"]!, (int)paidLate["openClaims"]! - (int)plain["openClaims"]!)
        );
        Assert.Equal(
            1000 + (double)plain["triangle"]!["projection"]!["latest"]!,
            (double)paidLate["triangle"]!["projection"]!["latest"]!
        );
    }

    [Test]
    public static void A_book_that_was_once_valued_less_often_is_cut_into_even_periods_or_refused()
    {
        // Before a date only the year ends are kept, and a closing shows at the next of them.
        static IEnumerable<string> Thinned(string until) =>
            Lines.Select(line =>
                string.CompareOrdinal(Cell(line, 5), until) >= 0 ? line
                : Cell(line, 5).EndsWith("12-31", StringComparison.Ordinal) || Cell(line, 3) != ""
                    ? With(line, 5, Cell(line, 5)[..4] + "-12-31")
                : ""
            );

        JsonNode Open(string until, string valuation) =>
            On(Thinned(until), History.Replace("2025-12-31", valuation) + " --incurred incurred").Json;
        var (mixed, yearly) = (Open("2024", "2025-12-31"), Open("2026", "2025-12-31"));
        Assert.Equal((12, (double)yearly["open"]!), ((int)mixed["periodMonths"]!, (double)mixed["open"]!));
        AssertWarns(Open("2023", "2025-09-30"), "less evenly before 2022-12-31");
        On(Thinned("2025"), History.Replace("2025-12-31", "2025-03-31")).Refused("do not lie evenly");
    }

    [Test]
    public static void Closings_that_are_kept_by_month_may_lie_in_the_month_of_the_report() =>
        Assert.All(["", "-01"], day =>
            Assert.Equal(
                (double)On(Latest, EachClaim).Json["open"]!,
                (double)
                    On(
                        Latest.Select(
                            (line, k) => k == 0 || Cell(line, 3) == "" ? line : With(line, 3, Cell(line, 3)[..7] + day)
                        ),
                        EachClaim
                    ).Json["open"]!,
                1e-3
            )
        );

    [Test]
    public static void With_covariates_an_unreported_claim_costs_what_its_kind_does_whatever_the_case_reserves() =>
        Assert.Equal(
            (double)On(Lines, History + " --segment lawyer").Json["unreported"]!,
            (double)On(Lines, History + " --segment lawyer --incurred incurred").Json["unreported"]!
        );

    [Test(3, "2001-01-01", "closed", "before the report")]
    [Test(6, "12 34 x", "paid", "not a number")]
    [Test(5, "2001-03-31", "as_of", "before the report")]
    [Test(0, "", "claim", "missing")]
    public static void A_bad_cell_is_refused_with_its_place(int cell, string text, string column, string cause)
    {
        string[] lines = [.. Lines[..5], With(Lines[5], cell, text), .. Lines[6..]];
        On(lines, History).Refused($"row 5 (line 6), column '{column}'", cause);
        AssertWarns(On(lines, History + " --drop-invalid").Json, "Left out 1 invalid row");
    }

    [Test]
    public static void A_book_that_cannot_be_reserved_is_refused_with_its_cause()
    {
        On(Latest.Select((line, k) => k == 0 ? line : With(line, 3, "")), EachClaim)
            .Refused("column 'closed'", "no claim has closed");
        On([.. Lines, With(Lines[1], 6, "1")], History)
            .Refused($"row {Lines.Length} ", "comes twice for its claim, first in row 1.");
        On(Lines, EachClaim + " --claim-id claim").Refused("comes twice", "--as-of");
        On(Lines, EachClaim + " --as-of as_of").Refused("--claim-id");
        On(Lines, History.Replace("2025-12-31", "2025-11-30")).Refused("Value at 2025-09-30");
        On(Latest, History).Refused("no history");
        On(Latest, EachClaim + " --formula paid").Refused("cannot be a covariate");
        On(Latest, EachClaim + " --inflation 4").Refused("0.04 for 4%");
    }

    [Test]
    public static void A_doubtful_book_is_remarked()
    {
        var closed = Array.FindIndex(Latest, 1, line => Cell(line, 3) != "");
        AssertWarns(On(Latest.Where(line => Cell(line, 3) != ""), EachClaim).Json, "No claim is open");
        AssertWarns(On(Latest[..25], EachClaim).Json, "of the claims have closed");
        AssertWarns(
            On(Latest.Select((line, k) => k == closed ? With(line, 6, "900000000") : line), EachClaim).Json,
            $"The claim in row {closed} makes"
        );
        AssertWarns(On(Latest, Common + "2026-06-30").Json, "No claim has closed since 2025-12-31");
        AssertWarns(
            On(Lines.Where((line, k) => k < 2 || Cell(line, 3) != "" || Cell(line, 0) == Cell(Lines[k - 1], 0)), History).Json,
            "first row well after their report"
        );
        AssertWarns(
            On(
                [
                    .. Lines,
                    .. Latest
                        .Skip(1)
                        .Where(line => Cell(line, 3).StartsWith("2022", StringComparison.Ordinal))
                        .Select(line => With(With(line, 5, "2025-12-31"), 6, "0")),
                ],
                History
            ).Json,
            "after a closing make"
        );
        AssertWarns(On(Lines, History + " --incurred paid").Json, "case reserves are not used");
    }

    [Test]
    public static void An_extract_that_lacks_claims_or_their_last_rows_is_remarked()
    {
        var closings = Latest.ToDictionary(line => Cell(line, 0), line => Cell(line, 3));
        var purged = Lines.Where(line =>
            closings[Cell(line, 0)] is var closed && (closed == "" || string.CompareOrdinal(closed, "2024") > 0)
        );
        AssertWarns(On(purged, History).Json, "Up to 2023-12-31, 0 claims closed");
        AssertWarns(
            On(Latest.Where(line => Cell(line, 3) != ""), Common + "2024-12-31").Noted().Json,
            "No claim stays open beyond 2025-12"
        );
        AssertWarns(
            On(
                [Lines[0], .. Lines.Where(line => Cell(line, 3) == "").Select(line => With(line, 3, closings[Cell(line, 0)]))],
                History
            ).Json,
            "no row in the period of their closing"
        );
    }

    [Test]
    public static void Amounts_that_are_not_totals_so_far_are_remarked()
    {
        // Each row's payments since the last row of its claim whose date passes the test.
        static IEnumerable<string> Since(Func<string, bool> restarts) =>
            Lines[1..]
                .GroupBy(line => Cell(line, 0))
                .SelectMany(rows =>
                    rows.Select(
                        (line, k) =>
                            With(
                                line,
                                6,
                                $"{Amount(line, 6) - rows.Take(k).Where(row => restarts(Cell(row, 5))).Select(row => Amount(row, 6)).LastOrDefault()}"
                            )
                    )
                )
                .Prepend(Lines[0]);

        AssertWarns(
            On(Since(date => date.EndsWith("12-31", StringComparison.Ordinal)), History).Json,
            "must be the total so far"
        );
        AssertWarns(On(Since(_ => true), History + " --incurred incurred").Json, "above their payments");
    }

    [Test]
    public static void Case_reserves_that_would_mislead_their_run_off_are_remarked()
    {
        JsonNode Changed(Func<string, int, bool> test, Func<string, long> incurred, string flags = "") =>
            On(
                Lines.Select((line, k) => k > 0 && test(line, k) ? With(line, 7, $"{incurred(line)}") : line),
                $"{History} --incurred incurred{flags}"
            ).Json;

        AssertWarns(Changed((_, k) => k == 148, line => 100 * Amount(line, 7)), "The claim that begins in row 137");
        AssertWarns(
            Changed((line, k) => Cell(line, 5) == "2025-12-31" && k % 2 == 0, line => Amount(line, 6)),
            "have no case reserve"
        );
        AssertWarns(
            Changed((line, _) => Cell(line, 4) == "no", line => 4 * Amount(line, 7) - 3 * Amount(line, 6), " --segment lawyer"),
            "The case reserves of 'no'"
        );
    }

    [Test]
    public static void Closings_that_are_dated_at_their_years_end_are_those_that_name_the_year()
    {
        double Open(string day) =>
            (double)
                On(
                    Lines.Select((line, k) => k == 0 || Cell(line, 3) == "" ? line : With(line, 3, Cell(line, 3)[..4] + day)),
                    History
                ).Json["open"]!;
        Assert.Equal(Open(""), Open("-12-31"));
    }

    [Test]
    public static void Histories_in_a_triangle_are_remarked_without_their_claims_or_after_their_end()
    {
        static Run Triangle(string flags) =>
            Run.On(
                string.Join('\n', Lines),
                [
                    "reserve",
                    "triangle",
                    "{}",
                    .. $"--listing --origin occurred --development as_of --amount paid --json{flags}".Split(' '),
                ]
            );
        AssertWarns(Triangle("").Noted().Json, "give --claim-id");
        AssertWarns(Triangle(" --claim-id claim --valuation 2026-03-31").Json, "Nothing was paid in the last 90 days");
        Triangle(" --claim-id claim --period month").Refused("periods of 3 months");
    }

    private static long Amount(string line, int place) => long.Parse(Cell(line, place), null);

    private static string Cell(string line, int place) => line.Split(',')[place];

    private static string With(string line, int place, string text) =>
        string.Join(',', line.Split(',').Select((cell, k) => k == place ? text : cell));

    private static Run On(IEnumerable<string> lines, string flags) =>
        Run.On(string.Join('\n', lines) + "\n", ["reserve", "claims", "{}", .. flags.Split(' '), "--json"]);

    private static void AssertWarns(JsonNode json, string remark) =>
        Assert.Contains(json["warnings"]!.AsArray(), warning => ((string)warning!).Contains(remark, StringComparison.Ordinal));
}
