using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>The chances of moving between ratings in one period. It is immutable and thread-safe.</summary>
public sealed class TransitionMatrix : Printable
{
    /// <summary>A matrix whose states run from the best down to default. A row within 0.0005 of 1 is divided by its sum.</summary>
    /// <exception cref="InputException">A row does not sum to 1, or something leaves the last state.</exception>
    public TransitionMatrix(IEnumerable<string> states, IEnumerable<IEnumerable<double>> rows)
        : this(CreditCore.TransitionsModule.create([.. states], rows.FreezeRows())) { }

    internal TransitionMatrix(CreditCore.Transitions core) => Core = core;

    /// <summary>The ratings.</summary>
    public IReadOnlyList<string> States => Core.States;

    /// <summary>For each rating, the chance of each a period later.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Rows => Core.Rows.ToRows();

    /// <summary>For each rating but default, the chance of default.</summary>
    public IReadOnlyList<double> DefaultProbabilities => Core.DefaultProbabilities;

    /// <summary>Says so if the rows were scaled.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Core.Warnings;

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

    /// <summary>CreditPortfolioView's migration: for each year's chance of default, the past year's matrix whose default rate was nearest.</summary>
    /// <exception cref="InputException">Either list is empty, or the matrices have different states.</exception>
    public static TransitionMatrix AlongScenario(
        IEnumerable<(double DefaultRate, TransitionMatrix Matrix)> history,
        IEnumerable<double> scenario
    ) =>
        new(
            CreditCore.TransitionsModule.alongScenario(
                [.. history.Select(year => (year.DefaultRate, year.Matrix.Core))],
                [.. scenario]
            )
        );

    /// <summary>The matrix over so many periods.</summary>
    /// <exception cref="InputException">The number is negative.</exception>
    public TransitionMatrix Power(int periods) => new(CreditCore.TransitionsModule.power(periods, Core));

    /// <summary>The matrix as a table.</summary>
    public override string ToString() =>
        new Summary(
            "Transition matrix",
            [
                new(
                    "Per cent",
                    ["From", .. States],
                    States.Zip(Rows, IReadOnlyList<string> (state, row) =>
                        [state, .. row.Select(chance => Show.Fixed(100 * chance, 2))]
                    )
                ),
            ],
            Warnings
        ).ToString();

    internal int IndexOf(string rating) =>
        Core.States.IndexOf(rating) is >= 0 and var index
            ? index
            : throw new InputException(
                $"The matrix has no rating {Wording.Quote(rating)}. The nearest are {Wording.Nearest(rating, States)}."
            );
}
