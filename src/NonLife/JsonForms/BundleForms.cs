using NonLife.Bundles;

namespace NonLife.JsonForms;

/// <summary>The JSON forms of a fitted bundle and of its renewals.</summary>
internal static class BundleForms
{
    public static JsonForm Of(BundleFit fit) =>
        new(
            new
            {
                fit.Model.Score.LogLikelihood,
                fit.Model.Score.Converged,
                fit.Model.Score.Policies,
                Observations = fit.Model.Score.Rows,
                fit.Model.Score.BootstrapRefits,
                fit.Model.Correlation,
                fit.Model.CorrelationErrors,
                Risks = fit.Model.Risks.Zip(fit.Selections, Describe),
                fit.Model.Spatial,
                Holdout = fit.Holdout is { } holdout ? Describe(holdout) : null,
            }
        )
        {
            Axes = () =>
            {
                ListAxis risk = new("Risk") { Along = "risks" };
                return new()
                {
                    ["correlation"] = [risk, risk],
                    ["correlationErrors"] = [risk, risk],
                    ["trees"] = [new("Tree")],
                    ["treeCandidates"] = [new("Tree"), new("Rank")],
                    ["parameters"] = [ListAxis.Position],
                    ["standardErrors"] = [ListAxis.Position],
                };
            },
        };

    public static JsonForm Of(BundlePrices prices) =>
        new(prices.Figures)
        {
            Axes = () =>
                new()
                {
                    ["means"] = [new("Risk") { Along = "risks" }],
                    ["costs"] = [new("Risk") { Along = "risks", MayEndEarly = true }],
                },
        };

    private static object Describe(FittedRisk risk, RiskSelection selection) =>
        new
        {
            risk.Name,
            risk.Margin,
            Trees = risk.Trees.Select(tree => new
            {
                tree.Family,
                tree.Rotation,
                Parameters = tree.Parameters.Select(parameter => parameter.Value),
                StandardErrors = tree.Parameters.Select(parameter => parameter.StandardError),
                tree.Tau,
            }),
            selection.LogLikelihood,
            Observations = selection.Rows,
            Parts = risk.Parts.Select(part => new { part.Part, part.Coefficients }),
            Cost = risk.Cost?.Coefficients,
            Sizes = risk.Cost?.Spread,
            SizeCandidates = selection.Sizes,
            selection.SizeLayers,
            MarginCandidates = selection.Margins,
            TreeCandidates = selection.Trees,
        };

    private static object Describe(Holdout holdout) =>
        new
        {
            holdout.Period,
            holdout.Policies,
            holdout.Claims,
            holdout.Payments,
            holdout.Models,
            Contests = holdout.Contests.Select(contest => new
            {
                contest.Outcome,
                contest.Base,
                contest.Challenger,
                contest.Curve.Gini,
                contest.Curve.StandardError,
            }),
            holdout.Retentions,
            holdout.Experience,
            holdout.Credibility,
        };
}
