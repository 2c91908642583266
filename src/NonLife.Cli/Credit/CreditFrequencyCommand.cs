using System.CommandLine;
using NonLife.Credit;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditFrequencyCommand : JobCommand
{
    private readonly Argument<string> history = Flag.File(
        "HISTORY",
        "A file with exit, default and perhaps entry; or with obligors and defaults, and for a life table age and withdrawn."
    );
    private readonly Flag<FrequencyMethod?> method = Flag.Choice<FrequencyMethod>("--method", "Default: by the file's columns.");
    private readonly Flag<string?> by = Flag.Text("--by", "COL", "Estimate each level of this column on its own.");
    private readonly Flag<double[]> at = Flag.List(
        "--at",
        "TIME",
        "The times by which the chance of default is wanted.",
        Values.Number
    );
    private readonly Flag<double?> level = Flag.Optional(
        "--level",
        "P",
        "The level of the intervals. Default: 0.95.",
        Values.Number
    );
    private readonly Flag<BetaPrior?> prior = Flag.Create(
        "--prior",
        "ALPHA,BETA",
        "A beta prior for counts, as defaults and survivors.",
        BetaPrior? (text) =>
            Values.List(text, Values.Number) is [var alpha, var beta]
                ? new(alpha, beta)
                : throw Values.Problem(text, "is not two numbers, such as 2,98."),
        null
    );
    private readonly Flag<string?> origin = Flag.Text(
        "--origin",
        "COL",
        "If entry and exit are dates, the date from which days count."
    );
    private readonly Flag<DateOnly?> until = Flag.Optional(
        "--until",
        "DATE",
        "The last day that the file covers. A loan without an exit is open until then.",
        Values.Date
    );
    private readonly Flag<string?> weight = Flag.Text("--weight", "COL", "How many like obligors each row stands for.");
    private readonly Flag<string?> entry = Flag.Column("entry");
    private readonly Flag<string?> exit = Flag.Column("exit");
    private readonly Flag<string?> defaulted = Flag.Column("default");
    private readonly Flag<string?> obligors = Flag.Column("obligors");
    private readonly Flag<string?> defaults = Flag.Column("defaults");
    private readonly Flag<string?> withdrawn = Flag.Column("withdrawn");
    private readonly Flag<string?> age = Flag.Column("age");

    public CreditFrequencyCommand()
        : base(
            "frequency",
            "Estimate chances of default from counts, obligors or cohorts.",
            "docs/examples/lifetimes.csv --by grade --at 1,3,5"
        ) =>
        Declare(
            [history],
            [method, by, at, level, prior, origin, until, weight, entry, exit, defaulted, obligors, defaults, withdrawn, age],
            savesModel: false
        );

    protected override Outcome Run(Job job)
    {
        var result = DefaultFrequency.Estimate(job.Read(history), Settings(job));
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result));
    }

    private static RowResults Rows(FrequencyResult result) =>
        RowResults.Of(
            result.Groups.SelectMany(
                group =>
                    result.Method == FrequencyMethod.Binomial
                        ? [(group.Estimates[0], group.Obligors, group.Defaults)]
                        : group.Steps.Select(step => (Chance: DefaultChance.Of(step), step.AtRisk, step.Defaults)),
                (group, own) =>
                    new
                    {
                        group = group.Name,
                        time = own.Chance.Time,
                        at_risk = own.AtRisk,
                        defaults = own.Defaults,
                        probability = own.Chance.Probability,
                        standard_error = own.Chance.StandardError,
                        lower = own.Chance.Lower,
                        upper = own.Chance.Upper,
                    }
            )
        );

    private FrequencyOptions Settings(Job job)
    {
        FrequencyOptions usual = new();
        return new()
        {
            Method = job.Get(method),
            By = job.Get(by),
            At = job.Get(at),
            Level = job.Get(level) ?? usual.Level,
            Prior = job.Get(prior),
            Until = job.Get(until),
            DropInvalid = job.DropInvalid,
            Columns = new()
            {
                Origin = job.Get(origin),
                Weight = job.Get(weight),
                Entry = job.Get(entry),
                Exit = job.Get(exit) ?? usual.Columns.Exit,
                Default = job.Get(defaulted) ?? usual.Columns.Default,
                Obligors = job.Get(obligors) ?? usual.Columns.Obligors,
                Defaults = job.Get(defaults) ?? usual.Columns.Defaults,
                Withdrawn = job.Get(withdrawn) ?? usual.Columns.Withdrawn,
                Age = job.Get(age) ?? usual.Columns.Age,
            },
        };
    }
}
