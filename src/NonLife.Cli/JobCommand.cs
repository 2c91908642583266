using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Reports;

namespace NonLife.Cli;

/// <summary>One run of a command.</summary>
internal sealed record Job(
    ParseResult Arguments,
    ReadOptions Reading,
    Func<Stream> Input,
    IProgress<JobProgress>? Progress,
    CancellationToken Cancellation
)
{
    /// <summary>Stands for standard input in place of a table's path, and for standard output in place of an output's.</summary>
    public const string Piped = "-";

    /// <summary>Whether the job leaves out the rows that it would refuse.</summary>
    public bool DropInvalid { get; init; }

    public T Get<T>(Flag<T> flag) => flag.Read(Arguments);

    public string Get(Argument<string> file) => Arguments.GetRequiredValue(file);

    public Table Read(Argument<string> file) => Read(Get(file));

    public Table Read(string path) => TableFile.WithRows(ReadEvenWithoutRows(path));

    /// <summary>For a bare list, whose only line may be a value and not a header.</summary>
    public Table ReadEvenWithoutRows(string path) =>
        path == Piped
            ? TableFile.Read(Input(), new("Standard input", Reading), Cancellation)
            : TableFile.Read(path, Reading, Cancellation);
}

/// <summary>A job's result, in each of the forms that may be asked for.</summary>
/// <param name="Result">Its text is the summary.</param>
/// <param name="Warnings">The doubts.</param>
/// <param name="Json">Makes the JSON form, which is also the source of the workbook.</param>
/// <param name="Report">Makes the report.</param>
/// <param name="Rows">Makes the row-level results.</param>
internal sealed record Outcome(
    object Result,
    IReadOnlyList<ModelWarning> Warnings,
    Func<JsonForm> Json,
    Func<Report> Report,
    Func<RowResults> Rows
)
{
    public bool Converged { get; init; } = true;

    /// <summary>Makes the text of the model's file.</summary>
    public Func<string>? Model { get; init; }

    /// <summary>Writes the output that only this command has, if it has one.</summary>
    public Action<TextWriter>? OwnOutput { get; init; }

    /// <summary>The same outcome, which makes its JSON form and its rows once. A workbook shares them with other outputs, and they can be slow.</summary>
    public Outcome Remembering()
    {
        var (form, rows) = (new Lazy<JsonForm>(Json), new Lazy<RowResults>(Rows));
        return this with { Json = () => form.Value, Rows = () => rows.Value };
    }
}

/// <summary>What every command shares: its flags for output, and the order in which it checks, computes and writes.</summary>
internal abstract class JobCommand(string name, string description, string example) : Command(name, description)
{
    /// <summary>One warm-up serves a process.</summary>
    private static int warmUps;

    private readonly ReadFlags reading = new();
    private readonly Flag<bool> json = Flag.Switch("--json", "Print one JSON document in place of the summary.");
    private readonly Flag<string?> html = Flag.Text(
        "--html",
        "FILE",
        "Write a report that works offline. As any output, - is standard output."
    );
    private readonly Flag<string?> xlsx = Flag.Text("--xlsx", "FILE", "Write every table of the result as an Excel workbook.");
    private readonly Flag<string?> csv = Flag.Text("--csv", "FILE", "Write the row-level results.");
    private readonly Flag<string?> save = Flag.Text("--save", "FILE", "Write the model.");
    private readonly Flag<bool> dropInvalid = Flag.Switch(
        "--drop-invalid",
        "Leave out the rows that would be refused, and count them by reason."
    );
    private readonly Flag<int?> seed = Flag.Optional("--seed", "N", "Seeds all that is random. Default: 1.", Values.Whole);
    private readonly Flag<int?> threads = Flag.Optional(
        "--threads",
        "N",
        "The most threads. The result is the same. Default: all cores.",
        Values.Whole
    );

    /// <summary>Arguments that run as they stand, from the root of the repository.</summary>
    public string Example => example;

    public int Execute(ParseResult arguments, Terminal terminal, CancellationToken cancellationToken)
    {
        var (page, book, rows, model) = (html.Read(arguments), xlsx.Read(arguments), csv.Read(arguments), save.Read(arguments));
        var (notes, leftOut) = (new NoteList(), dropInvalid.Read(arguments) ? new List<InvalidRows>() : null);
        var options = reading.Read(arguments, notes) with
        {
            Threads = threads.Read(arguments) ?? Environment.ProcessorCount,
            LeftOut = leftOut,
            FilesStay = true,
        };
        string[] outputs = [.. new[] { page, book, rows, model, OwnOutput(arguments) }.OfType<string>()];
        var inputs = Arguments.Cast<Argument<string>>().Select(arguments.GetValue).Concat(OtherInputs(arguments, options));
        Outputs.Check(outputs, [.. inputs.OfType<string>()], json.Read(arguments));
        if (options.Threads > 1 && Interlocked.Exchange(ref warmUps, 1) == 0)
        {
            _ = Task.Run(
                () => WarmUp(page is not null, json.Read(arguments) || (model ?? book) is not null),
                CancellationToken.None
            );
        }

        var (outcome, report, workbook, print) = terminal.WithProgress(progress =>
        {
            var outcome = Run(
                new(arguments, options, terminal.Input, progress, cancellationToken) { DropInvalid = leftOut is not null }
            );
            outcome = book is null ? outcome : outcome.Remembering();
            return (
                outcome,
                page is null ? null : outcome.Report(),
                book is null ? null : Tabulate(outcome, leftOut, cancellationToken),
                json.Read(arguments)
                    ? Document(
                        outcome,
                        leftOut,
                        new(options.Threads, cancellationToken, ExecutionModule.sequential.Progress)
                    ).WriteTo
                    : Summary(outcome.Result.ToString())
            );
        });

        cancellationToken.ThrowIfCancellationRequested();
        Outputs.Write(rows, terminal, text => outcome.Rows().Write(text, leftOut, cancellationToken));
        Outputs.Write(model, terminal, text => text.Write(outcome.Model!()));
        Outputs.Write(OwnOutput(arguments), terminal, text => outcome.OwnOutput!(text));
        Outputs.Write(page, terminal, text => text.Write(report!.Html));
        Outputs.WriteBytes(book, terminal, stream => workbook!.Save(stream, cancellationToken));
        Array.ForEach(notes.ToArray(), note => terminal.Error.Write($"nonlife: note: {note}\n"));
        if (outputs.Contains(Job.Piped))
        {
            // The summary gives way, but its warnings must not be lost with it.
            Array.ForEach([.. outcome.Warnings], warning =>
                terminal.Error.Write($"nonlife: warning: {Wording.Printable(warning.Message)}\n")
            );
        }
        else
        {
            print(terminal.Output);
        }

        return outcome.Converged ? Tool.Done : Tool.NotConverged;
    }

    protected abstract Outcome Run(Job job);

    /// <summary>The job on a few made-up rows and one thread, if it has much code to compile before it is quick.</summary>
    protected virtual Outcome? Rehearse() => null;

    /// <summary>Declares the command's own files and flags. The shared flags follow them.</summary>
    protected void Declare(Argument<string>[] files, Flag[] flags, bool savesModel, bool readsTables = true)
    {
        Array.ForEach(files, Add);
        Flag[] shared = savesModel ? [json, html, xlsx, csv, save, seed, threads] : [json, html, xlsx, csv, seed, threads];
        Array.ForEach([.. flags, .. shared, .. readsTables ? reading.All.Prepend(dropInvalid) : []], flag => Add(flag.Option));
    }

    protected T Shared<T>(Job job, T options)
        where T : JobOptions =>
        (T)(
            (JobOptions)options with
            {
                Seed = job.Get(seed) ?? options.Seed,
                Threads = job.Get(threads) ?? options.Threads,
                DropInvalid = job.DropInvalid,
            }
        );

    protected bool WritesReport(Job job) => job.Get(html) is not null;

    /// <summary>The files that flags name and that the job reads.</summary>
    protected virtual IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) => [];

    /// <summary>The file that a flag of the command's own asks for.</summary>
    protected virtual string? OwnOutput(ParseResult arguments) => null;

    /// <summary>A job begins on one thread, so another readies the writers meanwhile. A fault here comes up again in their use.</summary>
    private void WarmUp(bool writesReport, bool writesJson)
    {
        var rehearsed = Rehearse();
        if (writesReport)
        {
            Page.Prepare();
            _ = rehearsed?.Report().Html;
        }

        if (writesJson)
        {
            _ = rehearsed is null ? null : ResultJson.Merge(rehearsed.Json().Parts);
            ResultJson.Merge(
                new
                {
                    Name = "",
                    Values = (IReadOnlyList<double>)[0.5],
                    Count = 1,
                    Error = (double?)1,
                }
            );
        }
    }

    private static Action<TextWriter> Summary(string? text) => output => output.Write(text);

    private static Workbook Tabulate(Outcome outcome, List<InvalidRows>? leftOut, CancellationToken cancellationToken)
    {
        // A line for each row, where the JSON has a list of rows for each reason, which would run across the sheet.
        var invalidRows = leftOut?.SelectMany(
            invalid => invalid.Rows.RowNumbers,
            (invalid, row) =>
                new
                {
                    File = invalid.Rows.Source.Name,
                    Row = row,
                    invalid.Column,
                    Reason = invalid.Rule,
                }
        );
        var form = outcome.Json();
        return new(
            outcome.Result,
            outcome.Warnings,
            new([.. form.Parts, new { invalidRows }]) { Axes = form.Axes },
            outcome.Rows().ToGrid(leftOut, cancellationToken)
        );
    }

    private static ResultDocument Document(Outcome outcome, List<InvalidRows>? leftOut, Execution execution)
    {
        var invalidRows = leftOut?.Select(invalid => new
        {
            File = invalid.Rows.Source.Name,
            invalid.Column,
            Reason = invalid.Rule,
            Rows = invalid.Rows.RowNumbers,
        });
        return new(
            [
                .. outcome.Json().Parts,
                .. invalidRows is null ? [] : new object[] { new { invalidRows } },
                WarningLists.Of(outcome.Warnings),
            ],
            execution
        );
    }
}
