using System.Globalization;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>Numbers, dates and levels as people write them. In each case a bar parts a column's cells.</summary>
public static class StyleTests
{
    [Test("1,234.5|7", 1234.5)]
    [Test("1.234,5|7", 1234.5)]
    [Test("1\u202f234,5|7", 1234.5)]
    [Test("CHF 1’234.50|7", 1234.5)]
    [Test("12,34,567|7", 1_234_567.0)]
    [Test("1,234|1,234,567", 1234.0)]
    [Test("1,234|0,5", 1.234)]
    [Test("1.234|5.678", 1.234)]
    [Test("($1,200.00)|$3", -1200.0)]
    [Test("12,5- €|0", -12.5)]
    [Test("−1,5E+03|0", -1500.0)]
    [Test("0.7%|0", 0.007)]
    [Test("１２|7", 12.0)]
    public static void A_number_is_read_by_the_evidence_of_its_column(string cells, double first) =>
        Assert.Equal(first, Of(cells).GetNumbers("x")[0]);

    [Test("850|1,234", "ambiguous", "DecimalMark")]
    [Test("850|1.234|12.500|2.000", "ambiguous", "DecimalMark")]
    [Test("1.5|2,5|3.5", "decimal mark", "DecimalMark")]
    [Test("5%|5", "another unit", null)]
    [Test("$5|€5", "another unit", null)]
    [Test("1|5k", "not a number", null)]
    [Test("1|-", "not a number", null)]
    [Test("1|(-5)", "not a number", null)]
    [Test("1|12 34", "not a number", null)]
    [Test("1|<NA>", "missing", "DropIncomplete")]
    public static void A_doubtful_number_is_refused_with_the_option_that_settles_it(string cells, string cause, string? setting)
    {
        var error = Assert.Throws<InputException>(() => Of(cells).GetNumbers("x"));
        Assert.Equal((2, setting), (error.Row, error.Setting));
        Assert.Contains(cause, error.Message);
    }

    [Test]
    public static void The_option_or_another_column_settles_the_decimal_mark()
    {
        Assert.Equal([1234], Of("1,234", new() { DecimalMark = DecimalMark.Point }).GetNumbers("x"));
        Assert.Equal([1234], Of("1.234", new() { DecimalMark = DecimalMark.Comma }).GetNumbers("x"));
        var table = Samples.Csv("x;y\n1.234;0,5\n");
        Assert.Equal([1234], table.GetNumbers("x"));
        Assert.Contains("is read as 1234", Assert.Single(table.Notes));
        Assert.Throws<InputException>(() => Samples.Csv("x,perils\n1.234,\"1,2\"\n").GetNumbers("x"));
    }

    [Test]
    public static void A_point_between_thousands_is_never_passed_over_in_silence()
    {
        Assert.Throws<InputException>(() => Samples.Csv("month;x\n01.1972;520\n11.1972;1.051\n").GetNumbers("x"));
        var table = Samples.Csv("x\n6.925\n1.208\n");
        Assert.Equal([6.925, 1.208], table.GetNumbers("x"));
        Assert.Contains("decimal point", Assert.Single(table.Notes));
        Assert.Equal(
            [0, 1],
            Design.Learn("factor(x)", Of("500|500000")).Apply(Of("500|500.000", new() { DecimalMark = DecimalMark.Comma }))[0]
        );
    }

    [Test]
    public static void A_selection_of_rows_is_read_as_the_whole_column_is()
    {
        Assert.Equal([1234], Of("1.234|1.234,5").Where(row => row == 0).GetNumbers("x"));
        Assert.Equal([new(2024, 4, 3)], Of("04/03/2024|12/31/2024").Where(row => row == 0).GetDates("x"));
    }

    [Test("03/04/2021|31/12/2021")]
    [Test("4/3/2021 2:05 PM|12/31/2021 11:00 AM")]
    [Test("4/3/21|12/31/21")]
    [Test("03.04.2021 00:00:00|13.04.2021")]
    [Test("03.04.21|28.03.23")]
    [Test("2021/4/3")]
    [Test("20210403")]
    [Test("2021-04-03T23:30:00+02:00")]
    [Test("2021-04-03 11:30:00 PM")]
    [Test("3-Apr-21")]
    [Test("03APR2021:00:00:00")]
    [Test("Saturday, April 3rd, 2021")]
    [Test("3. April 2021")]
    [Test("3 avr. 2021")]
    [Test("44289")]
    [Test("44289,75")]
    public static void A_date_is_read_in_any_style(string cells) => Assert.Equal(new(2021, 4, 3), Of(cells).GetDates("x")[0]);

    [Test("2021-01-01|03/04/2021", "3 April 2021 or 4 March 2021", "DateOrder")]
    [Test("2021-01-01|24/03/31", "24 March 2031 or 31 March 2024", "DateOrder")]
    [Test("13/04/2021|04/13/2021|14/04/2021", "column's order", "DateOrder")]
    [Test("2021-01-01|2023-02-29", "not a date", null)]
    [Test("2021-01-01|2021", "not a date", null)]
    [Test("2021-01-01|3 Jui 2021", "not a date", null)]
    public static void A_doubtful_date_is_refused_with_the_option_that_settles_it(string cells, string cause, string? setting)
    {
        var error = Assert.Throws<InputException>(() => Of(cells).GetDates("x"));
        Assert.Equal((2, setting), (error.Row, error.Setting));
        Assert.Contains(cause, error.Message);
    }

    [Test]
    public static void The_option_or_another_column_settles_the_order()
    {
        Assert.Equal([new(2021, 3, 4)], Of("03/04/2021", new() { DateOrder = DateOrder.MonthFirst }).GetDates("x"));
        Assert.Equal([new(2021, 4, 3)], Samples.Csv("x,y\n03/04/2021,13/04/2021\n").GetDates("x"));
    }

    [Test("Dec-22|Dec-21|Dec-23")]
    [Test("FY-22|FY-21|FY-23")]
    [Test("31/12/2022|31/12/2021|31/12/2023")]
    [Test("44926|44561|45291")]
    [Test("Feb 2022|January 2022|mar-22")]
    public static void Periods_of_any_style_are_put_in_order(string cells) =>
        Assert.Equal([1, 0, 2], Periods.Read(Of(cells), "x").Codes);

    [Test("factor(x)", "1,000.00|250.00|500.00", "x=500|x=1000")]
    [Test("factor(x)", "500|500.000|1.000.000", "x=500000|x=1000000")]
    [Test("x", "car|Van|van|van", "x=van")]
    [Test("x", "01|12|03", "x=03|x=12")]
    [Test("x", "1,5|2,5|oops|4", "x")]
    public static void Levels_do_not_depend_on_the_style(string formula, string cells, string names) =>
        Assert.Equal(names.Split('|'), Design.Learn(formula, Of(cells)).ColumnNames);

    [Test]
    public static void A_models_level_is_found_in_any_case() =>
        Assert.Equal([1, 0], Design.Learn("x", Of("car|van")).Apply(Of("VAN|Car"))[0]);

    /// <summary>The runtime's own cultures write the cells. Without the option a column is read rightly, or refused as ambiguous.</summary>
    [Test]
    public static void What_any_culture_writes_is_never_misread()
    {
        var random = new Random(1);
        var cultures = Array.ConvertAll(
            "en-US en-GB en-IN de-DE de-CH fr-FR it-IT es-ES nl-NL sv-SE pt-BR pl-PL ja-JP".Split(' '),
            CultureInfo.GetCultureInfo
        );
        for (var trial = 0; trial < 3000; trial++)
        {
            var (culture, digits, count) = (cultures[random.Next(cultures.Length)], random.Next(4), random.Next(1, 6));
            var amounts = Enumerable
                .Range(0, count)
                .Select(_ => Math.Round((decimal)((random.NextDouble() - 0.2) * Math.Pow(10, random.Next(8))), digits))
                .ToArray();
            var days = Array.ConvertAll(amounts, _ => new DateTime(1990, 1, 1).AddMinutes(random.Next(25_000_000)));
            var (amountFormat, dayFormat) = ($"{"NFC"[random.Next(3)]}{digits}", $"{"dgG"[random.Next(3)]}");
            var rows = amounts.Zip(days, (amount, day) =>
                $"{amount.ToString(amountFormat, culture)};{day.ToString(dayFormat, culture)}\n"
            );
            var text = "x;day\n" + string.Concat(rows);
            var told = new ReadOptions
            {
                DecimalMark = culture.NumberFormat.NumberDecimalSeparator == "," ? DecimalMark.Comma : DecimalMark.Point,
                DateOrder = culture.DateTimeFormat.ShortDatePattern[0] == 'M' ? DateOrder.MonthFirst : DateOrder.DayFirst,
            };
            foreach (var options in new[] { told, new() })
            {
                try
                {
                    var table = Samples.Csv(text, options with { Totals = Totals.Keep });
                    Assert.Equal(
                        amounts.Select(amount => double.Parse(Cells.Format(amount), CultureInfo.InvariantCulture)),
                        table.GetNumbers("x")
                    );
                    Assert.Equal(days.Select(DateOnly.FromDateTime), table.GetDates("day"));
                }
                catch (InputException error) when (options != told)
                {
                    Assert.Contains("is ambiguous", error.Message);
                }
            }
        }
    }

    private static Table Of(string cells, ReadOptions? options = null) =>
        Samples.Csv("x,other\n" + string.Concat(cells.Split('|').Select(cell => $"\"{cell}\",a\n")), options);
}
