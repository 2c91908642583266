using System.Globalization;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Parquet as the usual programs write it.</summary>
public static class ParquetTests
{
    [Test("arrow-none")]
    [Test("arrow-gzip")]
    [Test("arrow-brotli")]
    [Test("arrow-lz4")]
    [Test("arrow-delta")]
    [Test("polars")]
    [Test("duckdb")]
    [Test("spark")]
    public static void Each_writer_codec_and_encoding_gives_the_values_that_were_saved(string writer)
    {
        var whole = Table.Read(PathOf(writer));
        var rows = Enumerable.Range(0, 300).Where(row => row % 7 != 3).ToArray();
        Assert.All(whole.ColumnNames, name => Assert.Equal(rows, whole.PresentRows(name)));
        var table = whole.Select(rows);
        var days = rows.Select(row => new DateOnly(1969, 12, 1).AddDays(61 * row)).ToArray();
        Assert.Equal(rows.Select(row => row % 3 == 0), table.Flags("flag"));
        Assert.Equal(rows.Select(row => row * row - 5000.0), table.GetNumbers("count"));
        Assert.Equal(
            rows.Select(row => ((row % 2 == 0 ? row : -row) * 1_000_000_000_000_000).ToString(CultureInfo.InvariantCulture)),
            table.GetTexts("large")
        );
        Assert.Equal(rows.Select(row => row / 8.0), table.GetNumbers("amount"));
        Assert.Equal(rows.Select(row => (row - 100) / 4.0), table.GetNumbers("price"));
        Assert.Equal(rows.Select(row => $"Zürich {row % 5}"), table.GetTexts("town"));
        Assert.Equal(days, table.GetDates("day"));
        Assert.Equal(days, table.GetDates("midnight"));
        Assert.Equal(rows.Select(row => row / 4.0), table.GetNumbers("term"));
        Assert.Contains(table.Notes, note =>
            note.Contains("'term' holds durations, which are read in days", StringComparison.Ordinal)
        );

        // DuckDB and Spark store no zone.
        Assert.Equal(
            writer is "duckdb" or "spark",
            table.Notes.Any(note => note.Contains("local midnights", StringComparison.Ordinal))
        );
    }

    [Test(null, 31)]
    [Test("UTC", 31)]
    [Test("asia/tokyo", 1)]
    [Test("+01:00", 1)]
    [Test("-05:00", 31)]
    public static void A_named_zone_moves_an_instant_but_not_the_time_on_a_clock(string? zone, int day)
    {
        var table = Table.Read(PathOf("pandas"), new() { TimeZone = zone });
        Assert.Equal((day, 31), (table.GetDates("utc")[0].Day, table.GetDates("clock")[0].Day));
        Assert.Equal(zone is null, table.Notes.Any(note => note.Contains("name the time zone", StringComparison.Ordinal)));
    }

    [Test]
    public static void Instants_without_a_zone_are_taken_for_midnights_only_on_evidence()
    {
        DateOnly[] days = [new(2024, 1, 15), new(2024, 7, 15)];
        var table = Table.Read(PathOf("duckdb-odd"));
        Assert.All(["noon_in_new_york", "noon_in_utc", "midnight_in_sydney", "midnight_in_chicago"], column =>
            Assert.Equal(days, table.GetDates(column))
        );
        Assert.Equal("TimeZone", Assert.Throws<InputException>(() => table.GetDates("midnight_in_tokyo")).Setting);
        Assert.Equal(days, Table.Read(PathOf("duckdb-odd"), new() { TimeZone = "Asia/Tokyo" }).GetDates("midnight_in_tokyo"));
    }

    [Test]
    public static void An_unknown_zone_is_refused() =>
        Run.Of("severity", "fit", PathOf("polars"), "--loss", "amount", "--time-zone", "Berlin")
            .Refused("no time zone", "--time-zone");

    [Test]
    public static void Periods_of_pandas_are_labels_and_not_counts()
    {
        var table = Table.Read(PathOf("pandas"));
        Assert.Equal(["2020-01", "1969-12"], table.GetTexts("month"));
        Assert.Equal(["2020Q1", "2021Q4"], table.GetTexts("quarter"));
        Assert.Equal([new(2024, 3, 31), new(2024, 4, 1)], table.GetDates("day"));
    }

    [Test("pandas", "tags", "the type 'list, map or record'")]
    [Test("pandas", "raw", "the type 'binary'")]
    [Test("duckdb-odd", "term", "the type interval with months")]
    [Test("duckdb-odd", "hours", "overflow after 49 days")]
    [Test("duckdb-odd", "until", "'outside the years 1 to 9999' is not a date")]
    public static void What_cannot_be_read_is_refused_by_its_column_and_type(string writer, string column, string cause)
    {
        var table = Table.Read(PathOf(writer));
        var error = Assert.Throws<InputException>(() => table.GetDates(column));
        Assert.Equal(column, error.Column);
        Assert.Contains(cause, error.Message);
        Assert.DoesNotContain("damaged", error.Message);
    }

    [Test]
    public static void Only_a_column_that_is_used_is_decoded_and_its_checksum_is_verified()
    {
        var bytes = File.ReadAllBytes(PathOf("arrow-none"));
        bytes[bytes.AsSpan().IndexOf("\t\0\0\0Zürich 1"u8) + 4]++;
        var table = Table.Read(new MemoryStream(bytes)).Where(row => row < 3);
        Assert.Equal([0, 0.125, 0.25], table.GetNumbers("amount"));
        Assert.Contains("'town' is damaged", Assert.Throws<InputException>(() => table.GetTexts("town")).Message);
    }

    [Test]
    public static void A_table_outlives_its_file()
    {
        using var folder = new Folder();
        File.Copy(PathOf("polars"), folder["a"]);
        var table = Table.Read(folder["a"]);
        File.WriteAllText(folder["a"], "gone");
        Assert.Equal("Zürich 1", table.GetTexts("town")[1]);
    }

    [Test]
    public static void The_totals_of_a_rollup_are_found_from_the_one_column_that_is_used()
    {
        Assert.Equal(
            "Totals",
            Assert.Throws<InputException>(() => Table.Read(PathOf("duckdb-rollup")).GetNumbers("loss")).Setting
        );
        var kept = Table.Read(PathOf("duckdb-rollup"), new() { Totals = Totals.Drop });
        Assert.Equal(Enumerable.Range(0, 60).Select(k => 100.25 + k * k), kept.GetNumbers("loss").Order());
    }

    [Test("arrow-none")]
    [Test("arrow-delta")]
    [Test("duckdb")]
    [Test("spark")]
    public static void A_changed_byte_gives_a_table_or_a_refusal(string writer)
    {
        var (sound, random, refused) = (File.ReadAllBytes(PathOf(writer)), new Random(1), 0);
        for (var trial = 0; trial < 300; trial++)
        {
            byte[] bytes = [.. sound];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            try
            {
                var table = Table.Read(new MemoryStream(bytes));
                Assert.All(table.ColumnNames.Select(table.GetTexts).ToArray(), texts =>
                    Assert.Equal(table.RowCount, texts.Count)
                );
            }
            catch (InputException)
            {
                refused++;
            }
        }

        Assert.NotEqual(0, refused);
    }

    private static string PathOf(string writer) => FormatTests.PathOf($"writers/{writer}.parquet");
}
