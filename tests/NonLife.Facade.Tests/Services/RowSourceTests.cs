using System.Dynamic;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Facade.Tests;

public static class RowSourceTests
{
    private const string Json =
        """[{"age": 31.5, "zone": "01", "start": "2024-02-29"}, {"zone": "02", "start": null, "age": 58}]""";

    [Test]
    public static void Every_kind_of_row_gives_the_same_table()
    {
        Dictionary<string, object?>[] boxed =
        [
            new()
            {
                ["age"] = 31.5m,
                ["zone"] = "01",
                ["start"] = new DateOnly(2024, 2, 29),
            },
            new() { ["zone"] = "02", ["age"] = 58 },
        ];
        static object Expando(Dictionary<string, object?> row)
        {
            IDictionary<string, object?> expando = new ExpandoObject();
            row.ToList().ForEach(expando.Add);
            return expando;
        }

        Table[] tables =
        [
            Table.FromObjects(boxed),
            Table.FromObjects(boxed.Select(Expando)),
            Table.FromObjects(boxed.Select(row => MapModule.OfSeq(row.Select(entry => Tuple.Create(entry.Key, entry.Value))))),
            Table.FromObjects(JsonElement.Parse(Json).EnumerateArray()),
            Table.FromObjects(JsonNode.Parse(Json)!.AsArray()),
            Table.FromObjects(JsonSerializer.Deserialize<Dictionary<string, object>[]>(Json)!),
            Table.FromObjects([
                new Optional(31.5, "01", new DateOnly(2024, 2, 29)),
                new Optional(58, "02", FSharpValueOption<DateOnly>.None),
            ]),
            Table.FromColumns(
                ("age", new[] { 31.5f, 58 }),
                ("zone", new[] { "01", "02" }),
                ("start", new DateTime?[] { new(2024, 2, 29), null })
            ),
        ];
        Assert.All(tables, table =>
        {
            Assert.Equal([31.5, 58], table.GetNumbers("age"));
            Assert.Equal(["2024-02-29", ""], table.GetTexts("start"));
            Assert.Equal(["age", "zone=02"], Design.Learn("age + zone", table).ColumnNames);
        });
    }

    [Test]
    public static void A_dictionary_of_texts_is_read_as_a_files_cells_are()
    {
        Dictionary<string, string>[] rows =
        [
            new() { ["age"] = "31", ["paid"] = "1,200.50" },
            new() { ["age"] = "58", ["paid"] = "7" },
        ];
        Assert.Equal(["age"], Design.Learn("age", Table.FromObjects(rows)).ColumnNames);
        Assert.Equal([1200.5, 7], Table.FromObjects(rows).GetNumbers("paid"));
    }

    [Test]
    public static void Rows_that_spell_a_key_differently_fill_one_column()
    {
        var rows = JsonElement.Parse("""[{"policy_limit": 1, "a": 5, "A": 6}, {"PolicyLimit": 2, "A": 8, "a": 7}]""");
        var table = Table.FromObjects(rows.EnumerateArray());
        Assert.Equal([1, 2], table.GetNumbers("policy_limit"));
        Assert.Equal([5, 7, 6, 8], table.GetNumbers("a").Concat(table.GetNumbers("A")));
    }

    [Test]
    public static void What_is_no_table_is_refused_with_its_place()
    {
        static string Refusal(Func<Table> make) => Assert.Throws<InputException>(make).Message;
        Assert.Contains(
            "'b' has 1 value, and 'a' has 2",
            Refusal(() => Table.FromColumns(("a", new[] { 1, 2 }), ("b", new[] { 1 })))
        );
        Assert.Contains("a list of values", Refusal(() => Table.FromColumns(("a", "text"))));
        Assert.Contains(
            "row 2: the row is neither",
            Refusal(() => Table.FromObjects(JsonElement.Parse("[{}, 3]").EnumerateArray()))
        );
        Assert.Contains("'a' comes twice", Refusal(() => Table.FromObjects([JsonElement.Parse("""{"a": 1, "a": 2}""")])));
    }

    [Test("StartDate", "start_date", true)]
    [Test("start date", "StartDate", true)]
    [Test("Zone1", "zone_1", true)]
    [Test("age_1_5", "age_15", false)]
    [Test("_limit", "limit", false)]
    public static void Names_match_however_their_words_are_parted(string column, string name, bool isMatch) =>
        Assert.Equal(isMatch, Table.FromColumns((column, new[] { 1 })).Has(name));

    [Test]
    public static void The_closest_spelling_is_taken_and_two_that_are_as_close_are_refused()
    {
        var table = Table.FromColumns(("StartDate", new[] { 1 }), ("Start Date", new[] { 2 }));
        Assert.Equal([2], table.GetNumbers("start_date"));
        Assert.Contains("several", Assert.Throws<InputException>(() => table.GetNumbers("s_tartdate")).Message);
    }

    [Test]
    public static void A_property_that_the_job_does_not_use_is_not_read()
    {
        List<string> read = [];
        Watched[] losses = [.. Samples.Claims.GetNumbers("loss").Take(200).Select(loss => new Watched(loss, read))];
        var model = Severity.Fit(losses, new() { Components = 1 }).Model;
        Assert.Equal(200, Severity.Price(model, losses, new()).Rows.Count);
        Assert.Empty(read);

        // A table of one's own takes the values at once, but loads no relation, and fails only where it must.
        var table = Table.FromObjects(losses);
        Assert.Equal([nameof(Watched.Costly)], read);
        Assert.Equal(losses[7].Loss, table.GetNumbers("loss")[7]);
        Assert.Throws<NotSupportedException>(() => table.GetTexts(nameof(Watched.Costly)));
    }

    [Test]
    public static void A_table_keeps_the_values_that_its_rows_had()
    {
        Mutable[] rows = [new() { Loss = 1 }, new() { Loss = 2 }];
        var table = Table.FromObjects(rows);
        rows[0].Loss = 9;
        Assert.Equal([1, 2], table.GetNumbers("loss"));

        double[] buffer = [0];
        var streamed = Enumerable.Range(1, 3).Select(k => (buffer[0] = k, Row: new Cursor(buffer)).Row);
        Assert.Equal([1, 2, 3], Table.FromObjects(streamed).GetNumbers("loss"));
        Assert.Equal([1, 2, 3], Table.ForJob(streamed).GetNumbers("loss"));

        var held = Table.FromObjects([new Cursor(buffer)]);
        buffer[0] = 9;
        Assert.Equal([3], held.GetNumbers("loss"));
    }

    [Test]
    public static void A_dictionary_with_properties_of_its_own_is_read_by_those() =>
        Assert.Equal([500], Table.FromObjects([new Bag { ["other"] = 1 }]).GetNumbers("deductible"));

    private sealed class Bag : Dictionary<string, object>
    {
        public double Deductible { get; } = 500;
    }

    private sealed record Optional(FSharpOption<double> Age, FSharpOption<string> Zone, FSharpValueOption<DateOnly> Start);

    private sealed record Watched(double Loss, List<string> Read) : LossRecord(Loss)
    {
        public IEnumerable<string> Relations
        {
            get
            {
                Read.Add(nameof(Relations));
                return [];
            }
        }

        public double Costly
        {
            get
            {
                Read.Add(nameof(Costly));
                throw new NotSupportedException();
            }
        }
    }

    private sealed class Mutable
    {
        public double Loss { get; set; }
    }

    private sealed record Cursor(double[] Buffer)
    {
        public double Loss => Buffer[0];
    }
}
