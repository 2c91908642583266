using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts of deductible and limit prices.</summary>
internal static class PriceCharts
{
    /// <summary>With the data and the model of the same rows, that is as many as there are colours.</summary>
    private const int MostProfiles = 5;

    private const string ChecksNote =
        "The data are all the fitted rows, each under its own deductible and limit, with two standard errors either way.";

    public static IEnumerable<Chart> Of(PriceList prices)
    {
        var note = prices.Rows.Count > MostProfiles ? $"The first {MostProfiles} profiles are drawn." : null;
        return
        [
            WithChecks(Relativities(prices, Name, note), prices.Checks, SizeFigure.Relativity),
            ByProfile("Expected payment for each loss", "Deductible", "Payment", prices, Name, note, row =>
                row.Deductibles.Select(price => (price.Deductible, (double?)price.ExpectedPayment))
            ),
            WithChecks(
                ByProfile("Limited expected values", "Limit", "Limited mean", prices, Name, note, row =>
                    row.Limits.Select(price => (price.Limit, (double?)price.LimitedMean))
                ),
                prices.Checks,
                SizeFigure.LimitedMean
            ),
            WithChecks(
                ByProfile("Increased-limit factors", "Limit", "Factor", prices, Name, note, row =>
                    row.Limits.Select(price => (price.Limit, price.Factor))
                ),
                prices.Checks,
                SizeFigure.LimitFactor
            ),
        ];
    }

    /// <summary>For a severity model, its limited means and factors beside the data's, and the relativities of its commonest profiles.</summary>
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
        return [.. Experience(fit), Relativities(prices, row => row.Label.Length > 0 ? row.Label : "Every profile", note)];
    }

    private static string Name(ProfilePrice row) => row.Label.Length > 0 ? PriceList.Name(row) : $"Profile {row.Row}";

    private static IEnumerable<Chart> Experience(MixtureFit fit)
    {
        var basis = fit.Checks.Where(check => check.Figure == SizeFigure.LimitedMean).Take(2).LastOrDefault()?.Limit;
        if (basis is null)
        {
            return [];
        }

        var checks = fit.Model.ChecksAtEveryLimit(basis.Value);
        Chart Compare(string title, string figure, SizeFigure kind) =>
            new(
                title,
                new("Limit", Scale.Log),
                new(figure),
                Compared([.. checks.Where(check => check.Figure == kind)], Mark.Line),
                ChecksNote
            );
        return
        [
            Compare("Limited mean, in the data and by the model", "Limited mean", SizeFigure.LimitedMean),
            Compare($"Limit factor against {Show.Plain(basis.Value)}", "Factor", SizeFigure.LimitFactor),
        ];
    }

    /// <summary>A chart of the profiles, with the same figure of the fitted rows.</summary>
    private static Chart WithChecks(Chart chart, IEnumerable<FigureCheck> checks, SizeFigure kind) =>
        chart.HasValues && checks.Where(check => check.Figure == kind).ToArray() is [_, ..] own
            ? chart with
            {
                Series = [.. chart.Series, .. Compared(own, Mark.Joined)],
                Note = $"{chart.Note} {ChecksNote}".TrimStart(),
            }
            : chart;

    private static Series[] Compared(FigureCheck[] checks, Mark ofModel)
    {
        static double Term(FigureCheck check) => check.Figure == SizeFigure.Relativity ? check.Deductible : check.Limit;
        FigureCheck[] sorted = [.. checks.OrderBy(Term)];
        return
        [
            Series.Of("Data", Mark.Points, sorted, check => Term(check), check => check.Observed) with
            {
                Intervals =
                [
                    .. sorted.Select(check => new ValueRange(
                        check.Observed - 2 * check.StandardError,
                        check.Observed + 2 * check.StandardError
                    )),
                ],
            },
            Series.Of("Model, same rows", ofModel, sorted, check => Term(check), check => check.Fitted),
        ];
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
