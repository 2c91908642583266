using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reserves;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class ReservingCalls
{
    public static object? Triangles()
    {
        var options = new TriangleOptions
        {
            Origin = "origin",
            Development = "age",
            Amount = "paid",
        };
        var reserves = Reserve.FromTriangles(Table.Read("docs/examples/triangle.csv"), options);
        return reserves;
    }

    public static object? Claims()
    {
        var options = new ClaimReserveOptions
        {
            Valuation = new(2025, 12, 31),
            ClaimId = "claim",
            AsOf = "as_of",
            Amount = "paid",
        };
        var reserve = Reserve.FromClaims(Table.Read("docs/examples/claim-histories.csv"), options);
        return reserve;
    }

    public static object? Unreported()
    {
        var options = new IbnrOptions
        {
            Valuation = new(2025, 12, 31),
            Components = 2,
            Starts = 2,
            Within = [90],
        };
        var result = Ibnr.Estimate(Table.Read("docs/examples/claims.csv"), options);
        return result;
    }

    public static object? UnreportedOfRecords(IEnumerable<DateOnly> occurred, IEnumerable<DateOnly> reported)
    {
        var claims = occurred.Zip(reported, (first, second) => new ReportedClaim(first, second));
        var result = Ibnr.Estimate(claims, new() { Valuation = new(2025, 12, 31), Components = 1 });
        return result;
    }
}
