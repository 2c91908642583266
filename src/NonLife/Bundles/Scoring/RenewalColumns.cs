using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Scoring;

namespace NonLife.Bundles;

/// <summary>The columns of single rows of a panel, bound to a bundle.</summary>
internal class PanelColumns<T>(BundleModel model, RowColumns<T> columns, bool isRenewal = false)
{
    public RowColumns<T> Columns => columns;

    /// <summary>The rows are all of one policy, so they need not name it.</summary>
    public RowField<T>? Policy { get; } = columns.Optional(model.Stored.Policy);

    /// <summary>A renewal without one follows its history.</summary>
    public RowField<T>? Period { get; } = isRenewal ? columns.Optional(model.Stored.Period) : columns[model.Stored.Period];

    public RiskFields<T>[] Risks { get; } =
    [.. model.Risks.Select((_, risk) => new RiskFields<T>(model, risk, columns, isRenewal))];
}

/// <summary>The same for renewals, which also tell their covers and what their claims pay.</summary>
internal sealed class RenewalColumns<T> : PanelColumns<T>
{
    private readonly RowTerms<T> terms;
    private readonly Lazy<GroundUp>[] sizes;

    /// <param name="model">The bundle.</param>
    /// <param name="options">Options whose costs, if any, are one for each risk.</param>
    /// <param name="columns">The renewals' columns.</param>
    public RenewalColumns(BundleModel model, RenewalOptions options, RowColumns<T> columns)
        : base(model, columns, isRenewal: true)
    {
        terms = new(columns, (options.ClaimDeductible, options.ClaimLimit, options.CountedAbove), table =>
            RenewalSizes.TermsOf(table, options)[0]
        );
        var severities = options.SeverityOf(model);
        GroundUp SizeOf(int risk) =>
            severities.ElementAtOrDefault(risk) is { } severity ? OfSeverity(severity, ClaimSizes.CountsNil(options.CountedAbove))
            : options.Costs.Count > 0 ? Fixed(options.Costs[risk])
            : model.Risks[risk].Cost is { } cost ? OfCost(cost, Risks[risk], options.FixedCosts)
            : Fixed(1);
        sizes = [.. model.Risks.Select((_, risk) => new Lazy<GroundUp>(() => SizeOf(risk)))];
        Array.ForEach(columns.AreOfRecords ? sizes : [], size => _ = size.Value);
        Warnings = ValueList.Of<ModelWarning>([
            .. severities
                .Zip(model.Risks)
                .Where(risk => risk.First is not null)
                .SelectMany(risk => RenewalSizes.Doubts(risk.First!, risk.Second, columns.Header, options))
                .Distinct(),
            .. Unapplied(model, options, columns.Header),
            .. Unstated(),
        ]);
    }

    /// <summary>A risk's claim before its terms.</summary>
    private delegate BundleCore.ClaimSize GroundUp(T row, int trend, ClaimTerms terms, ref Doubts doubts);

    /// <summary>The doubts about any renewal with these columns.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    public ClaimTerms Terms(T row) => terms.Read(row);

    /// <summary>What one of a risk's claims pays.</summary>
    public BundleCore.ClaimSize Size(int risk, T row, int trend, ClaimTerms own, ref Doubts doubts) =>
        own.Paid(sizes[risk].Value(row, trend, own, ref doubts));

    /// <summary>Whether the row says that it holds the risk's cover, or null if it does not say. The rules are those of <see cref="RenewalCovers"/>.</summary>
    public bool? States(int risk, T row)
    {
        var marksCovers = false;
        foreach (var other in Risks)
        {
            marksCovers |= !other.IsBlank(row);
        }

        var own = Risks[risk];
        return RenewalCovers.Stated(
            own.IsUnexposed(row),
            own.HasOwnOffsets(row),
            marksCovers && own.Value is not null ? !own.IsBlank(row) : null
        );
    }

    /// <summary>A bundle applies only the terms that its options name, and the exposure that it was fitted with.</summary>
    private static IEnumerable<ModelWarning> Unapplied(BundleModel model, RenewalOptions options, Table header)
    {
        var formulas = model
            .Risks.SelectMany(risk => risk.Parts.Append(risk.Cost))
            .Select(part => part?.Formula)
            .Concat(options.Severity.Select(severity => severity.Design.Formula));
        string?[] used =
        [
            .. formulas.OfType<string>().SelectMany(Design.ColumnsOf),
            .. model.Columns.SelectMany(risk => risk.Offsets.Prepend(risk.Value)),
            .. options.Severity.SelectMany(own => new[] { own.Training.Severity?.Deductible, own.Training.Severity?.Limit }),
            options.ClaimDeductible,
            options.ClaimLimit,
            options.CountedAbove,
        ];
        return ColumnCheck
            .AllResembling(header, "deduct", "excess", "limit", "exposure")
            .Except(used.OfType<string>(), ColumnName.Comparer)
            .Select(column => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"The column {Wording.Quote(column)} is not applied. A claim's terms need ClaimDeductible or ClaimLimit to name them, and an exposure a model that was fitted with it."
            ));
    }

    private static GroundUp Fixed(double cost)
    {
        var size = BundleCore.ClaimSizeModule.fixedAt(cost);
        return (_, _, _, ref _) => size;
    }

    private static GroundUp OfCost(RegressionPart cost, RiskFields<T> risk, bool isFixed)
    {
        RowDesign<(T, int)> design = new(StoredBundle.DesignOf(cost), risk.Dated, PeriodTrend.Reach(cost));
        double[] coefficients = [.. cost.Coefficients.Select(coefficient => coefficient.Value)];
        var sizeAt = cost.SizeAtMean(isFixed);

        // Without covariates every renewal has the same claims, whose moments are then found once.
        var common = coefficients is [var intercept] ? sizeAt(Math.Exp(intercept)) : null;
        return (row, trend, _, ref doubts) => common ?? sizeAt(Math.Exp(design.Predict((row, trend), coefficients, ref doubts)));
    }

    /// <summary>A client that leaves out its nulls would otherwise pay for the covers that it declined.</summary>
    private IEnumerable<ModelWarning> Unstated() =>
        Array.Exists(Risks, risk => risk.Value is not null)
            ? Risks
                .Where(risk => risk.Value is null)
                .Select(risk => new ModelWarning(
                    WarningKind.DoubtfulInput,
                    $"The renewal has some risks' columns, but not {Wording.Quote(risk.Fitted.Name)}, so that cover is not taken as declined. To decline it, give it as null."
                ))
            : [];

    private GroundUp OfSeverity(MixtureModel severity, bool countsNil)
    {
        Severity.CheckSubject(severity);
        RowDesign<T> design = new(severity.Design, Columns, severity.Training.Covariates);
        MixtureCore.ClaimScorer claims = new(severity.Sizes);
        return (row, _, own, ref doubts) =>
        {
            var entries = design.Read(row, stackalloc DesignEntry[design.MostEntries], ref doubts);
            var notNil = ClaimSizes.NotNilProbability(severity, claims.NilProbability(entries), countsNil);
            var payment = claims.Price(entries, own.Deductible, own.Limit).ExpectedPayment;
            ClaimDoubts.Add(ref doubts, claims, entries, severity.Training.Observed, own, payment);
            return RenewalSizes.GroundUp(new(claims.Distribution(entries), notNil));
        };
    }
}
