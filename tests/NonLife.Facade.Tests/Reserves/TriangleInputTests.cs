using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Reserves;

namespace NonLife.Facade.Tests;

/// <summary>The example triangle in every layout, and with every fault.</summary>
public static class TriangleInputTests
{
    private const string Columns = "--origin o --development d --amount x";
    private static readonly Table Example = Table.Read(Repository.Example("triangle.csv"));
    private static readonly (int Year, int Age, long Paid)[] Cells =
    [
        .. Example
            .GetNumbers("origin")
            .Zip(Example.GetNumbers("age"), Example.GetNumbers("paid"))
            .Select(cell => ((int)cell.First, (int)cell.Second, (long)cell.Third)),
    ];
    private static readonly Lazy<JsonNode> Plain = new(() =>
        Segment(Rows(cell => $"{cell.Year},{cell.Age},{cell.Paid}"), Columns)
    );

    [Test("{0},{2},{4}", "")]
    [Test("{0},{3},{4}", "")]
    [Test("AY{0},Dev {1},{4}", "")]
    [Test("{0}-01-01,{3}-12-31,{4}", "")]
    [Test("12/31/{0},12/31/{3},{4}", "")]
    [Test("{0}/{6},{1},{4}", "")]
    [Test("{7},{8},{4}", "")]
    [Test("{0},{1},{5}", " --incremental")]
    [Test("{0}-01-01,{3}-01-01,{5}", " --incremental --valuation 2025-12-31")]
    [Test("{0}-03-14,{3}-12-20,{5}", " --listing")]
    [Test("{0}-12-14,{3}-12,{5}", " --listing")]
    [Test("{0}-03-14,{3}Q4,{5}", " --listing")]
    [Test("{0}-03-14,{3},{5}", " --listing")]
    [Test("{0},{3},{5}", " --listing")]
    [Test("{0}-03-14,{3}-12-31,{4}", " --listing --claim-id o")]
    public static void Every_way_to_write_the_cells_gives_the_same_reserve(string format, string flags) =>
        AssertPlain(
            Segment(
                Rows(
                    cell =>
                        string.Format(
                            null,
                            format,
                            cell.Year,
                            cell.Age,
                            12 * cell.Age,
                            cell.Year + cell.Age - 1,
                            cell.Paid,
                            Increment(cell),
                            cell.Year - 1999,
                            cell.Year - 2017,
                            cell.Year + cell.Age - 2018
                        ),
                    Cells.Reverse()
                ),
                Columns + flags
            )
        );

    [Test("origin", "", true)]
    [Test("Paid in euros\n\n", "", false)]
    [Test("origin", "-", true)]
    public static void A_triangle_as_in_a_sheet_gives_the_same_reserve(string corner, string future, bool isPadded) =>
        AssertPlain(Segment(Sheet(corner, future, isPadded), ""));

    [Test]
    public static void Cells_after_the_valuation_date_change_nothing() =>
        AssertPlain(Segment(Sheet("origin", "0", isPadded: true), "--valuation 2025-12-31"));

    [Test]
    public static void A_sheet_by_calendar_year_may_have_zeros_before_each_origin_begins()
    {
        var years = Enumerable.Range(2018, 8).ToArray();
        string Row(int origin) =>
            string.Join(
                ",",
                years.Select(year => Array.Find(Cells, cell => (cell.Year, cell.Age) == (origin, year - origin + 1)).Paid)
            );
        AssertPlain(
            Segment($"origin,{string.Join(",", years)}\n{string.Concat(years.Select(origin => $"{origin},{Row(origin)}\n"))}", "")
        );
    }

    [Test]
    public static void Quarters_that_look_like_months_are_quarters_and_cannot_develop_by_year()
    {
        static string Quarter(int index) => $"{2020 + index / 4}0{index % 4 + 1}";
        var quarterly = Segment(
            Rows(cell => $"{Quarter(cell.Year - 2018)},{cell.Age},{Increment(cell)}"),
            Columns + " --incremental"
        );
        Assert.Equal(((double)Plain.Value["reserve"]!, 4), ((double)quarterly["reserve"]!, (int)quarterly["periodsPerYear"]!));

        var yearly = Enumerable
            .Range(0, 16)
            .SelectMany(origin => Enumerable.Range(0, 4 - origin / 4), (origin, lag) => (Origin: origin, Lag: lag))
            .ToArray();
        Assert.All([false, true], isDated =>
            On(
                    $"o,d,x\n{string.Concat(yearly.Select(cell => $"{Quarter(cell.Origin)},{cell.Lag + (isDated ? 2020 + cell.Origin / 4 : 0)},100\n"))}",
                    Columns + " --incremental"
                )
                .Refused("further apart than the origins")
        );
    }

    [Test]
    public static void A_partial_last_diagonal_is_read_from_ages_and_from_dates_alike()
    {
        var ages = Segment(
            Rows(cell => $"{cell.Year},{12 * cell.Age - (cell.Year + cell.Age == 2026 ? 6 : 0)},{cell.Paid}"),
            Columns
        );
        var dates = Segment(
            Rows(cell =>
                $"{cell.Year},{cell.Year + cell.Age - 1}-{(cell.Year + cell.Age == 2026 ? "06-30" : "12-31")},{cell.Paid}"
            ),
            Columns
        );
        Assert.Equal(ages.ToJsonString(), dates.ToJsonString());
        Assert.Equal((0.5, 6), ((double)ages["cashFlows"]![0]!["to"]!, ages["factors"]!.AsArray().Count));
        Assert.Contains("2025 is still in progress", ages["warnings"]!.ToJsonString());
    }

    [Test("2020,2,7", "row 37 (line 38)", "comes twice for its origin, '2020'")]
    [Test("2026,1,abc", "row 37 (line 38), column 'x'", "is not a number")]
    [Test("2026,1,#REF!", "row 37 (line 38), column 'x'", "is not a number")]
    [Test("2020,soon,7", "row 37 (line 38), column 'd'", "no age")]
    [Test("2020,30,7", "row 37 (line 38)", "later diagonal")]
    [Test("Prior,1,7", "row 37 (line 38), column 'o'", "no period")]
    public static void A_bad_cell_is_refused_with_its_place_and_in_a_segment_stops_no_other(
        string row,
        string place,
        string cause
    )
    {
        var text = Rows(cell => $"{cell.Year},{cell.Age},{cell.Paid}") + row + "\n";
        On(text, Columns).Refused(place, cause);

        var lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries)[1..];
        var json = On(
            $"s,o,d,x\n{string.Concat(lines.Select(line => $"bad,{line}\n").Concat(lines[..^1].Select(line => $"good,{line}\n")))}",
            Columns + " --by s"
        ).Json;
        Assert.All([place, cause], part => Assert.Contains(part, (string)json["segments"]![0]!["problem"]!));
        Assert.Contains("the total lacks it", (string)json["warnings"]![0]!);
        AssertPlain(json["segments"]![1]!);
    }

    [Test("--method cape-cod", "--premium")]
    [Test("--factors 2,1.5", "takes 7 factors")]
    [Test("--exclude 2020:9", "no cell to exclude")]
    [Test("--exclude 2020:2 --range bootstrap", "--range")]
    [Test("--tail linear", "none of exponential")]
    [Test("--discount 4", "0.04 for 4%")]
    [Test("--valuation 2024-06-30", "no diagonal ends")]
    [Test("--latest 0", "--latest")]
    public static void A_bad_flag_is_refused_with_its_remedy(string flags, string remedy) =>
        On(Rows(cell => $"{cell.Year},{cell.Age},{cell.Paid}"), $"{Columns} {flags}").Refused(remedy);

    [Test]
    public static void Cells_that_would_mislead_are_refused()
    {
        Assert.All(["", "n/a", "inf"], lost =>
            On(Sheet("origin", "", isPadded: true).Replace("origin,1,", $"origin,{lost},"), "").Refused("header")
        );
        On(Sheet("origin", "0", isPadded: true), "").Refused("row 2", "Leave the cells that are still to come blank");
        On(Rows(cell => $"{cell.Year},{cell.Age},{(cell is (2020, 2, _) ? "" : Increment(cell))}"), Columns + " --incremental")
            .Refused("row 17", "blank increment");
        On(Rows(cell => $"{cell.Year},{cell.Age},{-cell.Paid}"), Columns).Refused("total ultimate");
    }

    [Test(2022, 4, "", "grows by the factor")]
    [Test(2025, 1, "", "times any other")]
    [Test(2018, 8, " --tail 1.01", "rests on the oldest")]
    public static void A_cell_that_is_ten_times_too_large_is_remarked(int year, int age, string flags, string remark) =>
        AssertWarns(
            Rows(cell => $"{cell.Year},{cell.Age},{cell.Paid * ((cell.Year, cell.Age) == (year, age) ? 10 : 1)}"),
            flags,
            remark
        );

    [Test]
    public static void A_mistaken_layout_or_a_missing_cell_is_remarked()
    {
        static string Total((int Year, int Age, long Paid) cell) => $"{cell.Year},{cell.Age},{cell.Paid}";
        Assert.Empty(Plain.Value["warnings"]!.AsArray());
        AssertWarns(Rows(cell => $"{cell.Year},{cell.Age},{Increment(cell)}"), "", "give --incremental");
        AssertWarns(Rows(Total), " --incremental", "leave out --incremental");
        AssertWarns(
            Rows(cell => $"{cell.Year},{cell.Age},{Increment(cell)}", Cells.Where(cell => cell.Year + cell.Age > 2020)),
            " --incremental",
            "If the records start only then"
        );
        AssertWarns(Rows(Total), " --premium x --method bornhuetter-ferguson --loss-ratio 70", "0.7 for 70%");
        AssertWarns(Rows(Total, Cells.Where(cell => cell.Year != 2022)), "", "the first being 2022");
        AssertWarns(Increments("") + "2002,1,500", " --incremental", "the first being 2003");
        AssertWarns(Rows(Total, Cells.Where(cell => cell is not (2022, 4, _))), "", "no cell for 2022");
        AssertWarns(Rows(Total, Cells.Where(cell => cell.Year > 2021)), "", "give --tail");
        AssertWarns(Rows(Total, Cells.Where(cell => cell.Year > 2023)), "", "there is no range");
        AssertWarns(Rows(cell => cell.Year == 2025 ? "2025,1,0" : Total(cell)), "", "bornhuetter-ferguson");
    }

    [Test]
    public static void A_small_segment_of_increments_reaches_the_files_last_diagonal()
    {
        var text =
            $"s,{Rows(cell => $"large,{cell.Year},{cell.Age},{Increment(cell)}")}small,2023,1,100\nsmall,2023,2,50\nsmall,2024,1,80\n";
        var small = On(text, Columns + " --by s --incremental").Json["segments"]![1]!;
        Assert.Equal("[[100,150,150],[80,80]]", small["triangle"]!.ToJsonString());
        Assert.Contains("the first being 2025", small["warnings"]!.ToJsonString());
    }

    [Test("2020,99,500")]
    [Test("2020,7,500")]
    [Test("2052,1,500")]
    public static void An_increment_beyond_the_last_diagonal_is_refused_and_changes_no_other_segment(string stray)
    {
        On(Increments("") + stray, Columns + " --incremental").Refused("row 37", "later diagonal");
        var text = $"s,{Increments("a,")}{Increments("b,")["o,d,x\n".Length..]}b,{stray}\n";
        var segments = On(text, Columns + " --by s --incremental").Noted().Json["segments"]!;
        AssertPlain(segments[0]!);
        Assert.Contains("later diagonal", (string)segments[1]!["problem"]!);
    }

    [Test]
    public static void Many_segments_that_share_a_diagonal_with_a_stray_cell_are_not_taken_for_coarser_ages()
    {
        var segments = Enumerable.Range(0, 5).Select(k => Increments($"{k},")["o,d,x\n".Length..]);
        AssertPlain(Segment($"s,o,d,x\n{string.Concat(segments)}4,2022,6,500\n", Columns + " --by s --incremental"));
    }

    [Test(0, 12)]
    [Test(1, 1)]
    public static void Increments_that_fill_a_triangle_keep_it_beside_a_later_valuation_or_other_ages(int yearsLater, int ageUnit)
    {
        var others = Cells.Select(cell => $"b,{cell.Year + yearsLater},{cell.Age * ageUnit},{Increment(cell)}\n");
        var segment = Segment($"s,{Increments("a,")}{string.Concat(others)}", Columns + " --by s --incremental");
        Assert.Equal((double)Plain.Value["reserve"]!, (double)segment["reserve"]!);
        Assert.Contains("end before the file", segment["warnings"]!.ToJsonString());
    }

    [Test("2026-01-20")]
    [Test("2052-12-20")]
    [Test("9999-12-31")]
    public static void A_stray_payment_date_is_refused_and_moves_no_other_segments_valuation(string stray)
    {
        var text = $"s,o,d,x\n{Instalments("a")}{Instalments("b")}b,2020-03-14,{stray},500\n";
        var segments = On(text, Columns + " --listing --by s").Noted().Json["segments"]!;
        AssertPlain(segments[0]!);
        Assert.Contains("later than nearly all", (string)segments[1]!["problem"]!);
        On(text, Columns + " --listing").Refused("row 4321", "--valuation");
        AssertPlain(On(text, Columns + " --listing --by s --valuation 2025-12-31").Noted().Json["segments"]![1]!);
    }

    [Test]
    public static void An_accident_long_before_the_others_is_named() =>
        AssertWarns($"s,o,d,x\n{Instalments("a")}a,2002-03-14,2020-12-20,500\n", " --listing", "row 2161 with 2002-03-14");

    [Test]
    public static void A_listing_by_periods_is_valued_at_the_end_of_one_and_has_no_shorter_ones()
    {
        var text = Rows(cell => $"{cell.Year},{cell.Year + cell.Age - 1}Q2,{Increment(cell)}");
        var flags = Columns + " --listing";
        Assert.Contains("2025-06-30", On(text, flags).Error);
        AssertWarns(text, " --listing", "from 2025-01-01 is still in progress");
        On(text, flags + " --valuation 2025-05-31").Refused("inside the one from 2025-04-01");
        On(text, flags + " --period month").Refused("periods of 3 months", "--period");
        On(text, flags + " --origin-period quarter").Refused("periods of 12 months", "--origin-period");
        Assert.Equal(8, Segment(text, flags + " --period quarter")["origins"]!.AsArray().Count);
    }

    [Test]
    public static void A_curve_in_a_file_discounts_as_its_rate_does()
    {
        using var folder = new Folder();
        var text = Rows(cell => $"{cell.Year},{cell.Age},{cell.Paid}");
        double Discounted(string rate) => (double)Segment(text, $"{Columns} --discount {rate}")["discountedReserve"]!;
        Assert.Equal(Discounted("3%"), Discounted(folder.Write("curve.csv", "years,rate\n10,0.03\n1,0.03\n")));
        On(text, $"{Columns} --discount {folder.Write("curve.csv", "years,rate\n1,0.03\n2,3.1\n")}")
            .Refused("row 2", "column 'rate'");
    }

    [Test]
    public static void The_example_in_CSharp_gives_the_commands_reserve_and_its_options_compare_by_value()
    {
        using var folder = new Folder();
        var (book, atRisk) = Booking.FromTriangle(folder["reserve.xlsx"]);
        Assert.Equal((double)Plain.Value["reserve"]!, book.Reserve);
        Assert.Equal(book.Quantiles[^1].Reserve - book.Reserve!.Value, atRisk, 1e-6);
        Assert.Equal(
            book.Origins.Select(origin => origin.Ultimate),
            Table.Read(folder["reserve.xlsx"] + "#Segments - origins").GetNumbers("Ultimate")
        );
        Assert.Equal(
            new TriangleOptions { Factors = [1.5, null] },
            new TriangleOptions
            {
                Factors = new List<double?> { 1.5, null },
            }
        );
    }

    private static long Increment((int Year, int Age, long Paid) cell) =>
        cell.Paid - Array.Find(Cells, other => (other.Year, other.Age) == (cell.Year, cell.Age - 1)).Paid;

    private static string Rows(Func<(int Year, int Age, long Paid), string> line, IEnumerable<(int, int, long)>? cells = null) =>
        $"o,d,x\n{string.Concat((cells ?? Cells).Select(cell => line(cell) + "\n"))}";

    private static string Increments(string lead) => Rows(cell => $"{lead}{cell.Year},{cell.Age},{Increment(cell)}");

    /// <summary>A listing that pays each increment in 60 parts, 5 in each month.</summary>
    private static string Instalments(string segment) =>
        string.Concat(
            from cell in Cells
            from part in Enumerable.Range(0, 60)
            let amount = Increment(cell) / 60 + (part == 0 ? Increment(cell) % 60 : 0)
            select $"{segment},{cell.Year}-01-14,{cell.Year + cell.Age - 1}-{part / 5 + 1:D2}-{24 + part % 5},{amount}\n"
        );

    private static string Sheet(string corner, string future, bool isPadded) =>
        $"{corner},1,2,3,4,5,6,7,8\n"
        + string.Concat(
            Cells
                .GroupBy(cell => cell.Year)
                .Select(row =>
                    $"{row.Key},{string.Join(",", row.Select(cell => $"{cell.Paid}").Concat(Enumerable.Repeat(future, isPadded ? 8 - row.Count() : 0)))}\n"
                )
        );

    private static Run On(string text, string flags) =>
        Run.On(text, ["reserve", "triangle", "{}", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--json"]);

    private static JsonNode Segment(string text, string flags) => On(text, flags).Noted().Json["segments"]![0]!;

    private static void AssertPlain(JsonNode segment) =>
        Assert.All(["reserve", "standardError", "oneYearError", "factors", "cashFlows", "quantiles", "warnings"], key =>
            Assert.Equal(Plain.Value[key]!.ToJsonString(), segment[key]!.ToJsonString())
        );

    private static void AssertWarns(string text, string flags, string remark) =>
        Assert.Contains(remark, Segment(text, Columns + flags)["warnings"]!.ToJsonString());
}
