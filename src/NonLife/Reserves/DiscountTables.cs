using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>Reads a discount curve from a table.</summary>
internal static class DiscountTables
{
    /// <summary>From the columns "years" and "rate". The terms' column may have one of the other usual names.</summary>
    public static DiscountCurve Curve(Table table)
    {
        var term = Array.Find(["years", "term", "maturity", "year"], table.Has) ?? "years";
        var terms = table.Numbers(term);
        table.RefuseWhere(
            row => terms[row] > 1000,
            term,
            new RowFault("is no term", ". Give the years from the valuation date.") { HasMeaning = true }
        );
        return Interop.OnTable(
            table,
            field => field == "Term" ? term : "rate",
            () => DiscountCurve.Of(terms, table.Numbers("rate"))
        );
    }
}
