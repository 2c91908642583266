using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>The chances of moving between ratings in one period. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class TransitionMatrix : Printable
{
    private const string Kind = "transition-matrix";

    /// <summary>A matrix whose states run from the best down to default. A row within 0.0005 of 1 is divided by its sum.</summary>
    /// <exception cref="InputException">A row does not sum to 1, or something leaves the last state.</exception>
    public TransitionMatrix(IEnumerable<string> states, IEnumerable<IEnumerable<double>> rows)
        : this(CreditCore.TransitionsModule.create([.. states], rows.FreezeRows()), [], isOrdered: true) { }

    internal TransitionMatrix(CreditCore.Transitions core, IEnumerable<ModelWarning> warnings, bool isOrdered) =>
        (Core, Warnings, IsOrdered) = (core, [.. warnings.Union(core.Warnings)], isOrdered);

    /// <summary>The ratings.</summary>
    public IReadOnlyList<string> States => Core.States;

    /// <summary>For each rating, the chance of each a period later.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Rows => Core.Rows.ToRows();

    /// <summary>For each rating but default, the chance of default.</summary>
    public IReadOnlyList<double> DefaultProbabilities => Core.DefaultProbabilities;

    /// <summary>The doubts of its estimate. It also says if the rows were scaled.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>Whether the states are known to run from the best down.</summary>
    internal bool IsOrdered { get; }

    internal CreditCore.Transitions Core { get; }

    /// <summary>Reads a table whose first column names each row's rating, and whose others are the states. The row of default may be left out.</summary>
    /// <exception cref="InputException">A rating has no row or two, or a row does not sum to 1.</exception>
    public static TransitionMatrix FromTable(Table table)
    {
        ArgumentNullException.ThrowIfNull(table);
        string[] states = [.. table.ColumnNames.Skip(1)];
        var (named, columns) = (
            table.GetTexts(table.ColumnNames[0]).ToArray(),
            Array.ConvertAll(states, state => table.Numbers(state))
        );
        if (
            Enumerable
                .Range(0, named.Length)
                .FirstOrDefault(row => !states.Contains(named[row]) || Array.IndexOf(named, named[row]) < row, -1)
            is >= 0
                and var odd
        )
        {
            throw table.Refuse(odd, table.ColumnNames[0], "has a second row, or no column.");
        }

        IEnumerable<double> RowOf(string state) =>
            Array.IndexOf(named, state) is >= 0 and var row ? columns.Select(column => column[row])
            : state == states[^1] ? states.Select(own => own == state ? 1.0 : 0.0)
            : throw new InputException($"The rating {Wording.Quote(state)} has no row.");

        return Interop.OnPart(table, "", () => new TransitionMatrix(states, states.Select(RowOf)));
    }

    /// <summary>Opens a file that <see cref="Save"/> or <c>credit migration</c> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static TransitionMatrix Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static TransitionMatrix FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static TransitionMatrix FromJson(string json) =>
        Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>CreditPortfolioView's migration: for each year's chance of default, the past year's matrix whose default rate was nearest.</summary>
    /// <exception cref="InputException">Either list is empty, or the matrices have different states.</exception>
    public static TransitionMatrix AlongScenario(
        IEnumerable<(double DefaultRate, TransitionMatrix Matrix)> history,
        IEnumerable<double> scenario
    )
    {
        (double DefaultRate, TransitionMatrix Matrix)[] years = [.. history];
        return new(
            CreditCore.TransitionsModule.alongScenario(
                [.. years.Select(year => (year.DefaultRate, year.Matrix.Core))],
                [.. scenario]
            ),
            [],
            years.All(year => year.Matrix.IsOrdered)
        );
    }

    /// <summary>The matrix over so many periods.</summary>
    /// <exception cref="InputException">The number is negative.</exception>
    public TransitionMatrix Power(int periods) => With(CreditCore.TransitionsModule.power(periods, Core));

    /// <summary>The matrix as versioned JSON.</summary>
    public string ToJson() =>
        ModelFile.Write(
            Kind,
            new StoredMatrix(States, Rows, IsOrdered, Warnings) { Generator = Core.Generator?.Value.ToRowArrays() },
            version: 2
        );

    /// <summary>Writes the matrix as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>The matrix as a table.</summary>
    public override string ToString() => new Summary("Transition matrix", [Percentages("Per cent")], Warnings).ToString();

    internal Section Percentages(string title) =>
        new(
            title,
            ["From", .. States],
            States.Zip(Rows, IReadOnlyList<string> (state, row) => [state, .. row.Select(chance => Show.Fixed(100 * chance, 2))])
        );

    /// <summary>A matrix that is derived from this one, and so has its states and its doubts.</summary>
    internal TransitionMatrix With(CreditCore.Transitions derived) => new(derived, Warnings, IsOrdered);

    internal int IndexOf(string rating) =>
        Core.States.IndexOf(rating) is >= 0 and var index
            ? index
            : throw new InputException(
                $"The matrix has no rating {Wording.Quote(rating)}. The nearest are {Wording.Nearest(rating, States)}."
            );

    private static TransitionMatrix Read(string json, string source) =>
        ModelFile.Read<StoredMatrix, TransitionMatrix>(json, source, Kind, Of);

    private static TransitionMatrix Of(StoredMatrix stored)
    {
        if (
            stored.States.Contains(null)
            || stored.Rows.Concat(stored.Generator ?? []).Contains(null)
            || stored.Warnings.Any(warning => warning?.Message is null)
        )
        {
            throw new InputException("A state, row or warning is missing.");
        }

        var matrix = CreditCore.TransitionsModule.create([.. stored.States], stored.Rows.FreezeRows());
        return new(
            stored.Generator is { } rates ? CreditCore.TransitionsModule.withGenerator(rates.FreezeRows(), matrix) : matrix,
            stored.Warnings,
            stored.IsOrdered
        );
    }

    /// <summary>The names of these properties are the file's format.</summary>
    internal sealed record StoredMatrix(
        IReadOnlyList<string> States,
        IReadOnlyList<IReadOnlyList<double>> Rows,
        bool IsOrdered,
        IReadOnlyList<ModelWarning> Warnings
    )
    {
        public IReadOnlyList<IReadOnlyList<double>>? Generator { get; init; }
    }
}
