using System.Diagnostics.CodeAnalysis;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Scoring;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A bundle, prepared to quote one renewal at a time. It is immutable and thread-safe. <see cref="Bundle.Prepare"/> makes one.</summary>
/// <typeparam name="TPast">A period of a policy's history: a record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
/// <typeparam name="TNext">The period to be priced, likewise.</typeparam>
public sealed class RenewalScorer<
    [DynamicallyAccessedMembers(RowProperties.Kept)] TPast,
    [DynamicallyAccessedMembers(RowProperties.Kept)] TNext
>
{
    private readonly BundleModel model;
    private readonly BundleCore.RenewalScorer core;
    private readonly FactorCap? cap;
    private readonly Support[] supports;
    private readonly PeriodPlaces places;
    private readonly PeriodLabel? trendOrigin;
    private readonly RowBinder<TPast, PanelColumns<TPast>> pastColumns;
    private readonly RowBinder<TNext, RenewalColumns<TNext>> nextColumns;

    internal RenewalScorer(BundleModel model, RenewalOptions options)
    {
        options.ValidateForOnePolicy();
        options = options with { Costs = options.CostsOf(model) };
        (this.model, core, cap) = (model, new(model.Core, options.Cover), options.FactorLimits?.Cap);
        supports = [.. model.Core.Risks.Select(risk => risk.Margin.Family.Support)];
        places = new(model.Stored.Period, model.Stored.PeriodLength);
        trendOrigin = model.Stored.TrendOrigin is { } origin ? PeriodLabel.Of(origin) : null;
        pastColumns = new("A period of the history", columns => new(model, columns));
        nextColumns = new("The renewal", columns => new(model, options, columns));
        Warnings =
        [
            .. model.LastingWarnings,
            .. core.Warnings(RenewalSizes.DoVary(model, options)),
            .. model.Risks.Where((risk, j) => risk.Columns.Offsets.Any() && !core.IsInProportion(j)).Select(NotInProportion),
            .. options
                .Severity.SelectMany(severity => ClaimSizes.Warnings(severity, null, ClaimSizes.CountsNil(options.CountedAbove)))
                .Distinct(),
            .. RenewalSizes.Doubts(model, options),
        ];
    }

    /// <summary>The doubts about the models and the options, which bear on every quote.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The renewal's price, as <see cref="Bundle.Price"/> gives it for tables that hold this policy alone.</summary>
    /// <param name="history">The policy's past periods, in any order, and none for a new policy. A blank value is a cover that was not held.</param>
    /// <param name="renewal">Its covariates and terms. Without a period it follows the history's last. It renews the covers of that period, unless an exposure or the risks' own columns say otherwise.</param>
    /// <exception cref="InputException">A value is absent or invalid, a period comes twice, or the rows name several policies.</exception>
    public RenewalQuote Quote(IEnumerable<TPast> history, TNext renewal)
    {
        ArgumentNullException.ThrowIfNull(history);
        var columns = nextColumns.For(renewal);
        Doubts doubts = new(columns.Warnings);
        var period = columns.Period is null ? null : places.Read(renewal, columns.Columns, columns.Period);
        var rows = Read(history, columns.Policy?.Read(renewal));
        CheckBlanks(rows, ref doubts);
        var past = PolicyHistory<TPast>.Of(rows, period, trendOrigin, places, ref doubts);
        var (terms, risks) = (columns.Terms(renewal), new BundleCore.RenewedRisk[supports.Length]);
        for (var risk = 0; risk < risks.Length; risk++)
        {
            var fields = columns.Risks[risk];
            risks[risk] =
                columns.States(risk, renewal) ?? HeldLast(past, risk, ref doubts)
                    ? BundleCore.RenewalScorer.Held(
                        Recall(past, risk, ref doubts),
                        core.Margin(risk, fields.Linear(renewal, past.Trend, ref doubts), fields.Exposure(renewal)),
                        columns.Size(risk, renewal, past.Trend, terms, ref doubts)
                    )
                    : BundleCore.RenewalScorer.NotHeld;
        }

        var (rate, isPrecise) = core.Rate(past.Run.Count, risks);
        Judge(rate, isPrecise, risks, ref doubts);
        var capped = cap is { } limits
            ? rate.At(FactorCapModule.apply(limits, [rate.PriorPremium], [rate.Premium]).Premiums[0])
            : rate;
        return new()
        {
            HistoryPeriods = rate.HistoryPeriods,
            Means = rate.Means,
            ExpectedCost = rate.Cost,
            Variance = rate.Variance,
            Premium = capped.Premium,
            PriorPremium = rate.PriorPremium,
            ExperienceFactor = capped.ExperienceFactor.ToNullable(),
            UncappedPremium = cap is null ? null : rate.Premium,
            Warnings = doubts.All,
        };
    }

    private static ModelWarning NotInProportion(FittedRisk risk) =>
        new(
            WarningKind.DoubtfulInput,
            $"Under the margin {Wording.Quote(risk.Margin)}, the mean of {Wording.Quote(risk.Name)} is not in proportion to the exposure, so a short period is not charged its share."
        );

    private static void Judge(BundleCore.Rate rate, bool isPrecise, BundleCore.RenewedRisk[] risks, ref Doubts doubts)
    {
        if (Array.TrueForAll(risks, risk => risk.Margin is null))
        {
            doubts.Add(WarningKind.DoubtfulInput, "The renewal holds no cover, or has no exposure, and so costs nothing.");
        }

        if (!isPrecise)
        {
            doubts.Add(WarningKind.Imprecise, $"The {BundlePrices.StillMoved}");
        }

        if (double.IsInfinity(rate.Variance))
        {
            doubts.Add(WarningKind.InfiniteMean, BundlePrices.InfiniteVariance);
        }

        if (rate.Premium < 1e-9 * rate.Cost)
        {
            doubts.Add(WarningKind.DoubtfulInput, BundlePrices.NothingToPay);
        }
    }

    /// <summary>The rows. Those that name their policy must all name the same one.</summary>
    private List<PastPeriod<TPast>> Read(IEnumerable<TPast> history, RowValue? policy)
    {
        List<PastPeriod<TPast>> past = [];
        foreach (var row in history)
        {
            var columns = pastColumns.For(row);
            if (columns.Policy?.Read(row) is { IsMissing: false } own)
            {
                policy =
                    policy is not { IsMissing: false } known || known == own || known.Cell == own.Cell
                        ? own
                        : throw columns.Columns.Refuse(
                            row,
                            columns.Policy,
                            new(
                                "is another policy",
                                $" than {Wording.Quote(known.Cell)}. Give the history of the renewal's own policy alone."
                            )
                        );
            }

            past.Add(PastPeriod<TPast>.Read(row, columns, supports));
        }

        return past;
    }

    /// <summary>Says where a risk's blanks may stand for its zeros.</summary>
    private void CheckBlanks(List<PastPeriod<TPast>> rows, ref Doubts doubts)
    {
        for (var risk = 0; risk < supports.Length; risk++)
        {
            var (hasBlank, least) = (false, double.PositiveInfinity);
            foreach (var (row, columns, values) in rows)
            {
                hasBlank |= values[risk] is null && !columns.Risks[risk].IsUnexposed(row);
                least = Math.Min(least, values[risk] ?? least);
            }

            if (hasBlank && double.IsFinite(least) && HistoryCovers.ShouldHaveZeros(supports[risk], least))
            {
                doubts.Add(WarningKind.DoubtfulInput, $"History: {HistoryCovers.NoZeros(model.Risks[risk].Name, "")}");
            }
        }
    }

    private bool HeldLast(PolicyHistory<TPast> past, int risk, ref Doubts doubts)
    {
        var isHeld = past.Run is not [var last, ..] || last.Values[risk] is not null;
        if (!isHeld)
        {
            doubts.Add(
                WarningKind.DoubtfulInput,
                $"Priced without {Wording.Quote(model.Risks[risk].Name)}, which the policy lacked in its last period. {RenewalCovers.HowToState}"
            );
        }

        return isHeld;
    }

    /// <summary>What the risk's vine keeps of the periods that its trees reach. One without the cover ends the history.</summary>
    private Cell[] Recall(PolicyHistory<TPast> past, int risk, ref Doubts doubts)
    {
        Cell[] cells = [];
        for (var back = Math.Min(past.Run.Count, model.Risks[risk].Trees.Count); back >= 1; back--)
        {
            var (row, columns, values) = past.Run[back - 1];
            if (values[risk] is not { } value)
            {
                cells = [];
                continue;
            }

            var fields = columns.Risks[risk];
            var margin = core.Margin(risk, fields.Linear(row, past.Trend - back, ref doubts), fields.Exposure(row));
            (cells, var isExtreme) = core.Remember(risk, cells, value, margin);
            if (isExtreme)
            {
                doubts.Add(WarningKind.Extrapolation, $"In the history, {BoundRenewals.Extreme(fields.Fitted)}");
            }
        }

        return cells;
    }
}
