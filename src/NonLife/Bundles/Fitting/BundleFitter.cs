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
    private readonly Dictionary<string, Design> designs;
    private readonly PredictorReader reader;

    public BundleFitter(Table table, BundleOptions options, List<ModelWarning> warnings, Execution execution)
    {
        (this.options, this.warnings, this.execution) = (options, warnings, execution);
        options.Validate(table);
        table =
            table.RowCount == 0 ? throw table.Source.Error("there are no rows.")
            : options.DropIncomplete ? RowFilter.Complete(table, NeededColumn.All(options.Columns), warnings)
            : table;
        table = PanelExposures.Exposed(table, [.. options.Risks.Select(risk => (risk.Column, risk.Exposure))]);
        keys = PanelKeys.Read([table], options.Policy, options.Period);
        (training, heldOut) = options.Holdout is { } label ? Split(table, label.Trim()) : (table, null);
        designs = options
            .Risks.SelectMany(options.Formulas)
            .Append("1")
            .Distinct()
            .ToDictionary(formula => formula, formula => Design.Learn(formula, training));
        reader = new(training);
        warnings.AddRange(
            designs
                .Values.SelectMany(design => design.Levels)
                .Append(new(options.Policy, keys.Policies))
                .SelectMany(category => LevelCheck.Warnings(category.Key, category.Value))
                .Distinct()
        );
    }

    public BundleFit Fit()
    {
        var predictors = options.Risks.Select(risk =>
            reader.Read(Enum.GetValues<MarginPart>().Select(part => (part, DesignOf(risk, part))), risk.Exposure)
        );
        var supports = options.Risks.Select(risk => risk.Margins.Min(margin => margin.Support));
        var panel = keys.Panel(training, options.Risks.Select(risk => training.Find(risk.Column).Name), predictors, supports);
        keys.Timeline.CheckLength(training, panel.Gaps, training.RowCount - panel.Policies);
        RegressionPart?[] costs = [.. options.Risks.Select((risk, j) => risk.Amount is null ? null : FitCost(risk, panel, j))];
        BundleCore.EstimationOptions estimation = new(
            [.. options.Risks.Select(risk => risk.Margins)],
            options.Criterion,
            BundleCore.PairSelection.choices(options.Copulas),
            options.MostTrees
        );
        var fit = Interop.OnTable(
            training,
            column => training.Has(column) ? column : null,
            () => BundleCore.Estimation.fit(execution, estimation, panel)
        );
        warnings.AddRange(fit.Warnings);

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
                            part => DesignOf(risk, part),
                            fit.Model.Risks[j],
                            errors.OfRisks[j]
                        ) with
                        {
                            Cost = costs[j],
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
        );
        BundleModel model = new(stored, fit.Model);
        var holdout = heldOut is null
            ? null
            : new Holdout(
                model,
                panel,
                heldOut,
                model.PanelOf(heldOut, keys),
                options,
                execution,
                RandomStreamModule.child(stream, 1)
            );
        return new(model, fit, training, panel, holdout);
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

    private Design DesignOf(RiskOptions risk, MarginPart part) =>
        designs[
            part switch
            {
                MarginPart.Mean => risk.Formula ?? options.Formula,
                MarginPart.Zero => risk.ZeroFormula,
                MarginPart.One => risk.OneFormula,
                _ => "1",
            }
        ];

    private RegressionPart FitCost(RiskOptions risk, BundleCore.Panel panel, int index)
    {
        var design = risk.CostFormula is null ? DesignOf(risk, MarginPart.Mean) : designs[risk.CostFormula];
        var predictors = reader.Read([(MarginPart.Mean, design)], null);
        Covariate amounts = new(risk.Amount!, risk.Amounts(training).Freeze());
        var fit = Interop.OnTable(
            training,
            column => column,
            () => Regression.costPerClaim(execution, predictors, panel.Risks[index].Response, amounts, panel.PolicyOf.Freeze())
        );
        warnings.AddRange(fit.Warnings);
        return BundleDescription.Part(
            MarginPart.Mean,
            design,
            predictors.Design(MarginPart.Mean),
            fit.Margin.Coefficients[0],
            fit.StandardErrors[0]
        );
    }

    private SpatialDependence FitSpatial(BundleCore.Bundle model, BundleCore.Panel panel)
    {
        var places = training
            .Numbers(options.Coordinates[0])
            .Zip(training.Numbers(options.Coordinates[1]), (x, y) => new BundleCore.Location(x, y));
        var fit = BundleCore.Spatial.fit(execution, options.Cutoff.ToOption(), model, panel, [.. places]);
        warnings.AddRange(fit.Warnings);
        return new(
            [
                .. fit.Risks.Zip(fit.Gains, (risk, gain) =>
                    new SpatialEffect(risk.FieldLoading, risk.PolicyLoading, risk.Range, risk.SpatialShare, gain)
                ),
            ],
            fit.Cutoff,
            fit.Pairs
        );
    }
}
