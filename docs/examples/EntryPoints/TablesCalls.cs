using System.Data;
using NonLife.Data;
using NonLife.Reports;
using NonLife.Tariffs;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class TablesCalls
{
    public static object? OfFile()
    {
        var table = Table.Read("docs/examples/claims.csv", new ReadOptions { DateOrder = DateOrder.DayFirst });
        return table;
    }

    public static object? OfStream()
    {
        using var stream = File.OpenRead("docs/examples/claims.csv");
        var table = Table.Read(stream);
        return table;
    }

    public static object? OfReader(IDataReader reader)
    {
        var table = Table.FromReader(reader);
        return table;
    }

    public static object? OfObjects()
    {
        var table = Table.FromObjects([new { Vehicle = "car", Loss = 1200.0 }, new { Vehicle = "van", Loss = 800.0 }]);
        return table;
    }

    public static object? OfColumns()
    {
        var (vehicles, losses) = (new[] { "car", "van" }, new[] { 1200.0, 800.0 });
        var table = Table.FromColumns(("vehicle", vehicles), ("loss", losses));
        return table;
    }

    public static object? OfDictionary()
    {
        var table = Table.FromColumns(new Dictionary<string, double[]> { ["age"] = [31, 58], ["loss"] = [1200, 800] });
        return table;
    }

    public static object? Page(TariffPrices result, string path)
    {
        var report = Report.Of(result);
        report.Save(path);
        return report;
    }

    public static object? Sheets(TariffPrices result, string path)
    {
        var workbook = Workbook.Of(result);
        workbook.Save(path);
        return workbook;
    }
}
