using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Where a premium comes from.</summary>
public enum RatingModel
{
    /// <summary>The whole model.</summary>
    Dvine,

    /// <summary>Its margins and vines, with the risks independent of each other.</summary>
    TemporalOnly,

    /// <summary>Its margins alone.</summary>
    Independence,

    /// <summary>One premium for every policy.</summary>
    Constant,
}

/// <summary>What premiums are judged against.</summary>
public enum HoldoutOutcome
{
    /// <summary>The total number of claims.</summary>
    Claims,

    /// <summary>The total cost, under the deductible and the limit.</summary>
    Payments,
}

/// <summary>One model's forecasts against the period that was held out.</summary>
/// <param name="Model">The model.</param>
/// <param name="ExpectedClaims">The claims that it expected, over the risks that are counts.</param>
/// <param name="ExpectedPayments">The sum of its premiums.</param>
/// <param name="MeanScores">The mean scores of each policy's total count, if any risk is a count. Lower is better.</param>
/// <param name="Randomised">The randomised probability integral transform of that count; without counts, of the total cost.</param>
/// <param name="NonRandomised">The same without randomising.</param>
public sealed record ModelCheck(
    RatingModel Model,
    double ExpectedClaims,
    double ExpectedPayments,
    CountScores? MeanScores,
    TransformCheck Randomised,
    TransformCheck NonRandomised
);

/// <summary>How well a challenger finds the policies that a base premium misprices.</summary>
/// <param name="Outcome">What the premiums are for.</param>
/// <param name="Base">The premium that is charged.</param>
/// <param name="Challenger">The premium that ranks the policies.</param>
/// <param name="Curve">The ordered Lorenz curve, with its Gini index.</param>
public sealed record PremiumContest(HoldoutOutcome Outcome, RatingModel Base, RatingModel Challenger, LorenzCurve Curve);

/// <summary>A bundle's forecasts of a period that it was not fitted to, beside those of simpler models.</summary>
public sealed class Holdout
{
    private readonly BundleCore.Validation validation;

    internal Holdout(
        BundleModel model,
        BundleCore.Panel history,
        Table table,
        PanelKeys keys,
        BundleOptions options,
        Execution execution,
        RandomStream stream
    )
    {
        var rows = model.RowsOf(table, keys);
        var later = model.PanelOf(rows, keys);
        var sizes = model.Risks.Select((_, risk) => model.SizesOf(rows, risk)).ToArray();
        BundleCore.HeldOut held = new(
            later,
            row => Array.ConvertAll(sizes, risk => risk(row)),
            [.. options.Risks.Select(risk => risk.Amounts(table))],
            model.HasCosts,
            table.RowNumbers
        );
        validation = Interop.OnTable(
            table,
            _ => options.Policy,
            () => new BundleCore.Validation(execution, stream, options.Cover, model.Core, history, held)
        );
        (Period, Table) = (options.Holdout!, table);
        Models =
        [
            .. validation.Checks.Select(check => new ModelCheck(
                (RatingModel)check.Source,
                check.ExpectedClaims,
                check.ExpectedPayments,
                check.MeanScores,
                check.Randomised,
                check.NonRandomised
            )),
        ];
        Contests =
        [
            .. validation.Contests.Select(contest => new PremiumContest(
                contest.OfPayments ? HoldoutOutcome.Payments : HoldoutOutcome.Claims,
                (RatingModel)contest.Base,
                (RatingModel)contest.Challenger,
                contest.Curve
            )),
        ];
        CostMoments MomentsOf(RatingModel source) =>
            CostMoments.Of(validation.Checks[(int)source].Assessments, row => row.Rate.Cost, row => row.Rate.Variance);
        Retentions = new RetentionFrontier(
            MomentsOf(RatingModel.Dvine),
            MomentsOf(RatingModel.TemporalOnly),
            MomentsOf(RatingModel.Independence)
        ).Curve();
        BundleCore.ExperienceCheck experience = new(execution, model.Core, history, later, Rows);
        Experience = ExperienceScore.All(experience, options.FactorLimits);
        Credibility = RiskCredibility.All(experience, model);
    }

    /// <summary>The period that was held out.</summary>
    public string Period { get; }

    /// <summary>Its policies.</summary>
    public int Policies => Table.RowCount;

    /// <summary>Their claims, over the risks that are counts.</summary>
    public double Claims => validation.Claims;

    /// <summary>Their total cost under the cover. A claim without an amount costs 1.</summary>
    public double Payments => validation.Payments;

    /// <summary>The whole model, the temporal-only model and the independence model.</summary>
    public IReadOnlyList<ModelCheck> Models { get; }

    /// <summary>The ordered Lorenz curves and Gini indices.</summary>
    public IReadOnlyList<PremiumContest> Contests { get; }

    /// <summary>The least risk at each retained share, under the whole model's forecasts and beside the simpler models'.</summary>
    public IReadOnlyList<RetentionPoint> Retentions { get; }

    /// <summary>The D-vine's experience factors beside Bühlmann and Straub's, and beside none.</summary>
    public IReadOnlyList<ExperienceScore> Experience { get; }

    /// <summary>The estimates behind Bühlmann and Straub's factors.</summary>
    public IReadOnlyList<RiskCredibility> Credibility { get; }

    internal Table Table { get; }

    /// <summary>False if the payments are only the claims again.</summary>
    internal bool HasPayments => validation.HasPayments;

    internal ImmutableArray<BundleCore.Assessment> Rows => validation.Checks[0].Assessments;

    internal IEnumerable<ModelWarning> Warnings => Interop.Within("Hold-out: ", validation.Warnings);
}
