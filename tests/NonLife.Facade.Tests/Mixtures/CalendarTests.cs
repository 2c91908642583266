using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace NonLife.Facade.Tests;

/// <summary>The command on extracts as offices really keep them.</summary>
public static class CalendarTests
{
    private static readonly JsonNode Cases = JsonNode.Parse(File.ReadAllText(Book("expected.json")))!["cases"]!;

    [Test("no-habit")]
    [Test("closed-weekends")]
    [Test("slow-weekends")]
    [Test("weekly-batches")]
    [Test("backlog")]
    [Test("stoppage")]
    [Test("speeding-up")]
    [Test("late-start")]
    [Test("monthly-dates")]
    [Test("weekly-dates")]
    [Test("repeated-rows")]
    [Test("exposure-step")]
    [Test("changing-mix")]
    [Test("blind-days")]
    public static void A_book_with_a_habit_gives_its_true_IBNR(string name)
    {
        var expected = Cases[name]!;
        string[] flags =
        [
            .. expected["flags"]!
                .AsArray()
                .Select(flag => (string)flag!)
                .Select(flag => flag.EndsWith(".csv", StringComparison.Ordinal) ? Book(flag) : flag),
        ];
        var result = Run.Of([.. Command(name, Book($"{name}.csv")), .. flags]).Json;
        void Near(JsonNode? truth, JsonNode? found) =>
            Assert.Equal((double)truth!, (double)found!, (double)truth! * (double)expected["tolerance"]!);

        Near(expected["ibnr"], result["ibnr"]);
        Near(expected["within"], result["within"]![0]!["ibnr"]);
        Assert.All(result["segments"]!.AsArray(), segment =>
            Near(expected["segments"]![(string)segment!["name"]!], segment["ibnr"])
        );
        Assert.InRange(
            (double)expected["realised"]!,
            (double)result["interval"]!["lower"]!,
            (double)result["interval"]!["upper"]!
        );
        Assert.Equal((double)result["ibnr"]!, result["periods"]!.AsArray().Sum(period => (double)period!["ibnr"]!), 1e-6);
        if (expected["warning"] is { } warning)
        {
            Assert.Contains(
                (string)warning!,
                (flags.Length == 0 ? result : Run.Of(Command(name, Book($"{name}.csv"))).Json)["warnings"]!.ToString()
            );
        }
    }

    [Test]
    public static void Without_a_habit_every_figure_is_the_papers()
    {
        string[] command = [.. Command("no-habit", Book("no-habit.csv")), "--bootstrap", "20"];
        var (found, paper) = (Run.Of(command).Json, Run.Of([.. command, "--calendar", "none"]).Json);
        Assert.All(["ibnr", "processError", "chainLadder", "distribution", "experts", "tests", "warnings"], key =>
            Assert.Equal(paper[key]!.ToString(), found[key]!.ToString())
        );
        Assert.Empty(found["warnings"]!.AsArray());
        Assert.Null(paper["interval"]);
    }

    [Test]
    public static void Case_B_keeps_the_papers_estimate()
    {
        string[] dates = ["--occurred", "accident_date", "--reported", "report_date", "--valuation", "2023-12-31"];
        string[] search = ["--formula", "x1 + x2", "--components", "2", "--starts", "2", "--prior", "none", "--json"];
        Assert.Equal(
            1136.1,
            (double)Run.Of(["ibnr", Repository.Reference("mixtures/case-b/claims.csv"), .. dates, .. search]).Json["ibnr"]!,
            0.05
        );
    }

    [Test("$1-$2")]
    [Test("$1$2")]
    [Test("$2/$1")]
    [Test("$1-$2-15")]
    public static void Months_may_be_written_in_any_way(string label)
    {
        var text = File.ReadAllText(Book("monthly-dates.csv"));
        Assert.Equal(Figure("monthly-dates", text), Figure("monthly-dates", Regex.Replace(text, @"(\d{4})-(\d\d)-01", label)));
    }

    [Test]
    public static void Weeks_may_be_named_by_their_last_day_and_one_exact_date_does_not_hide_them()
    {
        var text = File.ReadAllText(Book("weekly-dates.csv"));
        var sundays = Redated(text, (_, date) => date.AddDays(6));
        Assert.Equal(Figure("weekly-dates", text), Figure("weekly-dates", sundays));
        Assert.Equal(
            Figure("weekly-dates", text + "2024-03-04,2024-03-18\n"),
            Figure("weekly-dates", text + "2024-03-06,2024-03-20\n")
        );
    }

    /// <summary>The book has 693 claims to come, whatever is known of the dates.</summary>
    [Test(1, 1)]
    [Test(3, 3)]
    [Test(0, 1)]
    [Test(1, 0)]
    [Test(1, 3)]
    public static void Dates_cut_to_months_or_quarters_give_about_the_IBNR_of_exact_ones(int occurredMonths, int reportedMonths)
    {
        static DateOnly Cut(DateOnly date, int months) =>
            months == 0 ? date : new(date.Year, (date.Month - 1) / months * months + 1, 1);
        var text = Redated(File.ReadAllText(Book("late-start.csv")), (column, date) =>
            Cut(date, column == 0 ? occurredMonths : reportedMonths)
        );
        Assert.Equal(692.7, Figure("late-start", text), 0.12 * 692.7);
    }

    [Test]
    public static void A_valuation_within_a_month_goes_back_to_the_last_whole_one()
    {
        var result = Run.Of([.. Dates(Book("monthly-dates.csv"), "2024-12-20"), "--json"]).Json;
        Assert.Equal("2024-11-30", (string)result["valuation"]!);
        Assert.Equal(
            (double)Run.Of([.. Dates(Book("monthly-dates.csv"), "2024-11-30"), "--drop-later", "--json"]).Json["ibnr"]!,
            (double)result["ibnr"]!
        );
        Assert.Contains("goes back to 2024-11-30", result["warnings"]!.ToString());
    }

    [Test]
    public static void Repeating_rows_under_a_claim_id_changes_nothing()
    {
        var rows = File.ReadAllLines(Book("closed-weekends.csv")).Skip(1).Select((row, k) => $"c{k},{row}\n").ToArray();
        var later = rows.Take(500).Select(row => Regex.Replace(row, ",[^,]*$", ",2024-06-28\n"));
        const string Header = "claim,occurred,reported\n";
        Assert.Equal(
            Figure("closed-weekends", Header + string.Concat(rows)),
            Figure("closed-weekends", Header + string.Concat([.. later, .. rows, .. rows]), "--claim-id", "claim"),
            1e-9
        );
    }

    [Test]
    public static void A_late_start_that_is_given_is_not_warned_of_and_serves_the_papers_model_too()
    {
        string[] command = [.. Command("late-start", Book("late-start.csv")), "--reported-from", "2024-01-02"];
        var given = Run.Of(command).Json;
        Assert.Empty(given["warnings"]!.AsArray());
        Assert.Null(given["chainLadder"]);
        Assert.Equal(692.7, (double)Run.Of([.. command, "--calendar", "none"]).Json["ibnr"]!, 0.2 * 692.7);
    }

    [Test]
    public static void A_back_test_on_a_calendar_is_the_job_at_the_earlier_date()
    {
        var test = Run.Of([.. Command("closed-weekends", Book("closed-weekends.csv")), "--backtest", "2024-06-16"]).Json[
            "backtests"
        ]![0]!;
        var then = Run.Of([.. Dates(Book("closed-weekends.csv"), "2024-06-16"), "--drop-later", "--within", "14", "--json"]).Json;
        var came = File.ReadAllLines(Book("closed-weekends.csv"))
            .Skip(1)
            .Count(row =>
                string.CompareOrdinal(row[..10], "2024-06-16") <= 0 && string.CompareOrdinal(row[11..], "2024-06-16") > 0
            );
        Assert.Equal(((double)then["within"]![0]!["ibnr"]!, came), ((double)test["predicted"]!, (double)test["realised"]!));
    }

    [Test]
    public static void The_result_is_the_same_on_one_thread()
    {
        string[] command = [.. Command("changing-mix", Book("changing-mix.csv")), "--segment", "kind", "--starts", "2"];
        Assert.Equal(Run.Of([.. command, "--threads", "1"]).Succeeded().Output, Run.Of([.. command, "--threads", "3"]).Output);
    }

    [Test("date\n2024-07-01\n")]
    [Test("2024-07-01\n")]
    [Test("2024-07-01\n2024-12-25\n")]
    [Test("name,date\nFounding day,2024-07-01\n")]
    public static void A_coming_holiday_has_no_reports(string holidays) =>
        Assert.Equal(
            0,
            (double)
                Run.On(
                    holidays,
                    [.. Dates(Book("closed-weekends.csv"), "2024-06-30"), "--within", "1", "--holidays", "{}", "--json"]
                ).Json["within"]![0]!["ibnr"]!
        );

    [Test("--holidays", "date\n2024-12-25\n2024-02-30\n", "row 2", "'2024-02-30' is not a date")]
    [Test("--holidays", "2024-13-25\n2024-12-26\n", "'2024-13-25'", "is not a date")]
    [Test("--holidays", "date\n", "no row 1", "empty below its header")]
    [Test("--exposure", "date,exposure\n2024-06-01,5\n", "does not cover the accidents", "begins only on 2024-06-01")]
    [Test("--exposure", "date,exposure\n2020-01-01,5\n2024-06-01,0\n", "does not cover the accidents", "is 0 then")]
    [Test("--exposure", "date,exposure\n2020-01-01,-5\n", "row 1", "is negative")]
    [Test("--exposure", "date,exposure\n2020-01-01,5\n2020-01-01,6\n", "row 2", "comes twice")]
    [Test("--exposure", "date,policies\n2020-01-01,5\n", "no column", "'exposure'")]
    public static void A_bad_calendar_file_is_refused(string flag, string text, string place, string cause) =>
        Run.On(text, [.. Command("no-habit", Book("no-habit.csv")), flag, "{}"]).Refused(place, cause);

    [Test("--reported-from 2025-01-01", "after the valuation date")]
    [Test("--calendar none --grain month", "takes exact dates")]
    [Test("--grain fortnight", "--grain")]
    [Test("--claim-id claim", "no column 'claim'")]
    public static void A_setting_that_cannot_hold_is_refused(string flags, string cause) =>
        Run.Of([.. Command("no-habit", Book("no-habit.csv")), .. flags.Split(' ')]).Refused(cause);

    [Test]
    public static void A_label_that_is_no_month_is_refused() =>
        Run.On("occurred,reported\n2024-01,2024-02\n2024-02,2024-13\n2024-03,2024-03\n", Command("no-habit", "{}"))
            .Refused("row 2", "'2024-13' is not a period");

    [Test("2013-06-30")]
    [Test("2014-12-31")]
    public static void On_the_TSA_book_the_interval_holds_what_came(string close)
    {
        var path = Repository.RealData("delays-tsa.csv");
        var end = DateOnly.Parse(close, CultureInfo.InvariantCulture).AddDays(28).ToString("O", CultureInfo.InvariantCulture);
        var came = File.ReadLines(path)
            .Skip(1)
            .Count(row =>
                string.CompareOrdinal(row[..10], close) <= 0
                && string.CompareOrdinal(row[11..21], close) > 0
                && string.CompareOrdinal(row[11..21], end) <= 0
            );
        string[] flags =
        [
            "--drop-later",
            "--within",
            "28",
            "--formula",
            "type + site",
            "--components",
            "3",
            "--starts",
            "3",
            "--json",
        ];
        var part = Run.Of([.. Dates(path, close), .. flags]).Json["within"]![0]!;
        Assert.InRange(came, (double)part["interval"]!["lower"]!, (double)part["interval"]!["upper"]!);
        Assert.InRange((double)part["interval"]!["upper"]! / (double)part["interval"]!["lower"]!, 1, 2);
    }

    private static string Book(string name) => Repository.Reference($"delays/{name}");

    private static string[] Dates(string path, string valuation) =>
        ["ibnr", path, "--occurred", "occurred", "--reported", "reported", "--valuation", valuation];

    private static string[] Command(string name, string path) =>
        [
            .. Dates(path, (string)Cases[name]!["settings"]!["valuation"]!),
            "--within",
            Cases[name]!["settings"]!["within"]!.ToString(),
            "--json",
        ];

    private static double Figure(string name, string text, params string[] flags) =>
        (double)Run.On(text, [.. Command(name, "{}"), "--starts", "2", .. flags]).Json["ibnr"]!;

    /// <summary>The function gets each date with its column, counted from 0.</summary>
    private static string Redated(string text, Func<int, DateOnly, DateOnly> change) =>
        Regex.Replace(text, @"(,?)(\d{4}-\d\d-\d\d)", match =>
            match.Groups[1].Value
            + change(match.Groups[1].Length, DateOnly.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture))
                .ToString("O", CultureInfo.InvariantCulture)
        );
}
