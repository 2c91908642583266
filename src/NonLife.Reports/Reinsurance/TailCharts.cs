using NonLife.Reinsurance;
using NonLife.Statistics;
using ThresholdFit = NonLife.Models.Reinsurance.ThresholdFit;

namespace NonLife.Reports.Reinsurance;

/// <summary>The charts of a fitted tail.</summary>
internal static class TailCharts
{
    public static IEnumerable<Chart> Of(TailAnalysis tail)
    {
        // Every one of the largest losses, and ever fewer of the others.
        int[] ranks =
        [
            .. Enumerable
                .Range(0, 500)
                .Select(k => Math.Max(k < 50 ? k : 0, (int)Math.Pow(1.04, k)))
                .Append(0)
                .Where(rank => rank < tail.Descending.Count)
                .Distinct()
                .Order(),
        ];
        return [Exceedances(tail, ranks), MeanExcess(tail, ranks), Indices(tail), Statistic(tail)];
    }

    private static Chart Exceedances(TailAnalysis tail, int[] ranks)
    {
        var (fit, losses, severity) = (tail.Fit, tail.Descending, tail.Severity);
        var amounts = Enumerable.Range(0, 61).Select(k => fit.Threshold * Math.Pow(1.5 * losses[0] / fit.Threshold, k / 60.0));
        return new(
            "Losses from each amount up",
            new("Amount", Scale.Log),
            new("Losses", Scale.Log),
            [
                Series.Of("Observed", Mark.Points, ranks, rank => losses[rank], rank => rank + 1),
                Series.Of(
                    "Generalised Pareto",
                    Mark.Line,
                    amounts,
                    amount => amount,
                    amount => fit.Exceedances * severity.Exceedance(amount)
                ),
            ],
            "A single Pareto would be a straight line."
        );
    }

    private static Chart MeanExcess(TailAnalysis tail, int[] ranks)
    {
        var (losses, fitted) = (tail.Descending, tail.Distribution);
        double[] amounts =
        [
            .. ranks.Where(rank => rank >= 5).Select(rank => losses[rank]).Where(amount => amount < losses[0]).Distinct(),
        ];
        return new(
            "Mean excess",
            new("Amount", Scale.Amount),
            new("Mean excess over it", Scale.Amount),
            [
                Series.Of(
                    "Observed",
                    Mark.Points,
                    amounts,
                    amount => amount,
                    amount => losses.TakeWhile(loss => loss > amount).Average() - amount
                ),
                Series.Of(
                    "Generalised Pareto",
                    Mark.Line,
                    amounts.Where(amount => amount >= tail.Fit.Threshold),
                    amount => amount,
                    amount => Layers.expectedGivenReached(fitted, amount, double.PositiveInfinity)
                ),
            ],
            "It runs straight where a generalised Pareto holds. Under a heavy tail the points usually lie under the line, since they lack the losses that have not come yet."
        );
    }

    private static Series Along(TailAnalysis tail, string name, Func<ThresholdFit, double> figure) =>
        Series.Of(name, Mark.Joined, tail.Scan, fit => fit.Threshold, fit => figure(fit));

    private static Series Chosen(TailAnalysis tail, double height) =>
        new("Chosen", Mark.Guide, [(tail.Fit.Threshold, 0), (tail.Fit.Threshold, height)]);

    private static Chart Indices(TailAnalysis tail) =>
        new(
            "Tail index by threshold",
            new("Threshold", Scale.Log),
            new("Index"),
            [
                Along(tail, "alphaTail", fit => fit.AlphaTail),
                Along(tail, "alphaInitial", fit => fit.AlphaInitial),
                Along(tail, "Hill's alpha", fit => fit.Alpha),
                Chosen(tail, tail.Scan.Max(fit => Math.Max(fit.AlphaTail, fit.Alpha))),
            ],
            "Above a sound threshold alphaTail stays level. The dashed line is the chosen one."
        );

    private static Chart Statistic(TailAnalysis tail) =>
        new(
            "Fit by threshold",
            new("Threshold", Scale.Log),
            new("Anderson-Darling", Scale.Log),
            [
                Along(tail, "Statistic", fit => fit.AndersonDarling),
                new("Bound", Mark.Guide, [(tail.Scan[0].Threshold, 0.6), (tail.Scan[^1].Threshold, 0.6)]),
            ],
            "Under the dashed line the fit is good."
        );
}
