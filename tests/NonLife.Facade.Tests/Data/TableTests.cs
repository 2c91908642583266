using System.Data;
using System.Globalization;
using NonLife.Data;

namespace NonLife.Facade.Tests;

public static class TableTests
{
    [Test("a,b\n1,2\n3\n", "has 1 cell")]
    [Test("a,b\n1,2\n3,4,5\n", "has 3 cells")]
    [Test("a,b\n1,2\n3,\"4\n5,6\n", "quotation mark")]
    [Test("a,b\n1,2\nNA,4\n", "missing")]
    [Test("a,b\n1,2\n1e999,4\n", "finite")]
    [Test("a;b\n1;2\n1.000;4\n", "ambiguous")]
    public static void A_doubtful_row_is_refused_with_its_number(string text, string cause)
    {
        var error = Assert.Throws<InputException>(() => Samples.Csv(text).GetNumbers("a"));
        Assert.Equal(2, error.Row);
        Assert.Contains(cause, error.Message);
    }

    [Test]
    public static void Numbers_read_to_the_last_bit_as_the_runtime_reads_them()
    {
        var random = new Random(1);
        string Digits(int most) => string.Concat(random.GetItems<char>("0123456789", random.Next(1, most)));
        string[] cells =
        [
            .. Enumerable.Range(0, 20_000).Select(k => $"{(k % 2 == 0 ? "-" : "")}{Digits(10)}.{Digits(10)}"),
            "5.",
            ".5",
            "007",
        ];
        Assert.Equal(
            cells.Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
            Samples.Csv("a\n" + string.Join("\n", cells)).GetNumbers("a")
        );
        Assert.All(["-", ".", "1.2.3", "1-2"], cell =>
            Assert.Throws<InputException>(() => Samples.Csv($"a\n{cell}").GetNumbers("a"))
        );
    }

    [Test]
    public static void A_missing_column_is_answered_with_the_nearest_name() =>
        Assert.Contains("are 'deductible'", Assert.Throws<InputException>(() => Samples.Claims.GetNumbers("deductable")).Message);

    [Test]
    public static void A_filtered_table_names_rows_as_the_source_had_them() =>
        Assert.Equal(3, Assert.Throws<InputException>(() => Samples.Csv("a\n1\n2\nx").Where(row => row > 0).GetNumbers("a")).Row);

    [Test]
    public static void Objects_and_a_data_reader_keep_every_digit_and_their_text_stays_a_category()
    {
        var rows = new[]
        {
            new
            {
                Amount = 0.1 + 0.2,
                Day = new DateTime(2024, 2, 29),
                Zone = "1",
            },
            new
            {
                Amount = 1e-300,
                Day = new DateTime(1999, 1, 2),
                Zone = "2",
            },
        };
        using var data = new DataTable
        {
            Columns =
            {
                { "Amount", typeof(double) },
                { "Day", typeof(DateTime) },
                { "Zone", typeof(string) },
            },
        };
        Array.ForEach(rows, row => data.Rows.Add(row.Amount, row.Day, row.Zone));
        Assert.All([Table.FromObjects(rows), Table.FromReader(data.CreateDataReader())], table =>
        {
            Assert.Equal([0.1 + 0.2, 1e-300], table.GetNumbers("amount"));
            Assert.Equal([new(2024, 2, 29), new(1999, 1, 2)], table.GetDates("day"));
            Assert.Equal(["zone=2"], Design.Learn("zone", table).ColumnNames);
        });
    }
}
