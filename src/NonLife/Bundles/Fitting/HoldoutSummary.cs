using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A hold-out in tables.</summary>
internal static class HoldoutSummary
{
    public static string NameOf(RatingModel model) =>
        model switch
        {
            RatingModel.Dvine => "D-vine",
            RatingModel.TemporalOnly => "temporal only",
            _ => model.ToString().ToLowerInvariant(),
        };

    public static string NameOf(ExperienceMethod method) =>
        method switch
        {
            ExperienceMethod.Prior => "a priori",
            ExperienceMethod.Dvine => "D-vine",
            ExperienceMethod.CappedDvine => "D-vine, capped",
            _ => "Buhlmann-Straub",
        };

    public static Section[] Sections(Holdout holdout)
    {
        var hasCounts = holdout.Models[0].MeanScores is not null;
        string?[] seen =
        [
            hasCounts ? Wording.Count(holdout.Claims, "claim") : null,
            holdout.HasPayments ? $"payments of {Show.Figure(holdout.Payments)}" : null,
        ];
        return
        [
            Section.Of<ModelCheck>(
                $"Forecasts of {holdout.Period}",
                holdout.Models,
                [
                    ("Model", check => NameOf(check.Model)),
                    ("Claims", check => hasCounts ? Show.Figure(check.ExpectedClaims) : null),
                    ("Payments", check => holdout.HasPayments ? Show.Figure(check.ExpectedPayments) : null),
                    ("Ranked probability", check => Show.Fixed(check.MeanScores?.RankedProbability, 4)),
                    ("Quadratic", check => Show.Fixed(check.MeanScores?.Quadratic, 4)),
                    ("Spherical", check => Show.Fixed(check.MeanScores?.Spherical, 4)),
                    ("PIT gap", check => Show.Fixed(check.Randomised.Test.Statistic, 3)),
                    ("p-value", check => Show.PValue(check.Randomised.Test.PValue)),
                ],
                $"The {Show.Plain(holdout.Policies)} policies had {string.Join(" and ", seen.OfType<string>())}. Lower scores are better. The gap is Kolmogorov and Smirnov's."
            ),
            Section.Of<PremiumContest>(
                "Gini indices",
                holdout.Contests,
                [
                    ("Outcome", contest => contest.Outcome.ToString().ToLowerInvariant()),
                    ("Base", contest => NameOf(contest.Base)),
                    ("Challenger", contest => NameOf(contest.Challenger)),
                    ("Gini", contest => Show.Percent(contest.Curve.Gini)),
                    ("Standard error", contest => Show.Percent(contest.Curve.StandardError)),
                ],
                "An index well above its error means that the challenger finds policies which the base misprices."
            ),
            Section.Of<ExperienceScore>(
                "Experience factors",
                holdout.Experience,
                [
                    ("Method", score => NameOf(score.Method)),
                    ("Expected", score => Show.Figure(score.Expected)),
                    ("Deviance", score => Show.Figure(score.Deviance)),
                    ("RMS error", score => Show.Figure(score.RootMeanSquaredError)),
                    ("Gini (error)", score =>
                        score is { Gini: { } gini, GiniError: { } error } ? $"{Show.Percent(gini)} ({Show.Percent(error)})" : null
                    ),
                    ("Factors", score => $"{Show.Fixed(score.LeastFactor, 2)} to {Show.Fixed(score.MostFactor, 2)}"),
                ],
                $"Of each policy's total {(hasCounts ? "count" : "amount")}. The deviance is Poisson's, and the Gini index has the a priori forecast as base."
            ),
            RenewalSummary.Simpler(holdout.Retentions[^1]),
        ];
    }
}
