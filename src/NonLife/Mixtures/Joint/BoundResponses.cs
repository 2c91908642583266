using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>A table bound to the general mixture: its columns and designs, and its rows as the F# core takes them.</summary>
internal sealed record BoundResponses(
    Table Table,
    ResponseColumns[] Responses,
    string? Exposure,
    Design Gate,
    Design Experts,
    MixtureCore.JointSample Sample
)
{
    public static JointFit Fit(Table rows, JointOptions options, List<ModelWarning> warnings, Execution execution)
    {
        ResponseColumns[] responses = [.. options.Responses.Select(response => response.Columns)];
        var needed = new JointTable(rows, responses, options.Exposure).Columns.Concat(
            NeededColumn.All(Design.ColumnsOf(options.ExpertFormula))
        );
        var usable = options.Usable(rows, needed, warnings);

        // An amount tells something even where the counts have no exposure.
        var table = options.Responses.All(response => response.Experts[0].IsCount)
            ? new JointTable(usable, responses, options.Exposure).Exposed()
            : usable;
        var reader = new JointTable(table, responses, options.Exposure, options.Weight);
        Design Learn(string formula) =>
            ShrunkDesigns.Learn(formula, table, () =>
                responses.Select((own, k) => (own.Name, reader.Signal(own, options.Responses[k].Experts[0].IsCount)))
            );
        var (gate, experts) = (Learn(options.Formula), Learn(options.ExpertFormula));
        var sample = reader.Sample(reader.Profiles(gate, experts));
        var search = new MixtureCore.JointOptions(
            [.. options.Responses.Select(response => response.Experts.ToArray().Freeze())],
            options.CoreComponents,
            options.CoreCriterion,
            options.CorePrior,
            options.Starts,
            options.MaxIterations,
            options.Seed
        );
        var fit = reader.Run(() =>
            MixtureCore.JointFitModule.runRobust(execution, BoxCoxTransform.ToCore(options.BoxCox), search, sample)
        );
        return new(new(table, responses, options.Exposure, gate, experts, sample), fit, options.Seed, warnings, execution);
    }
}
