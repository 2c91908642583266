using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>One risk of a bundle. A column's name alone converts to one.</summary>
/// <param name="Column">The column of its count, or of its amount. A blank is a cover that the policy did not hold in that period.</param>
public sealed record RiskOptions(string Column)
{
    /// <summary>The formula of its mean, in place of the bundle's.</summary>
    public string? Formula { get; init; }

    /// <summary>The formula of the odds of an extra zero.</summary>
    public string ZeroFormula { get; init; } = "1";

    /// <summary>The formula of the odds of an extra one.</summary>
    public string OneFormula { get; init; } = "1";

    /// <summary>A column that the mean is in proportion to; for an amount that may be 0, the odds of a claim. A row with 0 does not hold the cover.</summary>
    public string? Exposure { get; init; }

    /// <summary>
    /// For a count, a column of a priori claims for each unit of exposure, such as a tariff's <c>frequency</c>. The mean is in proportion
    /// to it, so the formula fits only what the rates miss.
    /// </summary>
    public string? PriorRate { get; init; }

    /// <summary>The families to choose among: all of counts, or all of amounts. <c>Margins.Of</c> makes one from any family.</summary>
    public IReadOnlyList<IMarginFamily> Margins
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<IMarginFamily>(Statistics.Margins.Counts);

    /// <summary>For a count, the column of its claims' total amount. The cost per claim, and how claims vary about it, are then fitted too.</summary>
    public string? Amount { get; init; }

    /// <summary>The formula of the cost per claim, in place of the mean's.</summary>
    public string? CostFormula { get; init; }

    internal RiskColumns Columns => new(Column, Exposure, PriorRate);

    /// <summary>Each row's amount, or its value if it has no such column. A row without a claim may leave its amount out.</summary>
    internal double[] Amounts(Table table)
    {
        var (counts, name) = (table.OptionalNumbers(Column), Amount ?? Column);
        var amounts = table.OptionalNumbers(name);

        // Only rows with claims can have this fault, so leaving them out would lower the frequency.
        table.RefuseWhere(
            row => counts[row] > 0 && amounts[row] is null,
            name,
            new RowFault("is no amount, though the row has claims", ". Fill it in, or fit without amounts.") { HasMeaning = true }
        );
        table.RefuseWhere(row => amounts[row] < 0, name, new RowFault("is negative"));
        table.RefuseWhere(
            row => counts[row] is null or 0 && amounts[row] > 0,
            name,
            new RowFault($"is an amount in a row without a claim in '{Column}'")
        );
        return Array.ConvertAll(amounts, amount => amount ?? 0);
    }

    /// <summary>A count in this column, with the usual settings.</summary>
    public static implicit operator RiskOptions(string column) => new(column);
}

/// <summary>How to fit a bundle.</summary>
public sealed record BundleOptions : JobOptions
{
    private static readonly IReadOnlyList<int> AllRotations = [0, 90, 180, 270];

    /// <summary>The column that identifies a policy.</summary>
    public required string Policy { get; init; }

    /// <summary>The column of periods, such as years.</summary>
    public required string Period { get; init; }

    /// <summary>From 1 to 20 risks.</summary>
    public required IReadOnlyList<RiskOptions> Risks
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>The formula of each risk's mean.</summary>
    public string Formula { get; init; } = "1";

    /// <summary>Whether each risk's mean also has a log-linear trend over the periods, which prices carry forward.</summary>
    public bool Trend { get; init; }

    /// <summary>The same for each cost per claim.</summary>
    public bool CostTrend { get; init; }

    /// <summary>How a margin is chosen.</summary>
    public MarginCriterion Criterion { get; init; }

    /// <summary>The families of each tree, besides independence. One that rotates is tried in each of the <see cref="Rotations"/>.</summary>
    public IReadOnlyList<BundleCore.IPairCopulaFamily> Copulas
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<BundleCore.IPairCopulaFamily>(BundleCore.Copulas.Usual);

    /// <summary>The rotations to try, among 0, 90, 180 and 270 degrees. 0 and 180 are those of positive dependence.</summary>
    public IReadOnlyList<int> Rotations
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<int>(AllRotations);

    /// <summary>The most trees of a risk: how many periods of experience can count.</summary>
    public int MostTrees { get; init; } = 10;

    /// <summary>The refits of a parametric bootstrap, whose standard errors then replace the sandwich's.</summary>
    public int Bootstrap { get; init; }

    /// <summary>A period to validate on, written as in the panel. Only the periods before it are fitted.</summary>
    public string? Holdout { get; init; }

    /// <summary>The aggregate deductible of the premiums that the hold-out compares.</summary>
    public double Deductible { get; init; }

    /// <summary>Their cap on the total cost, before the deductible.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Limit { get; init; }

    /// <summary>Bounds on the experience factors, which the hold-out then judges beside the free ones.</summary>
    public FactorLimits? FactorLimits { get; init; }

    /// <summary>Two columns of coordinates on a plane, to fit the spatial copula too.</summary>
    public IReadOnlyList<string> Coordinates
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;

    /// <summary>The greatest distance of a pair in the spatial fit. By default a policy has about 30 neighbours.</summary>
    public double? Cutoff { get; init; }

    /// <summary>Whether to leave out rows with a missing value, and count them, in place of refusing them.</summary>
    public bool DropIncomplete { get; init; }

    internal BundleCore.Cover Cover => new(Deductible, Limit ?? double.PositiveInfinity);

    internal IEnumerable<string> Formulas(RiskOptions risk) =>
        [risk.Formula ?? Formula, risk.ZeroFormula, risk.OneFormula, risk.CostFormula ?? risk.Formula ?? Formula];

    internal IEnumerable<string> CovariatesOf(RiskOptions risk) => Formulas(risk).Distinct().SelectMany(Design.ColumnsOf);

    internal void Validate(Table table)
    {
        BundleCore.Rating.checkCover(Cover);
        FactorLimits?.Validate();
        var outcomes = Risks.SelectMany(risk => new[] { risk.Column, risk.Amount }.OfType<string>()).Select(table.Find).ToArray();
        var repeated = outcomes.CountBy(column => column).FirstOrDefault(column => column.Value > 1).Key;
        var leaked = Risks
            .SelectMany(CovariatesOf)
            .Concat([Policy, Period])
            .Select(table.Find)
            .Intersect(outcomes)
            .FirstOrDefault();
        var counts = Risks.Where(risk => risk.Margins.Any(margin => margin.Support == Support.Counts)).ToArray();
        var (setting, problem) = this switch
        {
            _ when Risks.Count is < 1 or > BundleCore.PanelModule.MostRisks => (
                nameof(Risks),
                $"A bundle has from 1 to {BundleCore.PanelModule.MostRisks} risks, and not {Risks.Count}."
            ),
            _ when repeated is not null => (
                nameof(Risks),
                $"The column {Wording.Quote(repeated.Name)} is given twice among the risks and their amounts."
            ),
            _ when leaked is not null => (
                nameof(Formula),
                $"The column {Wording.Quote(leaked.Name)} is an outcome of the period, and cannot also be a covariate or a key."
            ),
            _ when Risks.Any(risk => risk.Margins.Count == 0) => (
                nameof(RiskOptions.Margins),
                "Each risk needs at least one margin."
            ),
            _ when Risks.Except(counts).Any(risk => risk.Amount is not null) => (
                "Amounts",
                "A risk that is itself an amount takes no column of amounts."
            ),
            _ when counts.DistinctBy(risk => risk.Amount is null).Count() > 1 => (
                "Amounts",
                "Give every count its amounts, or none: a total cannot mix money and claims."
            ),
            _ when Risks.Any(risk => risk is { Amount: null, CostFormula: not null }) => (
                "Amounts",
                "A formula of the cost per claim needs a column of amounts."
            ),
            { Coordinates.Count: not (0 or 2) } or { Coordinates.Count: 0, Cutoff: not null } => (
                nameof(Coordinates),
                "The spatial fit takes two columns of coordinates."
            ),
            { Holdout: null } when Deductible != 0 || Limit is not null => (
                nameof(Holdout),
                "In a fit, a deductible or a limit only bears on the hold-out."
            ),
            { Holdout: null, FactorLimits: not null } => (
                nameof(Holdout),
                "In a fit, bounds on the experience factors only bear on the hold-out."
            ),
            _ when Risks.Any(risk =>
                    risk.PriorRate is not null
                    && risk.Margins.Any(margin => margin.Support != Support.Counts || RegressionFamily.Of(margin).TakesExposure)
                ) => ("PriorRates", "A priori rates are of claims, and suit neither an amount nor a count of trials."),
            { CostTrend: true } when Risks.All(risk => risk.Amount is null) => (
                "Amounts",
                "A trend in the cost per claim needs a column of amounts."
            ),
            _ when (Trend || CostTrend) && table.Has(PeriodTrend.Column) => (
                Trend ? nameof(Trend) : nameof(CostTrend),
                $"The trend takes the name {Wording.Quote(PeriodTrend.Column)}, which a column already has. Rename it."
            ),
            { Bootstrap: < 0 or 1 } => (nameof(Bootstrap), "The bootstrap takes 2 refits or more."),
            _ => default((string?, string?)),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }
}
