using System.Text;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Tables long enough for their rows to be shared out among threads.</summary>
public static class LargeTableTests
{
    private const int Rows = 100_000;

    [Test(1)]
    [Test(3)]
    public static void Levels_are_numbers_by_size_and_then_text_on_any_threads(int threads)
    {
        var random = new Random(1);
        string Cell(int kind, int key) =>
            kind switch
            {
                0 => $"{key}",
                1 => $"{key}.0",
                2 => $"p{key}",
                _ => $"a longer policy name {key}",
            };
        string[] cells = [.. Enumerable.Range(0, Rows).Select(_ => Cell(random.Next(4), random.Next(20_000)))];
        string[] plain = [.. cells.Select(cell => cell.Replace(".0", "", StringComparison.Ordinal))];
        var read = Categories.Read(Read(["key", .. cells], threads), "key");
        Assert.Equal(plain, read.Codes.Select(code => read.Levels[code]));
        Assert.Equal(
            plain
                .Distinct()
                .OrderBy(level => int.TryParse(level, out var size) ? size : int.MaxValue)
                .ThenBy(level => level, StringComparer.Ordinal),
            read.Levels
        );
        Assert.Equal(Enumerable.Range(0, Rows).Where(row => read.Codes[row] == 7), read.RowsByLevel()[7]);
    }

    /// <summary>Among so many long cells some pairs share a hash of 32 bits: about 18, and none with a chance of 1e-8.</summary>
    [Test]
    public static void Only_equal_cells_repeat()
    {
        string[] lines = ["key", .. Enumerable.Range(0, 4 * Rows).Select(row => $"obligor {row}")];
        Assert.Empty(Read(lines, 2).Repeats("key"));
        (lines[70_001], lines[90_001], lines[5], lines[6]) = (lines[2], lines[1], "NA", "NA");
        Assert.Equal([(70_000, 1), (90_000, 0)], Read(lines, 2).Repeats("key"));
    }

    [Test]
    public static void Every_row_with_a_fault_is_named()
    {
        string[] lines = ["key,other", .. Enumerable.Range(0, Rows).Select(row => $"k{row % 9},1")];
        (lines[40_000], lines[80_000]) = ("NULL,1", ",1");
        Assert.Equal([40_000, 80_000], Assert.Throws<InputException>(() => Categories.Read(Read(lines, 2), "key")).Rows);
        (lines[30_000], lines[99_000]) = ("k", "k,1,2");
        Assert.Equal([30_000, 99_000], Assert.Throws<InputException>(() => Read(lines, 2)).Rows);
    }

    [Test(true, "100,000 characters")]
    [Test(false, "encoding")]
    public static void A_fault_in_text_that_is_read_ahead_waits_its_turn(bool hasLongCell, string cause)
    {
        string[] lines = ["\ufeffa,b", .. Enumerable.Repeat("1,some thirty characters of text", 2 * Rows)];
        lines[50_000] = hasLongCell ? "1," + new string('x', 100_001) : "1,2";
        using var stream = new MemoryStream([.. Encoding.UTF8.GetBytes(string.Join('\n', lines)), 0xff, (byte)'\n']);
        Assert.Contains(cause, Assert.Throws<InputException>(() => Table.Read(stream, new() { Threads = 2 })).Message);
    }

    private static Table Read(string[] lines, int threads)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
        return Table.Read(stream, new() { Threads = threads });
    }
}
