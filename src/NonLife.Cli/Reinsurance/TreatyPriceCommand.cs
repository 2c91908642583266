using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.ModelFiles;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyPriceCommand : JobCommand
{
    private readonly Argument<string> file = Flag.File("FILE", "A JSON file with the model and the treaty, as in a submission.");
    private readonly Flag<int?> scenarios = Scenarios();

    public TreatyPriceCommand()
        : base("price", "Quote a treaty on a model as it stands, without claims.", "docs/examples/tower.json") =>
        Declare([file], [scenarios], savesModel: false);

    public static Flag<int?> Scenarios() =>
        Flag.Optional(
            "--scenarios",
            "N",
            "The cover years to simulate where that is needed, in place of the file's.",
            Values.Whole
        );

    /// <summary>The files that a submission names.</summary>
    public static IEnumerable<string> FilesOf(string? path, ReadOptions reading) =>
        path is not null && ModelFile.IsJson(path) ? Submission.LoadTerms(path, reading).Files : [];

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) =>
        FilesOf(arguments.GetValue(file), reading);

    protected override Outcome Run(Job job)
    {
        var loaded = Submission.LoadTerms(job.Get(file), job.Reading);
        var pricing = Treaty.Price(
            Shared(job, loaded) with
            {
                Scenarios = job.Get(scenarios) ?? loaded.Scenarios,
            },
            job.Progress,
            job.Cancellation
        );
        return new(
            pricing,
            pricing.Warnings,
            () => TreatyForms.Of(pricing),
            () => Report.Of(pricing),
            () => TreatyRows.Of(pricing)
        );
    }
}
