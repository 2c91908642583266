using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>The pieces that the summaries of both kinds of reserve share.</summary>
internal static class ReserveTables
{
    /// <summary>The levels that every result gives.</summary>
    public static readonly double[] Levels = [0.005, 0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975, 0.995];

    /// <summary>Every per cent, and those.</summary>
    public static readonly double[] FineLevels = [.. Enumerable.Range(1, 99).Select(k => k / 100.0).Union(Levels).Order()];

    /// <summary>Shows amounts to the unit, or to four digits of a total that is kept in thousands or millions.</summary>
    public static Func<double?, string?> Money(double total)
    {
        var decimals = Math.Abs(total) is > 0 and < 1000 and var size ? Math.Min(8, 3 - (int)Math.Floor(Math.Log10(size))) : 0;
        return amount => Show.Fixed(amount is { } some ? Math.Round(some, decimals) + 0.0 : null, decimals);
    }

    /// <summary>The central 90% range, less an amount.</summary>
    public static string? Range(ReserveDistribution? distribution, Func<double?, string?> money, double less = 0) =>
        distribution is null
            ? null
            : $"{money(distribution.Quantile(0.05) - less)} to {money(distribution.Quantile(0.95) - less)}";

    /// <summary>The cash flows by the year after the valuation in which their middle lies, counted from 1.</summary>
    public static (int Year, double Amount, double Discounted)[] ByYear(IEnumerable<CashFlow> flows) =>
        [
            .. flows
                .GroupBy(flow => 1 + (int)(0.5 * (flow.From + flow.To)))
                .Select(year => (year.Key, year.Sum(flow => flow.Amount), year.Sum(flow => flow.Discounted))),
        ];

    /// <summary>The years that together hold under a thousandth are one row.</summary>
    public static Section CashFlows(
        string title,
        IEnumerable<CashFlow> flows,
        DiscountCurve? discount,
        Func<double?, string?> money
    )
    {
        var years = ByYear(flows);
        var whole = years.Sum(year => Math.Abs(year.Amount));
        var shown = years.Where((_, k) => years.Skip(k).Sum(year => Math.Abs(year.Amount)) > 1e-3 * whole).Count();
        var rows = years.Index().GroupBy(year => Math.Min(year.Index, shown), year => year.Item);
        return Section.Of(
            title,
            rows,
            [
                ("Year", row => row.Count() == 1 ? Show.Plain(row.First().Year) : $"from {Show.Plain(row.First().Year)}"),
                ("Amount", row => money(row.Sum(year => year.Amount))),
                ("Discounted", row => discount is null ? null : money(row.Sum(year => year.Discounted))),
            ],
            discount is null ? null : $"Discounted at {discount}, from the middle of each period."
        );
    }
}
