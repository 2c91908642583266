using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A risk's cost per claim, with how its claims vary about that.</summary>
/// <param name="Part">The regression, with the likelier spread.</param>
/// <param name="Candidates">The spreads that were tried, from the likeliest down.</param>
/// <param name="Layers">The layers of the totals, beside what the likelier spread expects.</param>
/// <param name="Warnings">The doubts about all that.</param>
internal sealed record FittedCost(
    RegressionPart Part,
    IReadOnlyList<ClaimSpread> Candidates,
    IReadOnlyList<SizeLayer> Layers,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public static FittedCost Of(
        CoveredRows rows,
        BundleCore.Panel panel,
        int index,
        RiskOptions risk,
        Design design,
        Execution execution
    )
    {
        var (predictors, counts) = (rows.ReaderOf(index).Read([(MarginPart.Mean, design)]), panel.Held(index).Response);
        var all = risk.Amounts(rows.Table);
        Covariate totals = new(risk.Amount!, [.. panel.HeldRows(index).Select(row => all[row])]);
        var fit = Interop.OnTable(
            rows.Of(index),
            column => column,
            () => Regression.costPerClaim(execution, predictors, counts, totals, panel.HoldersOf(index).Freeze())
        );
        var means = MarginModule.uninflatedMeans(fit.Margin, predictors);
        var (candidates, tokens) = BundleCore.SizeFit.withTokens(counts, totals, means);
        rows.Of(index)
            .NoteRows(
                tokens,
                $"{Wording.Quote(totals.Name)} is a token amount, far under the other totals,",
                "How claims vary is fitted with those as nil."
            );
        ClaimSpread[] spreads =
        [
            .. candidates.Select(tried => new ClaimSpread(
                tried.Spread.Family,
                tried.Spread.Parameter,
                tried.StandardError.ToNullable(),
                tried.Spread.NilProbability,
                tried.LogLikelihood
            )),
        ];
        var layers = spreads is [var best, ..]
            ? BundleCore.SizeLayers.compare(execution, best.ToCore(), counts, totals, means)
            : [];
        ModelWarning[] missed = BundleCore.SizeLayers.warning(totals.Name, layers) is { Value: var warning } ? [warning] : [];
        var part = BundleDescription.Part(
            MarginPart.Mean,
            design,
            predictors.Design(MarginPart.Mean),
            fit.Margin.Coefficients[0],
            fit.StandardErrors[0]
        );
        return new(
            part with
            {
                Spread = spreads.FirstOrDefault(),
            },
            spreads,
            [
                .. layers.Select(layer => new SizeLayer(
                    layer.Lower,
                    layer.Upper,
                    layer.Observed,
                    layer.Expected,
                    layer.StandardError,
                    layer.Reached,
                    layer.ExpectedReached
                )),
            ],
            [.. fit.Warnings, .. BundleCore.PanelChecks.ofCosts(rows.Table.RowNumbers, panel, index, totals, means), .. missed]
        );
    }
}
