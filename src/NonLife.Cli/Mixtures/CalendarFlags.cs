using System.CommandLine;
using NonLife.Mixtures;

namespace NonLife.Cli.Mixtures;

/// <summary>The flags that say how an extract of claims is to be read.</summary>
internal sealed class CalendarFlags(string claimIdHelp)
{
    private readonly Flag<CalendarMode?> mode = Flag.Choice<CalendarMode>(
        "--calendar",
        "Apply what the dates show, or take the paper's model exactly. Default: auto."
    );
    private readonly Flag<DateOnly?> reportedFrom = Flag.Optional(
        "--reported-from",
        "DATE",
        "The table holds only the reports from this day on.",
        Values.Date
    );
    private readonly Flag<string?> claimId = Flag.Text("--claim-id", "COL", claimIdHelp);
    private readonly Flag<DateGrain?> grain = Flag.Choice<DateGrain>("--grain", "How finely the dates are kept. Default: auto.");
    private readonly Flag<DateGrain?> reportGrain = Flag.Choice<DateGrain>(
        "--report-grain",
        "The same for the reports, if theirs differs."
    );
    private readonly Flag<string?> holidays = Flag.Text(
        "--holidays",
        "FILE",
        "A column of the office's holidays, past and to come."
    );
    private readonly Flag<string?> exposure = Flag.Text(
        "--exposure",
        "FILE",
        "The size of the book, in the columns date and exposure."
    );

    public Flag[] All => [mode, reportedFrom, claimId, grain, reportGrain, holidays, exposure];

    public IEnumerable<string?> Files(ParseResult arguments) => [holidays.Read(arguments), exposure.Read(arguments)];

    public bool IsOff(Job job) => job.Get(mode) == CalendarMode.None;

    public IbnrOptions Apply(Job job, IbnrOptions options) =>
        options with
        {
            Calendar = job.Get(mode) ?? CalendarMode.Auto,
            ReportedFrom = job.Get(reportedFrom),
            ClaimId = job.Get(claimId),
            Grain = job.Get(grain) ?? DateGrain.Auto,
            ReportGrain = job.Get(reportGrain) ?? DateGrain.Auto,
            Holidays = job.Get(holidays) is { } dates ? CalendarTables.Holidays(job.ReadEvenWithoutRows(dates)) : [],
            Exposure = job.Get(exposure) is { } levels ? CalendarTables.Exposure(job.Read(levels)) : [],
        };
}
