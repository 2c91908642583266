using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>How to scan a listing of losses for the start of its tail.</summary>
public sealed record TailOptions : JobOptions
{
    /// <summary>The column of the losses. They must be indexed already, and not capped.</summary>
    public string Loss { get; init; } = "loss";

    /// <summary>A threshold of your own, in place of the one that the scan chooses.</summary>
    public double? Threshold { get; init; }
}

/// <summary>A generalised Pareto tail, and the scan of thresholds behind it. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TailAnalysis : JobResult
{
    private readonly TreatyCore.ThresholdScan scan;

    internal TailAnalysis(Table table, TailOptions options, IEnumerable<ModelWarning> leftOut, Execution execution)
    {
        var amounts = table.Numbers(options.Loss);
        table.RefuseWhere(row => amounts[row] < 0, options.Loss, new RowFault("is a negative loss"));
        var losses = RowFilter.WithoutEmpty(table, row => amounts[row] == 0, "the loss is 0").Numbers(options.Loss);
        scan = Interop.OnPart(table, "", () =>
            options.Threshold is { } given
                ? TreatyCore.TailScan.runAt(execution, given, losses)
                : TreatyCore.TailScan.run(execution, losses)
        );
        Descending = [.. losses.OrderDescending()];
        Warnings = [.. leftOut, .. scan.Warnings];
    }

    /// <summary>The fit above the chosen threshold.</summary>
    public TreatyCore.ThresholdFit Fit => scan.Chosen;

    /// <summary>The fit above each candidate, from the lowest.</summary>
    public IReadOnlyList<TreatyCore.ThresholdFit> Scan => scan.Fits;

    /// <summary>The chosen fit as the severity of a model, whose frequency is then that of the losses above the threshold.</summary>
    public TreatyCore.ISeverity Severity =>
        TreatyCore.Severities.GeneralisedPareto(Fit.Threshold, Fit.AlphaInitial, Fit.AlphaTail);

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal IReadOnlyList<double> Descending { get; }

    internal IDistribution Distribution => Distributions.GeneralisedPareto(Fit.Threshold, Fit.AlphaInitial, Fit.AlphaTail);

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise()
    {
        var atThreshold = Descending.Count(loss => loss == Fit.Threshold);
        int[] ranks =
        [
            .. new[] { Fit.Exceedances / 2, Fit.Exceedances / 5, Fit.Exceedances / 10, 10, 3 }
                .Where(rank => rank >= 3 && rank < Fit.Exceedances)
                .Distinct()
                .OrderDescending(),
        ];
        return new(
            $"Tail of {Show.Plain(Descending.Count)} losses: a generalised Pareto from {Show.Plain(Fit.Threshold)}",
            [
                Section.Facts(
                    "Fit",
                    ("threshold", Show.Plain(Fit.Threshold)),
                    ("alphaInitial", Show.Figure(Fit.AlphaInitial)),
                    ("alphaTail", $"{Show.Figure(Fit.AlphaTail)} (standard error {Show.Figure(Fit.AlphaTailError)})"),
                    ("Losses above the threshold", Show.Plain(Fit.Exceedances)),
                    ("Losses equal to it, which do not count", atThreshold > 1 ? Show.Plain(atThreshold) : null),
                    ("Anderson-Darling", Show.Figure(Fit.AndersonDarling))
                ),
                Section.Of<double>(
                    "Losses above some amounts",
                    ranks.Select(rank => Descending[rank]).Distinct(),
                    [
                        ("Amount", amount => Show.Plain(amount)),
                        ("Observed", amount => Show.Plain(Descending.Count(loss => loss > amount))),
                        ("Modelled", amount => Show.Figure(Fit.Exceedances * Severity.Exceedance(amount))),
                    ]
                ),
                Section.Of<TreatyCore.ThresholdFit>(
                    "Scan",
                    Scan,
                    [
                        ("Threshold", own => Show.Plain(own.Threshold) + (own.Threshold == Fit.Threshold ? " (chosen)" : "")),
                        ("Above", own => Show.Plain(own.Exceedances)),
                        ("Mean excess", own => Show.Figure(own.MeanExcess)),
                        ("Hill's alpha", own => Show.Figure(own.Alpha)),
                        ("alphaInitial", own => Show.Figure(own.AlphaInitial)),
                        ("alphaTail", own => Show.Figure(own.AlphaTail)),
                        ("Anderson-Darling", own => Show.Figure(own.AndersonDarling)),
                    ],
                    "The scan chooses the lowest threshold whose statistic is at most 0.6, as are those of the next two."
                ),
            ],
            Warnings
        );
    }
}
