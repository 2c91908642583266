using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Separators, titles and totals.</summary>
public static class LayoutTests
{
    [Test("a,b\n1.5,x y\n")]
    [Test("A;B\r\n1,5;x y\r\n\r\n")]
    [Test("\n a\tb\n 1.5 \t\"x y\"")]
    [Test("\"a\"|\"b\"|\n\"15e-1\"|x y|\n||\n")]
    [Test("sep=;\na;b\r1,5;=\"x y\"\r\u001a")]
    [Test("Claims, all lines\n\na;b\n1,5;x y\n")]
    [Test("Claims of 2024,,\n,,\n,a,b\n,1.5,x y\n")]
    [Test("Exported,2024-01-01\nBy,Accounts\n\na,b\n1.5,x y\n")]
    [Test("Source,Accounts\nLine,Motor\n\na,b\n1.5,x y\n")]
    [Test(",a,b\n0,1.5,x y\n")]
    [Test("Amounts,,Names,\na,c,b,d\n1.5,2,x y,z\n")]
    public static void Text_reads_the_same_however_it_is_laid_out(string text)
    {
        var table = Samples.Csv(text);
        Assert.Equal([1.5], table.GetNumbers("a"));
        Assert.Equal(["x y"], table.GetTexts("b"));
    }

    [Test]
    public static void One_column_may_have_decimal_commas() =>
        Assert.Equal([1.5, 2, 3.25], Samples.Csv("a\n1,5\n2\n3,25\n").GetNumbers("a"));

    [Test]
    public static void Titles_are_noted_and_lines_are_the_files_own()
    {
        var table = Samples.Csv("Claims\n\na,b\n1,2\n\nx,4\n");
        Assert.Contains("header is on line 3", Assert.Single(table.Notes));
        Assert.Contains("row 2 (line 6)", Assert.Throws<InputException>(() => table.GetNumbers("a")).Message);
    }

    [Test("\n")]
    [Test("\r\n")]
    [Test("\r")]
    public static void A_long_file_is_cut_between_rows_and_keeps_their_numbers(string end)
    {
        var texts = Enumerable.Range(0, 300_000).Select(k => k % 7 == 0 ? $"x{end}\"{k}\",z" : $"y{k}").ToArray();
        var text =
            $"n,text{end}"
            + string.Concat(
                texts.Select((own, k) => $"{k % 10},\"{own.Replace("\"", "\"\"")}\"{end}{(k % 1000 == 0 ? end : "")}")
            );
        var table = Samples.Csv(text);
        Assert.Equal(texts, table.GetTexts("text"));
        Assert.Equal(texts.Select((_, k) => k % 10.0), table.GetNumbers("n"));
        var place = $"row 300001 (line {text.Split(end).Length})";
        Assert.Contains(place, Assert.Throws<InputException>(() => Samples.Csv(text + "1")).Message);
        Assert.Contains(place, Assert.Throws<InputException>(() => Samples.Csv(text + "x,y").GetNumbers("n")).Message);
    }

    [Test]
    public static void A_header_that_is_not_found_can_be_named()
    {
        const string Text = "Source,Accounts\na,b\n1,2\n";
        Assert.Equal("HeaderLine", Assert.Throws<InputException>(() => Samples.Csv(Text).GetNumbers("a")).Setting);
        Assert.Equal([1], Samples.Csv(Text, new() { HeaderLine = 2 }).GetNumbers("a"));
    }

    [Test("a,10|b,20|c,40|Total,70", 4)]
    [Test("a,10|b,20|c,40|Grand total:,69", 4)]
    [Test("a,10|b,20|c,40|,70", 4)]
    [Test("a,10|b,20|c,40|Totalt,70|Antal,3", 4)]
    [Test(",70|a,10|b,20|c,40", 1)]
    [Test("a,1|a,2|a,7|,10|b,10|b,10|b,40|,60|Total,70", 4)]
    [Test("a,10|b,20|c,40|,70|Source: accounts,", 4)]
    [Test("All lines total,70|a,10|b,20|c,40", 1)]
    [Test("a,4|a,6|a Total,10|b,20|b,40|b Total,60|Total,70", 3)]
    [Test("a,1|a,2|a,3|a,4|a,5|a,6|a,7|a,8|a,9|a,25|All,70", 11)]
    public static void A_totals_row_is_refused_with_its_place_or_dropped_on_request(string rows, int first)
    {
        var text = "name,x\n" + rows.Replace('|', '\n');
        var error = Assert.Throws<InputException>(() => Samples.Csv(text));
        Assert.Equal((first, "Totals"), (error.Row, error.Setting));
        var dropped = Samples.Csv(text, new() { Totals = Totals.Drop });
        Assert.Equal(70, dropped.GetNumbers("x").Sum());
        Assert.Contains($"row {first}", Assert.Single(dropped.Notes));
        Assert.Equal(rows.Split('|').Length, Samples.Csv(text, new() { Totals = Totals.Keep }).RowCount);
    }

    [Test]
    public static void A_sum_that_is_not_round_needs_no_label() =>
        Assert.Equal(4, Assert.Throws<InputException>(() => Samples.Csv("band,x\n1,1203\n2,977\n3,52\nAll,2232\n")).Row);

    [Test("partial,1|partial,1|total loss,2|total loss,9|partial,3|total loss,7")]
    [Test("Shell,10|BP,25|Total SA,20")]
    [Test("a,1|b,2|c,3|d,6")]
    public static void A_row_that_only_resembles_a_total_is_data(string rows) =>
        Assert.Equal(rows.Split('|').Length, Samples.Csv("name,x\n" + rows.Replace('|', '\n')).RowCount);
}
