using NonLife.Mixtures;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts of a joint mixture, its predictions and its draws.</summary>
internal static class JointCharts
{
    private const int MostPoints = 200;

    public static IEnumerable<Chart> Of(JointFit fit)
    {
        foreach (var check in fit.Checks)
        {
            yield return FitCharts.ResidualPlot($"Q-Q plot of the residuals of {check.Response}", check.NormalQuantiles);
        }

        if (fit.Model.Components.Count > 1)
        {
            yield return Ranked(
                "How surely rows are classed",
                new("Chance of the likeliest component", Scale.Percent),
                "rows",
                fit.Posterior.Select(shares => shares.Max())
            );
        }
    }

    public static IEnumerable<Chart> Of(JointPredictions predictions) =>
        predictions
            .Rows[0]
            .Responses.Select(
                (own, r) =>
                    Ranked(
                        $"Predicted mean of {own.Response}",
                        new("Mean", Scale.Amount),
                        "rows",
                        predictions.Rows.Select(row => row.Responses[r].Mean)
                    )
            );

    public static IEnumerable<Chart> Of(JointDraws draws) =>
        draws.Responses.Select(own =>
            own.Draws.Count > 1
                ? Ranked($"Total of {own.Response}", new("Total over the rows", Scale.Amount), "draws", own.Totals)
                : Ranked($"Values of {own.Response}", new("Value", Scale.Amount), "rows", own.Draws[0])
        );

    private static Chart Ranked(string title, Axis axis, string items, IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        var count = Math.Min(MostPoints, sorted.Length);
        var ranks = Enumerable.Range(1, count).Select(k => (int)((long)k * sorted.Length / count));
        return new(
            title,
            new($"Share of the {items}, from the least up", Scale.Percent),
            axis,
            [
                Series.Of(
                    axis.Title,
                    count < 30 ? Mark.Joined : Mark.Line,
                    ranks,
                    rank => (double)rank / sorted.Length,
                    rank => sorted[rank - 1]
                ),
            ]
        );
    }
}
