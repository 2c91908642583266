using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts of deductible and limit prices.</summary>
internal static class PriceCharts
{
    private const int MostProfiles = 7;

    public static IEnumerable<Chart> Of(PriceList prices)
    {
        var note = prices.Rows.Count > MostProfiles ? $"The first {MostProfiles} profiles are drawn." : null;
        return
        [
            Relativities(prices, PriceList.Name, note),
            ByProfile("Expected payment for each loss", "Deductible", "Payment", prices, PriceList.Name, note, row =>
                row.Deductibles.Select(price => (price.Deductible, (double?)price.ExpectedPayment))
            ),
            ByProfile("Increased-limit factors", "Limit", "Factor", prices, PriceList.Name, note, row =>
                row.Limits.Select(price => (price.Limit, price.Factor))
            ),
        ];
    }

    /// <summary>For a severity model, the relativities of its commonest profiles, within the range of the data.</summary>
    public static IEnumerable<Chart> Of(MixtureFit fit, CancellationToken cancellationToken)
    {
        if (fit.Model.Subject != MixtureSubject.Severity)
        {
            return [];
        }

        var (table, seen) = (fit.Data.Table, fit.Model.Training.Observed);
        var commonest = PriceList
            .Labels(fit.Model.Design, table)
            .Index()
            .GroupBy(entry => entry.Item, entry => entry.Index)
            .OrderByDescending(rows => rows.Count())
            .Take(MostProfiles)
            .Select(rows => rows.First())
            .ToHashSet();
        var first = seen.Lower > 0 ? seen.Lower : seen.Upper / 10_000;
        var deductibles = Enumerable.Range(0, 25).Select(step => first * Math.Pow(seen.Upper / first, step / 40.0));
        var terms = new PricingOptions
        {
            Deductibles = [.. deductibles],
            BaseDeductible = seen.Lower,
            Limit = seen.Upper,
            Threads = 1,
        };
        var prices = Severity.Price(fit.Model, table.Where(commonest.Contains), terms, cancellationToken);
        var note = $"The commonest profiles in the data, with a limit of {Show.Plain(seen.Upper)}, where the losses end.";
        return [Relativities(prices, row => row.Label.Length > 0 ? row.Label : "Every profile", note)];
    }

    private static Chart Relativities(PriceList prices, Func<ProfilePrice, string> name, string? note) =>
        ByProfile(
            $"Relativity to a deductible of {Show.Plain(prices.Options.BaseDeductible)}",
            "Deductible",
            "Relativity",
            prices,
            name,
            note,
            row => row.Deductibles.Select(price => (price.Deductible, price.Relativity))
        );

    private static Chart ByProfile(
        string title,
        string term,
        string figure,
        PriceList prices,
        Func<ProfilePrice, string> name,
        string? note,
        Func<ProfilePrice, IEnumerable<(double Term, double? Figure)>> points
    )
    {
        var rows = prices.Rows.Take(MostProfiles).ToArray();
        var terms = rows.SelectMany(points).Select(point => point.Term).DefaultIfEmpty().ToArray();
        var scale = terms.Min() > 0 && terms.Max() > 30 * terms.Min() ? Scale.Log : Scale.Linear;
        Series Curve(ProfilePrice row) =>
            Series.Of(name(row), Mark.Joined, points(row).Order(), point => point.Term, point => point.Figure);
        return new(title, new(term, scale), new(figure), [.. rows.Select(Curve)], note);
    }
}
