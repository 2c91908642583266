using NonLife.Data;
using NonLife.Reports;
using NonLife.Reserves;
using NonLife.Statistics;

namespace NonLife.Examples;

/// <summary>Reserves from a triangle and claim by claim, and writes what the actuary signs.</summary>
public static class Booking
{
    public static (SegmentReserve Reserve, double AtRisk) FromTriangle(string workbookPath)
    {
        var cells = Table.Read("docs/examples/triangle.csv");
        var options = new TriangleOptions
        {
            Origin = "origin",
            Development = "age",
            Amount = "paid",
            Discount = DiscountCurve.Flat(0.03),
        };
        var result = Reserve.FromTriangles(cells, options);
        var book = result.Segments[0];
        var atRisk = book.Distribution!.Quantile(0.995) - book.Ultimate!.Value;
        Workbook.Of(result).Save(workbookPath);
        return (book, atRisk);
    }

    public static ClaimReserve FromClaims(string reportPath)
    {
        var claims = Table.Read("docs/examples/claim-histories.csv");
        var options = new ClaimReserveOptions
        {
            Valuation = new DateOnly(2025, 12, 31),
            ClaimId = "claim",
            AsOf = "as_of",
            Amount = "paid",
            Incurred = "incurred",
            Within = [365],
        };
        var result = Reserve.FromClaims(claims, options);
        Report.Of(result).Save(reportPath);
        return result;
    }
}
