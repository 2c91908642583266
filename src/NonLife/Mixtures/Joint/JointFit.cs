using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A joint mixture with the rows that it was fitted to. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class JointFit : JobResult
{
    internal const string ExtraZeros = "extra zeros";

    internal JointFit(
        BoundResponses data,
        MixtureCore.JointFit fit,
        int seed,
        IEnumerable<ModelWarning> warnings,
        Execution execution
    )
    {
        (Table, var responses, var exposure, var gate, var experts, var sample) = data;
        var stream = RandomStreamModule.child(RandomStreamModule.create(seed), MixtureFit.ResidualStream);
        var checks = MixtureCore.JointPrediction.residuals(execution, stream, sample, fit.Mixture);
        Checks =
        [
            .. checks.Zip(responses, (check, own) =>
                new ResponseCheck(
                    own.Name,
                    check.Residuals,
                    ResidualTests.From(check.Tests),
                    [.. check.NormalQuantiles.Select(QuantilePoint.From)]
                )
            ),
        ];
        Posterior = MixtureCore.JointPrediction.posteriorShares(execution, sample, fit.Mixture).ToRows();
        var stored = new StoredJoint(
            responses,
            exposure,
            StoredDesign.Of(gate, sample.Profiles.GateDesign),
            StoredDesign.Of(experts, sample.Profiles.ExpertDesign),
            fit.Mixture.Centre,
            [.. fit.Shares.Select((_, j) => Describe(fit, j, gate, experts))],
            Table.RowCount,
            FitScore.From(fit.Score),
            [.. fit.Candidates.Select(Candidate.From)],
            [
                .. warnings,
                .. gate.CheckLevels().Union(experts.CheckLevels()),
                .. fit.Warnings,
                .. checks
                    .Zip(responses, (check, own) => Interop.Within($"{Wording.Quote(own.Name)}: ", check.Warnings))
                    .SelectMany(own => own),
                .. gate.CheckGate(fit.Shares.Length),
            ]
        );
        Model = new(stored, fit.Mixture);
    }

    /// <summary>The model, which can be saved and applied to other rows.</summary>
    public JointModel Model { get; }

    /// <summary>The number in the source, counted from 1, of each row that was used.</summary>
    public IReadOnlyList<int> Rows => Table.RowNumbers;

    /// <summary>Each used row's chance of each component, given its responses.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Posterior { get; }

    /// <summary>The residuals of each response.</summary>
    public IReadOnlyList<ResponseCheck> Checks { get; }

    internal Table Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(JointSummary.Title, [.. JointSummary.Sections(Model), JointSummary.Tests(Checks)], Model.Warnings);

    private static JointComponent Describe(MixtureCore.JointFit fit, int j, Design gate, Design experts) =>
        new(
            fit.Shares[j],
            [
                .. gate.CoefficientNames()
                    .Select(
                        (name, k) =>
                            new Estimate(
                                name,
                                fit.Mixture.Gate[j][k],
                                j < fit.GateErrors.Length ? fit.GateErrors[j][k].ToNullable() : null
                            )
                    ),
            ],
            [.. fit.Mixture.Experts[j].Zip(fit.ExpertErrors[j], (expert, errors) => Describe(expert, errors, experts))]
        );

    private static ResponseExpert Describe(MixtureCore.JointExpert expert, MixtureCore.JointErrors errors, Design design) =>
        new(
            expert.Family.Name,
            [
                .. expert.Family.Parameters.Select(
                    (own, k) => new Estimate(own.Name, expert.Parameters[k], errors.OfParameters[k].ToNullable())
                ),
            ],
            expert.Family.IsZeroInflated ? new(ExtraZeros, expert.ZeroChance, errors.OfZeroChance.ToNullable()) : null,
            [
                .. StoredJoint
                    .SlopeNames(expert.Family.Family, design)
                    .Select((name, k) => new Estimate(name, expert.Slopes[k], errors.OfSlopes[k].ToNullable())),
            ]
        );
}
