using Spectre.Console;

namespace NonLife.Cli;

/// <summary>Where a command reads and writes.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool ShowsProgress = false)
{
    public Func<Stream> Input { get; init; } = Console.OpenStandardInput;

    /// <summary>Standard output, for a result that is not text.</summary>
    public Func<Stream> BinaryOutput { get; init; } = Console.OpenStandardOutput;

    /// <summary>Does the work, with a bar on standard error that is gone when it ends.</summary>
    public T WithProgress<T>(Func<IProgress<JobProgress>?, T> work) => ShowsProgress ? WithBar(work) : work(null);

    private T WithBar<T>(Func<IProgress<JobProgress>, T> work) =>
        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(Error) })
            .Progress()
            .AutoClear(true)
            .Columns(new SpinnerColumn(), new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn())
            .Start(context => work(new Bar(context.AddTask("Reading"))));

    private sealed class Bar(ProgressTask task) : IProgress<JobProgress>
    {
        public void Report(JobProgress value)
        {
            task.Description = Markup.Escape(value.Stage);

            // A full bar would count as finished, and another stage may follow.
            task.Value = 99.9 * value.Completed / Math.Max(1, value.Total);
        }
    }
}
