using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A table's rows, with those that hold each risk's cover. Nothing of a risk is read from a row without it.</summary>
internal sealed class CoveredRows
{
    private readonly (Table Rows, PredictorReader Reader, int[]? Places, bool[]? IsHeld)[] risks;

    public CoveredRows(Table table, IEnumerable<Func<int, bool>> held)
    {
        Table = table;
        PredictorReader whole = new(table);
        risks =
        [
            .. held.Select(isHeld =>
                table.RowsWhere(isHeld) is var rows && rows.Length < table.RowCount ? Part(rows) : (table, whole, null, null)
            ),
        ];
    }

    public Table Table { get; }

    /// <summary>The rows that hold the risk's cover. It is the table itself if all do.</summary>
    public Table Of(int risk) => risks[risk].Rows;

    public PredictorReader ReaderOf(int risk) => risks[risk].Reader;

    public bool Holds(int risk, int row) => risks[risk].IsHeld?[row] ?? true;

    /// <summary>The risks whose covers the row lacks.</summary>
    public IEnumerable<int> Lacking(int row) =>
        Array.TrueForAll(risks, risk => risk.IsHeld is null)
            ? []
            : Enumerable.Range(0, risks.Length).Where(risk => !Holds(risk, row));

    /// <summary>A value for every row, from those of the rows that hold the cover and one for the rest.</summary>
    public T[] Spread<T>(int risk, IReadOnlyList<T> values, T otherwise) =>
        risks[risk].Places is { } places
            ? [.. places.Select((place, row) => Holds(risk, row) ? values[place] : otherwise)]
            : values as T[] ?? [.. values];

    /// <summary>The risk's predictors in every row. A row without the cover gets another's, which nothing then depends on.</summary>
    public Predictors Predictors(int risk, IEnumerable<(MarginPart Part, Design Design)> parts, RiskColumns? columns = null)
    {
        if (Of(risk).RowCount == 0)
        {
            return PredictorReader.Zeros(Table.RowCount, parts);
        }

        var held = ReaderOf(risk).Read(parts, columns);
        return risks[risk].Places is { } places ? PredictorsModule.select(places, held) : held;
    }

    private (Table, PredictorReader, int[]?, bool[]?) Part(int[] rows)
    {
        var (part, places, isHeld) = (Table.Select(rows), new int[Table.RowCount], new bool[Table.RowCount]);
        foreach (var (place, row) in rows.Index())
        {
            (places[row], isHeld[row]) = (place, true);
        }

        return (part, new(part), places, isHeld);
    }
}
