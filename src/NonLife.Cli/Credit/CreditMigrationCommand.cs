using System.CommandLine;
using NonLife.Credit;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditMigrationCommand : JobCommand
{
    private readonly Argument<string> history = Flag.File("HISTORY", "A table with obligor, date and rating, in any order.");
    private readonly Flag<string[]> inDefault = Flag.List("--default", "LEVEL", "The rating that stands for a default.", level =>
            level
        )
        .Required();
    private readonly Flag<string[]> withdrawn = Flag.List(
        "--withdrawn",
        "LEVEL",
        "The one that stands for a withdrawal.",
        level => level
    );
    private readonly Flag<string[]> ratings = Flag.List(
        "--ratings",
        "A",
        "The ratings, from the best down. Any other is refused. Default: as first met.",
        level => level
    );
    private readonly Flag<DateOnly?> until = Flag.Optional(
        "--until",
        "DATE",
        "The end of observation. Default: the last date.",
        Values.Date
    );
    private readonly Flag<MigrationMethod?> method = Flag.Choice<MigrationMethod>("--method", "Default: cohort.");
    private readonly Flag<double?> level = Flag.Optional(
        "--level",
        "P",
        "The level of the intervals. Default: 0.95.",
        Values.Number
    );
    private readonly Flag<string?> obligor = Flag.Column("obligor");
    private readonly Flag<string?> date = Flag.Column("date");
    private readonly Flag<string?> rating = Flag.Column("rating");

    public CreditMigrationCommand()
        : base(
            "migration",
            "Estimate the transition matrix from a rating history. 'credit calibrate' reads what --csv writes.",
            "docs/examples/ratings.csv --default D --withdrawn NR --ratings A,BBB,BB,B,CCC --csv cohorts.csv"
        ) => Declare([history], [inDefault, withdrawn, ratings, until, method, level, obligor, date, rating], savesModel: true);

    protected override Outcome Run(Job job)
    {
        var result = RatingMigration.Estimate(job.Read(history), Shared(job, Settings(job)), job.Cancellation);
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result))
        {
            Model = result.Matrix.ToJson,
        };
    }

    private static RowResults Rows(MigrationResult result) =>
        RowResults.Of(
            result.Series.Select(count => new
            {
                period = count.Period,
                cluster = count.Cluster,
                obligors = count.Obligors,
                defaults = count.Defaults,
            })
        ) with
        {
            FeedsAnotherJob = true,
        };

    private MigrationOptions Settings(Job job)
    {
        MigrationOptions usual = new() { Default = job.Get(inDefault) };
        return usual with
        {
            Withdrawn = job.Get(withdrawn),
            Ratings = job.Get(ratings),
            Until = job.Get(until),
            Method = job.Get(method) ?? usual.Method,
            Level = job.Get(level) ?? usual.Level,
            Columns = new()
            {
                Obligor = job.Get(obligor) ?? usual.Columns.Obligor,
                Date = job.Get(date) ?? usual.Columns.Date,
                Rating = job.Get(rating) ?? usual.Columns.Rating,
            },
        };
    }
}
