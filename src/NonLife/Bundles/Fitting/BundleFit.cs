using System.Collections.Immutable;
using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A margin that was tried.</summary>
/// <param name="Name">Its family.</param>
/// <param name="LogLikelihood">Its log-likelihood, with rows taken as independent.</param>
/// <param name="Bic">-2 log-likelihood + log(rows) × coefficients.</param>
/// <param name="ChiSquare">Pearson's statistic of the frequencies, for a count.</param>
/// <param name="Frequencies">The observed and fitted rows in each range of counts.</param>
public sealed record TriedMargin(
    string Name,
    double LogLikelihood,
    double Bic,
    double? ChiSquare,
    IReadOnlyList<Frequency> Frequencies
);

/// <summary>A pair copula that was tried, with the earlier trees held fixed.</summary>
/// <param name="Family">Its family.</param>
/// <param name="Rotation">Its rotation in degrees.</param>
/// <param name="Parameters">Its parameters.</param>
/// <param name="Gain">What it adds to the log-likelihood.</param>
/// <param name="Bic">-2 × gain + log(policies) × parameters.</param>
public sealed record CopulaCandidate(string Family, int Rotation, IReadOnlyList<double> Parameters, double Gain, double Bic);

/// <summary>What one layer of a risk's totals cost over the panel, beside what the fitted claim sizes expect of the same counts.</summary>
/// <param name="Lower">Where the layer of each row's total begins.</param>
/// <param name="Upper">Where it ends, or infinity.</param>
/// <param name="Observed">What the totals put into it.</param>
/// <param name="Expected">What the sizes expect.</param>
/// <param name="StandardError">That of the difference.</param>
/// <param name="Reached">How many rows have a total above the lower end.</param>
/// <param name="ExpectedReached">How many the sizes expect.</param>
public sealed record SizeLayer(
    double Lower,
    [property: JsonConverter(typeof(UnboundedConverter))] double Upper,
    double Observed,
    double Expected,
    double StandardError,
    int Reached,
    double ExpectedReached
);

/// <summary>How one risk's model was chosen.</summary>
/// <param name="Margins">The margins, from the best down.</param>
/// <param name="Trees">Each tree's candidates, from the best down. The last tree may have chosen independence.</param>
/// <param name="LogLikelihood">The risk's own log-likelihood, with its vine.</param>
public sealed record RiskSelection(
    IReadOnlyList<TriedMargin> Margins,
    IReadOnlyList<IReadOnlyList<CopulaCandidate>> Trees,
    double LogLikelihood
)
{
    /// <summary>How many of the fitted rows hold its cover.</summary>
    public int Rows { get; init; }

    /// <summary>The spreads of its claim sizes that were tried, from the likeliest down. Without amounts there are none.</summary>
    public IReadOnlyList<ClaimSpread> Sizes { get; init; } = [];

    /// <summary>The likeliest spread against the totals, layer by layer.</summary>
    public IReadOnlyList<SizeLayer> SizeLayers { get; init; } = [];
}

/// <summary>A fitted bundle, with the choices behind it and its validation. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class BundleFit : JobResult
{
    private readonly BundleCore.Panel panel;

    internal BundleFit(
        BundleModel model,
        BundleCore.BundleFit fit,
        Table table,
        BundleCore.Panel panel,
        Holdout? holdout,
        FittedCost?[]? costs = null
    )
    {
        (Model, Table, this.panel, Holdout) = (model, table, panel, holdout);
        Selections =
        [
            .. fit.Risks.Select(
                (risk, j) =>
                    SelectionOf(risk) with
                    {
                        Rows = panel.Held(j).Predictors.Rows,
                        Sizes = costs?[j]?.Candidates ?? [],
                        SizeLayers = costs?[j]?.Layers ?? [],
                    }
            ),
        ];
        Warnings = [.. model.Warnings, .. holdout?.Warnings ?? []];
    }

    /// <summary>The model, to price with or to save.</summary>
    public BundleModel Model { get; }

    /// <summary>The choices behind each risk.</summary>
    public IReadOnlyList<RiskSelection> Selections { get; }

    /// <summary>The validation, if a period was held out.</summary>
    public Holdout? Holdout { get; }

    /// <summary>The doubts about the data, the fit and the validation.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The rows that were fitted.</summary>
    internal Table Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => BundleSummary.Of(this).ToString();

    internal ImmutableArray<BundleCore.RowLikelihood> RowLikelihoods(JobOptions options, CancellationToken cancellationToken) =>
        BundleCore.BundleModule.rowLikelihoods(options.ToExecution(null, cancellationToken), Model.Core, panel);

    private static RiskSelection SelectionOf(BundleCore.RiskFit risk) =>
        new(
            [
                .. risk.Margins.Candidates.Select(tried => new TriedMargin(
                    tried.Fit.Margin.Family.Name,
                    tried.Fit.LogLikelihood,
                    tried.Fit.Bic,
                    tried.ChiSquare.ToNullable(),
                    tried.Frequencies
                )),
            ],
            [
                .. risk.Trees.Select(
                    IReadOnlyList<CopulaCandidate> (tree) =>
                        [
                            .. tree.Candidates.Select(tried => new CopulaCandidate(
                                tried.Copula.Family.Name,
                                tried.Copula.Rotation,
                                tried.Copula.Parameters,
                                tried.Gain,
                                tried.Bic
                            )),
                        ]
                ),
            ],
            risk.LogLikelihood
        );
}
