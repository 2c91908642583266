using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A mixture with the rows that it was fitted to. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class MixtureFit : JobResult
{
    /// <summary>The fit's starts take their streams by count of components, from 1 up.</summary>
    internal const int ResidualStream = 0;

    private readonly MixtureOptions options;

    /// <summary>The rows for means and charts, in which a capped loss may be a point mass at its limit.</summary>
    private readonly MixtureCore.Sample closedAtLimits;

    internal MixtureFit(
        BoundData data,
        MixtureSubject subject,
        MixtureOptions options,
        IEnumerable<ModelWarning> inputWarnings,
        Execution execution
    )
        : this(data, subject, options, data.Fit(options.ToCore(subject), execution), inputWarnings, execution) { }

    internal MixtureFit(
        BoundData data,
        MixtureSubject subject,
        MixtureOptions options,
        MixtureCore.MixtureFit fit,
        IEnumerable<ModelWarning> inputWarnings,
        Execution execution
    )
        : this(data, subject, options, MixtureCore.ClaimSizeFitting.ofMixture(fit), inputWarnings, execution) { }

    internal MixtureFit(
        BoundData data,
        MixtureSubject subject,
        MixtureOptions options,
        MixtureCore.ClaimSizeFit fit,
        IEnumerable<ModelWarning> inputWarnings,
        Execution execution
    )
    {
        this.options = options;
        (Data, CoreOptions, CoreFit) = (data, options.ToCore(subject), fit.Experts);
        closedAtLimits = MixtureCore.ClaimResiduals.closedAtLimits(data.Sample, fit.Model);

        var stream = RandomStreamModule.child(RandomStreamModule.create(options.Seed), ResidualStream);
        var check = MixtureCore.ClaimResiduals.check(execution, stream, data.Sample, fit.Model);
        ClaimSizeFindings findings = new(data, fit, execution);
        (Residuals, Checks, DeclinedTail) = (check.Residuals, findings.Checks, findings.DeclinedTail);

        // Nearly every large real file fails the tests of the residuals. The checks say instead which figure is in doubt.
        ResidualWarnings = Checks.Count > 0 ? [] : check.Warnings;
        Tests = ResidualTests.From(check.Tests);
        NormalQuantiles = [.. check.NormalQuantiles.Select(QuantilePoint.From)];
        var means = MixtureCore.Effects.ofRows(execution, closedAtLimits, MixtureCore.ClaimSize.flattened(fit.Model));
        var (overall, training) = execution.Both(
            _ => MixtureCore.Effects.ofGroups(data.Sample, means, new int[means.Length].Freeze())[0],
            _ => DescribeData()
        );
        (ObservedMean, FittedMean) = (overall.Observed, overall.FittedInWindow);
        var stored = new StoredMixture(
            subject,
            data.Design.Formula,
            data.Design.Saved,
            CoreFit.Mixture.BoxCox.ToNullable(),
            [.. MixtureCore.ClaimSize.experts(fit.Model).Select(Describe)],
            FitScore.From(CoreFit.Score),
            [.. CoreFit.Candidates.Select(Candidate.From)],
            training,
            [
                .. inputWarnings,
                .. data.Design.CheckLevels(),
                .. CoreFit.Warnings,
                .. ResidualWarnings,
                .. data.Design.CheckGate(CoreFit.Mixture.Experts.Length + fit.Model.PointMasses.Length, data.Nil is not null),
            ]
        );
        Model = new MixtureModel(findings.AddTo(stored), data.Design, findings.Model);
    }

    /// <summary>The model, which can be saved and applied to other rows.</summary>
    public MixtureModel Model { get; }

    /// <summary>The number in the source, counted from 1, of each row that was used.</summary>
    public IReadOnlyList<int> Rows => Data.Sample.RowNumbers.Freeze();

    /// <summary>Each used row's randomised residual, uniform on (0, 1) if the model is right.</summary>
    public IReadOnlyList<double> Residuals { get; }

    /// <summary>Tests that the residuals are uniform.</summary>
    public ResidualTests Tests { get; }

    /// <summary>The mean of the values seen. A censored row counts at what the model expects within its interval.</summary>
    public double ObservedMean { get; }

    /// <summary>The mean that the model expects of the same rows, given their windows. It may be infinite.</summary>
    public double FittedMean { get; }

    /// <summary>For claim sizes, the data's own mean, limited means and limit factors beside the model's. Otherwise it is empty.</summary>
    public IReadOnlyList<FigureCheck> Checks { get; }

    /// <summary>For claim sizes, the best tail that was tried, if the criterion preferred none.</summary>
    public DeclinedTail? DeclinedTail { get; }

    internal BoundData Data { get; }

    internal MixtureCore.FitOptions CoreOptions { get; }

    internal MixtureCore.MixtureFit CoreFit { get; }

    /// <summary>The bands of a fit that has a covariance of its own.</summary>
    internal MixtureCore.EffectBands? Bands { get; init; }

    /// <summary>What the tests of the residuals say, among the model's warnings.</summary>
    internal IReadOnlyList<ModelWarning> ResidualWarnings { get; }

    private IReadOnlyList<QuantilePoint> NormalQuantiles { get; }

    /// <summary>The data behind Q-Q plots, the fitted histogram and the covariates' effects.</summary>
    public MixtureDiagnostics Diagnose(IProgress<JobProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var execution = options.ToExecution(progress, cancellationToken);
        var comparison = MixtureCore.ComparisonModule.run(execution, closedAtLimits, Model.Mixture);
        return new(
            NormalQuantiles,
            [.. comparison.Quantiles.Select(QuantilePoint.From)],
            [
                .. comparison.Histogram.Select(bin => new HistogramBar(
                    new(bin.Range.Lower, bin.Range.Upper),
                    bin.Observed,
                    bin.Fitted
                )),
            ],
            EffectGroups.Compute(
                Data with
                {
                    Sample = closedAtLimits,
                },
                Model.Mixture,
                Model.Subject == MixtureSubject.ReportingDelay ? () => Bands ?? new(execution, Data.Sample, CoreFit) : null,
                execution
            )
        );
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            MixtureSummary.Title(Model),
            [.. MixtureSummary.Sections(Model, ClaimSizeSummary.Checks(Checks, DeclinedTail)), MixtureSummary.Tests(this)],
            Model.Warnings
        );

    private static double RoundUp(double value)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
        return value > 0 ? Math.Ceiling(value / unit) * unit : 0;
    }

    private Component Describe(IDistribution distribution, int j)
    {
        var expert = CoreFit.Mixture.Experts[j];
        double? GateError(int term) => j < CoreFit.GateErrors.Length ? CoreFit.GateErrors[j][term].ToNullable() : null;
        return new(
            expert.Family.Name,
            CoreFit.Shares[j],
            Distribution.quantile(distribution, 0.5),
            Layers.mean(distribution),
            [
                .. expert.Parameters.Select(
                    (value, k) => new Estimate(expert.Family.Parameters[k].Name, value, CoreFit.ExpertErrors[j][k].ToNullable())
                ),
            ],
            [
                .. Data
                    .Design.CoefficientNames()
                    .Select((name, term) => new Estimate(name, CoreFit.Mixture.Gate[j][term], GateError(term))),
            ]
        );
    }

    private TrainingData DescribeData()
    {
        var rows = Data.Sample.Observations;
        return new(
            rows.Length,
            Data.Sample.TotalWeight,
            new(
                Data.Sample.Observable.Lower,
                RoundUp(rows.Max(row => double.IsFinite(row.Value.Upper) ? row.Value.Upper : row.Value.Lower))
            ),
            Data.Sample.Design.ValueRanges(),
            CoreFit.SmallestWindow,
            Data.Severity
        );
    }
}
