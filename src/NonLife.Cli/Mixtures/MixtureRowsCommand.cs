using System.CommandLine;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Cli.Mixtures;

/// <summary>A command that applies a saved joint mixture to rows.</summary>
internal abstract class MixtureRowsCommand(string name, string description, string flags)
    : JobCommand(name, description, $"docs/examples/joint.model.json docs/examples/policies.csv {flags}")
{
    private readonly Argument<string> model = Flag.File("MODEL", "A model saved by 'mixture fit', 'severity fit' or 'ibnr'.");
    private readonly Argument<string> rows = Flag.File("ROWS", "A table with the model's covariates and exposure.");
    private readonly Flag<string[]> given = Flag.List(
        "--given",
        "COL",
        "Responses that are known, and so move the chances of the components.",
        text => text
    );

    protected void Declare(params Flag[] own) => Declare([model, rows], [given, .. own], savesModel: false);

    protected override Outcome Run(Job job) => Run(job, JointModel.Load(job.Get(model)), job.Read(rows), job.Get(given));

    protected abstract Outcome Run(Job job, JointModel mixture, Table table, string[] known);
}
