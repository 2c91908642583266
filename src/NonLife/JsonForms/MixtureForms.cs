using NonLife.Mixtures;
using NonLife.Reserves;

namespace NonLife.JsonForms;

/// <summary>The JSON forms of IBNR, severities, prices and joint mixtures.</summary>
internal static class MixtureForms
{
    public static JsonForm Of(IbnrResult result) => Of(result, null);

    /// <summary>With the diagnostics of the delay's fit come the calendar's days.</summary>
    public static JsonForm Of(IbnrResult result, MixtureDiagnostics? diagnostics) =>
        new(
            new { result.Valuation },
            Total(result.Total),
            new
            {
                Within = result.Within.Select(Horizon),
                result.Periods,
                result.Segments,
                result.Backtests,
                result.Calendar,
                result.Checks,
                Days = diagnostics is null ? null : result.Calendar?.Days,
            },
            Describe(result.Fit, diagnostics)
        )
        {
            Axes = Components,
        };

    public static JsonForm Of(MixtureFit fit) => Of(fit, null);

    public static JsonForm Of(MixtureFit fit, MixtureDiagnostics? diagnostics) =>
        new(Describe(fit, diagnostics), DescribeSizes(fit)) { Axes = Components };

    public static JsonForm Of(PriceList prices) =>
        new(
            new
            {
                prices.Options.Deductibles,
                prices.Options.BaseDeductible,
                prices.Options.Limit,
                Rows = prices.Rows.Select(ProfileForm.Of),
                prices.Checks,
                prices.NilProbability,
            }
        )
        {
            Axes = () =>
            {
                ListAxis[] byDeductible = [new("Deductible") { Along = "deductibles" }];
                return new()
                {
                    ["relativities"] = byDeductible,
                    ["expectedPayments"] = byDeductible,
                    ["claimProbabilities"] = byDeductible,
                };
            },
        };

    public static JsonForm Of(JointFit fit) =>
        new(
            fit.Model.Score,
            new
            {
                fit.Model.Observations,
                Components = fit.Model.Components.Count,
                fit.Model.GateDesign.Formula,
                ExpertFormula = fit.Model.ExpertDesign.Formula,
                fit.Model.Centre,
                Responses = fit.Checks.Select(check => new { Name = check.Response, check.Tests }),
                Experts = fit.Model.Components,
                fit.Model.Candidates,
            }
        )
        {
            Axes = () => new(Components()) { ["experts.experts"] = [new("Response") { Along = "responses" }] },
        };

    public static JsonForm Of(JointPredictions predictions) =>
        new(
            new
            {
                predictions.Options.Given,
                predictions.Options.Limits,
                predictions.Options.Deductibles,
                predictions.Options.Levels,
                predictions.Rows,
            }
        )
        {
            Axes = () =>
                new()
                {
                    ["prior"] = [new("Component")],
                    ["posterior"] = [new("Component")],
                    ["limitedMeans"] = [new("Limit") { Along = "limits" }],
                    ["excessMeans"] = [new("Deductible") { Along = "deductibles" }],
                    ["valuesAtRisk"] = [new("Level") { Along = "levels" }],
                    ["tailMeans"] = [new("Level") { Along = "levels" }],
                },
        };

    public static JsonForm Of(JointDraws draws) =>
        new(new { draws.Responses })
        {
            Axes = () => new() { ["draws"] = [new("Draw"), new("Row") { Labels = draws.Table.RowNumbers }] },
        };

    private static Dictionary<string, ListAxis[]> Components() => new() { ["experts"] = [new("Component")] };

    public static object Describe(MixtureFit fit, MixtureDiagnostics? diagnostics) =>
        new
        {
            fit.Model.Training.Observations,
            fit.Model.Training.TotalWeight,
            Components = fit.Model.Components.Count,
            fit.Model.Score.LogLikelihood,
            fit.Model.Score.Converged,
            fit.Model.Score.ParameterCount,
            fit.Model.Score.Aic,
            fit.Model.Score.Bic,
            fit.Model.BoxCox,
            fit.Model.Design.Formula,
            fit.Model.Training.SmallestWindow,
            fit.Model.Training.LargestUnseen,
            Experts = fit.Model.Components,
            fit.Model.Candidates,
            fit.Tests,
            fit.ObservedMean,
            fit.FittedMean,
            Diagnostics = diagnostics,
        };

    private static object DescribeSizes(MixtureFit fit) =>
        fit.Model.Subject == MixtureSubject.Severity
            ? new
            {
                NilProbability = fit.Model.Nil?.Probability ?? 0,
                fit.Model.Tail,
                fit.DeclinedTail,
                fit.Checks,
                fit.Model.PointMasses,
                fit.Model.MassSlopes,
                NilLogOdds = fit.Model.Nil?.LogOdds ?? [],
            }
            : new { };

    private static object Total(IbnrForecast total) =>
        new
        {
            total.Ibnr,
            total.ProcessError,
            total.ChainLadder,
            total.Reserve,
            total.Interval,
            total.ReserveInterval,
            Distribution = Describe(total.Distribution),
        };

    private static object Horizon(IbnrForecast part) =>
        new
        {
            part.Days,
            part.Ibnr,
            part.ProcessError,
            part.ChainLadder,
            part.Reserve,
            part.Interval,
            part.ReserveInterval,
            Distribution = Describe(part.Distribution),
        };

    private static object? Describe(PredictiveDistribution? counts) =>
        counts is null
            ? null
            : new
            {
                counts.Replicates,
                counts.Mean,
                counts.ParameterError,
                counts.PredictionError,
                Quantiles = ReserveTables.Levels.Select(level => new { Level = level, Count = counts.Quantile(level) }),
            };
}
