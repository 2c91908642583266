using NonLife.Bundles;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reports.Bundles;

/// <summary>The charts of a fitted bundle and its hold-out.</summary>
internal static class BundleCharts
{
    private const int MostPoints = 1000;

    public static IEnumerable<Chart> Of(BundleFit fit) =>
        [Vine(fit.Model), .. fit.Model.Risks.Zip(fit.Selections, Frequencies), .. fit.Holdout is { } holdout ? Of(holdout) : []];

    private static IEnumerable<Chart> Of(Holdout holdout) =>
        [
            Transforms(holdout),
            .. holdout.Contests.GroupBy(contest => contest.Outcome).Select(Curves),
            Factors(holdout.Experience),
            RenewalCharts.Retentions(holdout.Retentions),
            RenewalCharts.Understatements(holdout.Retentions),
        ];

    private static Chart Factors(IReadOnlyList<ExperienceScore> methods)
    {
        var credibility = methods[^1].Factors;
        var stride = 1 + credibility.Length / RenewalCharts.MostPoints;
        var rows = Enumerable.Range(0, credibility.Length).Where(row => row % stride == 0 && credibility[row] > 0).ToArray();
        double[] ends = [rows.Min(row => (double?)credibility[row]) ?? 1, rows.Max(row => (double?)credibility[row]) ?? 1];
        return new(
            "Experience factors beside credibility",
            new("Buhlmann-Straub's factor", Scale.Log),
            new("The D-vine's factor", Scale.Log),
            [
                .. methods
                    .Where(method => method.Method is ExperienceMethod.Dvine or ExperienceMethod.CappedDvine)
                    .Select(method =>
                        Series.Of(
                            HoldoutSummary.NameOf(method.Method),
                            Mark.Points,
                            rows,
                            row => credibility[row],
                            row => method.Factors[row]
                        )
                    ),
                Series.Of("Equality", Mark.Guide, ends, end => end, end => end),
            ],
            stride > 1 ? $"One policy in {stride} is drawn." : null
        );
    }

    private static Chart Vine(BundleModel model) =>
        new(
            "Dependence over time",
            new("Tree: periods apart", Scale.Category),
            new("Kendall's tau"),
            [
                .. model.Risks.Select(risk =>
                    Series.Of(risk.Name, Mark.Bars, risk.Trees.Index(), tree => tree.Index + 1, tree => tree.Item.Tau)
                ),
            ],
            "Each bar is of two periods, given those between them."
        );

    private static Chart Frequencies(FittedRisk risk, RiskSelection selection)
    {
        static string Label(Frequency range) =>
            Show.Plain(range.From)
            + (
                double.IsInfinity(range.To) ? " or more"
                : range.To > range.From ? $" to {Show.Plain(range.To)}"
                : ""
            );

        Series Bars(string name, Func<Frequency, double> rows) =>
            Series.Of(name, Mark.Bars, selection.Margins[0].Frequencies, Label, range =>
                rows(range) >= 0.01 ? rows(range) : null
            );

        return new(
            $"Frequencies of {risk.Name}",
            new("Claims", Scale.Category),
            new("Rows", Scale.Log),
            [Bars("Observed", range => range.Observed), Bars($"Fitted: {risk.Margin}", range => range.Fitted)]
        );
    }

    private static Chart Transforms(Holdout holdout)
    {
        Series Tenths(string name, Mark mark, IEnumerable<double> shares) =>
            Series.Of(name, mark, shares.Index(), bin => bin.Index + 1, bin => bin.Item);

        var check = holdout.Models[0];
        return new(
            $"PIT histogram of {holdout.Period}",
            new("Tenth of the D-vine's forecast", Scale.Category),
            new("Share of the policies", Scale.Percent),
            [
                Tenths("Randomised", Mark.Bars, check.Randomised.Histogram),
                Tenths("Not randomised", Mark.Bars, check.NonRandomised.Histogram),
                Tenths("Even", Mark.Guide, check.Randomised.Histogram.Select(_ => 0.1)),
            ],
            "Sound forecasts give even bars. High bars on the right mean more claims than were forecast."
        );
    }

    private static Chart Curves(IGrouping<HoldoutOutcome, PremiumContest> contests)
    {
        static Series Curve(PremiumContest contest)
        {
            var (premium, loss) = (contest.Curve.PremiumShares, contest.Curve.LossShares);
            var stride = 1 + premium.Length / MostPoints;
            var points = Enumerable.Range(0, premium.Length).Where(k => k % stride == 0 || k == premium.Length - 1);
            return Series.Of(
                $"{HoldoutSummary.NameOf(contest.Challenger)} against {HoldoutSummary.NameOf(contest.Base)}: {Show.Percent(contest.Curve.Gini)}",
                Mark.Line,
                points,
                k => premium[k],
                k => loss[k]
            );
        }

        var noun = contests.Key.ToString().ToLowerInvariant();
        return new(
            $"Ordered Lorenz curves of {noun}",
            new("Share of the base premium", Scale.Percent),
            new($"Share of the {noun}", Scale.Percent),
            [
                .. contests.Where(contest => contest.Base != RatingModel.Constant).Select(Curve),
                new("Equality", Mark.Guide, [(0.0, 0), (1.0, 1)]),
            ],
            "A curve under the diagonal favours its challenger, which is named first."
        );
    }
}
