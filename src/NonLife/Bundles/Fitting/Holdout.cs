using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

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
    private readonly List<ModelWarning> warnings = [];
    private readonly Dictionary<RatingModel, ImmutableArray<BundleCore.Assessment>> assessments;
    private readonly int[] counted;

    internal Holdout(
        BundleModel model,
        BundleCore.Panel history,
        Table table,
        BundleCore.Panel later,
        BundleOptions options,
        Execution execution,
        RandomStream stream
    )
    {
        var (costs, cover) = (model.CostsOf(table), options.Cover);
        ImmutableArray<BundleCore.Assessment> Assess(BundleCore.Bundle own) =>
            Interop.OnTable(
                table,
                _ => options.Policy,
                () => BundleCore.Rating.assess(execution, cover, own, history, later, costs)
            );

        (Period, Table, counted) = (options.Holdout!, table, BundleCore.ForecastModule.countRisks(model.Core));
        assessments = new()
        {
            [RatingModel.Dvine] = Assess(model.Core),
            [RatingModel.TemporalOnly] = Assess(BundleCore.BundleModule.temporalOnly(model.Core)),
            [RatingModel.Independence] = Assess(BundleCore.BundleModule.independent(model.Core)),
        };

        var amounts = options.Risks.Select(risk => risk.Amounts(table)).ToArray();
        var rows = Enumerable.Range(0, table.RowCount);
        double[] claims = [.. rows.Select(row => counted.Sum(j => later.Risks[j].Response.Values[row]))];
        double[] payments = [.. rows.Select(row => BundleCore.Rating.payment(cover, amounts.Sum(column => column[row])))];
        var isCovered = options.Deductible > 0 || options.Limit is not null;
        (Claims, Payments, HasPayments) = (
            claims.Sum(),
            payments.Sum(),
            isCovered || model.HasCosts || counted.Length < model.Risks.Count
        );

        // In order of policy, so that the random places do not depend on the order of the rows.
        int[] order = [.. rows.OrderBy(row => later.Keys[row].Policy)];
        Models = [.. assessments.Select(entry => Check(entry.Key, [.. order.Select(row => entry.Value[row])], stream))];
        Contests =
        [
            .. counted.Length > 0 ? Contest(HoldoutOutcome.Claims, claims, false) : [],
            .. HasPayments ? Contest(HoldoutOutcome.Payments, payments, isCovered) : [],
        ];
        Retentions = RetentionPoint.Curve(Rows.Select(row => row.Rate));
        warnings.AddRange(BundleCore.Rating.verdict(Rows, assessments[RatingModel.Independence], Models[0].Randomised));
    }

    /// <summary>The period that was held out.</summary>
    public string Period { get; }

    /// <summary>Its policies.</summary>
    public int Policies => Table.RowCount;

    /// <summary>Their claims, over the risks that are counts.</summary>
    public double Claims { get; }

    /// <summary>Their total cost under the cover. A claim without an amount costs 1.</summary>
    public double Payments { get; }

    /// <summary>The whole model, the temporal-only model and the independence model.</summary>
    public IReadOnlyList<ModelCheck> Models { get; }

    /// <summary>The ordered Lorenz curves and Gini indices.</summary>
    public IReadOnlyList<PremiumContest> Contests { get; }

    /// <summary>The least risk at each retained share, under the whole model's forecasts.</summary>
    public IReadOnlyList<RetentionPoint> Retentions { get; }

    internal Table Table { get; }

    /// <summary>False if the payments are only the claims again.</summary>
    internal bool HasPayments { get; }

    internal ImmutableArray<BundleCore.Assessment> Rows => assessments[RatingModel.Dvine];

    internal IEnumerable<ModelWarning> Warnings => Interop.Within("Hold-out: ", warnings);

    private double ClaimsOf(BundleCore.Assessment row) => counted.Sum(j => row.Rate.Means[j]);

    private ModelCheck Check(RatingModel model, BundleCore.Assessment[] rows, RandomStream stream)
    {
        ImmutableArray<Cell> cells = [.. rows.Select(row => row.Position)];
        return new(
            model,
            rows.Sum(ClaimsOf),
            rows.Sum(row => row.Rate.Premium),
            counted.Length > 0 ? Scoring.mean(rows.Select(row => row.Scores!.Value)) : null,
            Scoring.randomised(stream, cells),
            Scoring.nonRandomised(cells)
        );
    }

    /// <summary>Without a deductible or a limit, the temporal-only premium is the whole model's.</summary>
    private PremiumContest[] Contest(HoldoutOutcome outcome, double[] observed, bool isCovered)
    {
        ImmutableArray<double> Premiums(RatingModel model) =>
            model == RatingModel.Constant
                ? [.. observed.Select(_ => 1.0)]
                : [.. assessments[model].Select(row => outcome == HoldoutOutcome.Claims ? ClaimsOf(row) : row.Rate.Premium)];

        var noun = outcome.ToString().ToLowerInvariant();
        if (observed.Length < 2 || observed.Sum() == 0 || assessments.Keys.Any(model => Premiums(model).Sum() == 0))
        {
            warnings.Add(new(WarningKind.Undefined, $"There are too few policies or {noun} for a Gini index."));
            return [];
        }

        if (observed.Max() / observed.Sum() is > 0.25 and var share)
        {
            warnings.Add(
                new(
                    WarningKind.DominantRow,
                    $"Row {Table.RowNumber(Array.IndexOf(observed, observed.Max()))} has {Show.Percent(share)} of the {noun}, so their Gini indices say little."
                )
            );
        }

        (RatingModel Base, RatingModel Challenger)[] sides =
        [
            (RatingModel.Independence, RatingModel.Dvine),
            (RatingModel.Dvine, RatingModel.Independence),
            .. isCovered
                ? new[] { (RatingModel.TemporalOnly, RatingModel.Dvine), (RatingModel.Dvine, RatingModel.TemporalOnly) }
                : [],
            (RatingModel.Constant, RatingModel.Dvine),
            (RatingModel.Constant, RatingModel.Independence),
        ];
        return
        [
            .. sides.Select(side => new PremiumContest(
                outcome,
                side.Base,
                side.Challenger,
                Lorenz.compare(observed.Freeze(), Premiums(side.Base), Premiums(side.Challenger))
            )),
        ];
    }
}
