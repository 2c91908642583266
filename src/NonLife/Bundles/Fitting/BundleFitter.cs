using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Binds a table to the model, has the core fit it, and gathers the result.</summary>
internal sealed class BundleFitter
{
    private readonly BundleOptions options;
    private readonly Execution execution;
    private readonly List<ModelWarning> warnings;
    private readonly PanelKeys keys;
    private readonly Table training;
    private readonly Table? heldOut;
    private readonly string? trendOrigin;
    private readonly CoveredRows rows;

    /// <summary>A design is learnt from the rows that hold the risk's cover, so risks share one only if they share those. One with a random factor is for one column.</summary>
    private readonly Dictionary<(string Formula, Table Rows, string? Response), Design> designs = [];

    public BundleFitter(Table table, BundleOptions options, List<ModelWarning> warnings, Execution execution)
    {
        (this.options, this.warnings, this.execution) = (options, warnings, execution);
        options.Validate(table);
        table = Covered(table.RowCount > 0 ? table : throw table.Source.Error("there are no rows."));
        keys = PanelKeys.Read([table], options.Policy, options.Period);
        (training, heldOut) = options.Holdout is { } label ? Split(table, label.Trim()) : (table, null);
        if (options.Trend || options.CostTrend)
        {
            var last = keys.Timeline.Of(training).Max();
            trendOrigin = keys.Timeline.Numbers.First(period => period.Value == last).Key;
        }

        rows = new(PeriodTrend.Add(training, keys, trendOrigin), options.Risks.Select(risk => risk.Columns.IsHeld(training)));
        foreach (var (j, risk) in options.Risks.Index())
        {
            if (rows.Of(j).RowCount == 0)
            {
                throw training.Source.Error(
                    $"no row to be fitted holds the cover {Wording.Quote(risk.Column)}: each is blank or has no exposure.",
                    risk.Column
                );
            }

            Array.ForEach(Enum.GetValues<MarginPart>(), part => DesignOf(j, part));
            _ = risk.Amount is null ? null : CostDesignOf(j);
        }

        warnings.AddRange(
            designs
                .Values.SelectMany(design => design.CheckLevels())
                .Concat(LevelCheck.Warnings(options.Policy, keys.Policies))
                .Distinct()
        );
    }

    public BundleFit Fit()
    {
        var predictors = options.Risks.Select(
            (risk, j) => rows.Predictors(j, Enum.GetValues<MarginPart>().Select(part => (part, DesignOf(j, part))), risk.Columns)
        );
        var panel = keys.Panel(
            rows,
            options.Risks.Select(risk => training.Find(risk.Column).Name),
            predictors,
            options.Risks.Select(SupportOf)
        );
        keys.Timeline.CheckLength(training, panel.Gaps, training.RowCount - panel.Policies);
        FittedCost?[] costs =
        [
            .. options.Risks.Select(
                (risk, j) => risk.Amount is null ? null : FittedCost.Of(rows, panel, j, risk, CostDesignOf(j), execution)
            ),
        ];
        warnings.AddRange(costs.SelectMany(cost => cost?.Warnings ?? []));
        BundleCore.EstimationOptions estimation = new(
            [.. options.Risks.Select(risk => risk.Margins)],
            options.Criterion,
            BundleCore.PairSelection.choicesIn(options.Rotations, options.Copulas),
            options.MostTrees
        );
        var fit = Interop.OnTable(
            training,
            column => training.Has(column) ? column : null,
            () => BundleCore.Estimation.fit(execution, estimation, panel)
        );
        warnings.AddRange(fit.Warnings);
        warnings.AddRange(BundleCore.PanelChecks.numbered(execution, training.RowNumbers, fit, panel));

        var stream = RandomStreamModule.create(options.Seed);
        var bootstrap =
            options.Bootstrap > 0
                ? BundleCore.Bootstrap.errors(execution, RandomStreamModule.child(stream, 0), options.Bootstrap, fit, panel)
                : null;
        warnings.AddRange(bootstrap?.Warnings ?? []);
        var (errors, spatial) = (
            bootstrap?.Errors ?? fit.Errors,
            options.Coordinates.Count > 0 ? FitSpatial(fit.Model, panel) : null
        );
        StoredBundle stored = new(
            training.Find(options.Policy).Name,
            training.Find(options.Period).Name,
            keys.Timeline.Length,
            [
                .. options.Risks.Select(
                    (risk, j) =>
                        BundleDescription.Risk(
                            panel.Risks[j],
                            risk.Exposure,
                            part => DesignOf(j, part),
                            fit.Model.Risks[j],
                            errors.OfRisks[j]
                        ) with
                        {
                            Cost = costs[j]?.Part,
                            PriorRate = risk.PriorRate,
                        }
                ),
            ],
            fit.Model.Correlation.ToRows(),
            BundleDescription.CorrelationErrors(errors),
            spatial,
            new(
                panel.Policies,
                training.RowCount,
                fit.LogLikelihood,
                warnings.All(warning => warning.Kind != WarningKind.NotConverged),
                bootstrap?.Replicates
            ),
            [.. warnings]
        )
        {
            TrendOrigin = trendOrigin,
        };
        BundleModel model = new(stored, fit.Model);

        // A forecast sets the history against the model's own means. The fitted panel has a random factor's scores without each row's policy.
        BundleCore.Panel History() => designs.Keys.Any(key => key.Response is not null) ? model.PanelOf(training, keys) : panel;
        var holdout = heldOut is null
            ? null
            : new Holdout(model, History(), heldOut, keys, options, execution, RandomStreamModule.child(stream, 1));
        return new(model, fit, training, panel, holdout, costs);
    }

    private static Support SupportOf(RiskOptions risk) => risk.Margins.Min(margin => margin.Support);

    /// <summary>The rows that hold a cover, and on request only the complete ones.</summary>
    private Table Covered(Table table)
    {
        if (options.DropIncomplete)
        {
            table = HistoryCovers.Complete(
                table,
                [options.Policy, options.Period, .. options.Coordinates],
                [.. options.Risks.Select(risk => (risk.Columns, options.CovariatesOf(risk)))],
                warnings
            );
        }

        foreach (var risk in options.Risks)
        {
            if (HistoryCovers.BlanksForZeros(table, options.Period, risk.Columns, SupportOf(risk)) is { } problem)
            {
                throw table.Source.Error(problem, risk.Column);
            }
        }

        return HistoryCovers.Covered(table, [.. options.Risks.Select(risk => risk.Columns)]);
    }

    private (Table Training, Table? HeldOut) Split(Table table, string label)
    {
        var numbers = keys.Timeline.Numbers;
        if (!numbers.TryGetValue(label, out var held) || held == 0)
        {
            var problem = numbers.ContainsKey(label)
                ? "is the first period, so nothing is left to fit"
                : $"is no period of the panel. The nearest are {Wording.Nearest(label, numbers.Keys)}";
            throw table.Source.Error($"the hold-out {Wording.Quote(label)} {problem}.", options.Period, nameof(options.Holdout));
        }

        var periods = keys.Timeline.Of(table);
        RowFilter.Keep(table, row => periods[row] <= held, "the period comes after the hold-out", warnings);
        return (table.Where(row => periods[row] < held), table.Where(row => periods[row] == held));
    }

    private Design Learn(int risk, string formula, bool hasTrend = false, bool isOfCost = false)
    {
        var (own, table) = (options.Risks[risk], rows.Of(risk));
        var response = isOfCost ? own.Amount! : own.Column;
        var key = (
            Formula: hasTrend ? PeriodTrend.AddedTo(formula) : formula,
            table,
            Design.HasRandom(formula) ? response : null
        );
        return designs.TryGetValue(key, out var known)
            ? known
            : designs[key] = ShrunkDesigns.Learn(
                key.Formula,
                table,
                () => [(response, isOfCost ? RiskSignal.OfCosts(own, table) : RiskSignal.Of(own, SupportOf(own), table))],
                () => Categories.Read(table, options.Policy).Codes
            );
    }

    private Design DesignOf(int risk, MarginPart part) =>
        part switch
        {
            MarginPart.Mean => Learn(risk, options.Risks[risk].Formula ?? options.Formula, options.Trend),
            MarginPart.Zero => Learn(risk, options.Risks[risk].ZeroFormula),
            MarginPart.One => Learn(risk, options.Risks[risk].OneFormula),
            _ => Learn(risk, "1"),
        };

    private Design CostDesignOf(int risk) =>
        Learn(
            risk,
            options.Risks[risk].CostFormula ?? options.Risks[risk].Formula ?? options.Formula,
            options.CostTrend,
            isOfCost: true
        );

    private SpatialDependence FitSpatial(BundleCore.Bundle model, BundleCore.Panel panel)
    {
        ImmutableArray<BundleCore.Location> places =
        [
            .. training
                .Numbers(options.Coordinates[0])
                .Zip(training.Numbers(options.Coordinates[1]), (x, y) => new BundleCore.Location(x, y)),
        ];
        var fit = BundleCore.Spatial.fit(execution, options.Cutoff.ToOption(), model, panel, places);
        warnings.AddRange(fit.Warnings);
        var errors = BundleCore.SpatialErrors.sandwich(execution, model, panel, places, fit);
        SpatialEffect[] effects = [.. fit.Risks.Select((risk, j) => BundleDescription.Spatial(risk, fit.Gains[j], errors[j]))];
        if (fit.Warnings.IsEmpty && effects.All(effect => effect.StandardErrors is null))
        {
            warnings.Add(
                new(
                    WarningKind.Undefined,
                    "The spatial fit has no standard errors: the periods are too few, and the region too small beside the fields' ranges."
                )
            );
        }

        return new(effects, fit.Cutoff, fit.Pairs);
    }
}
