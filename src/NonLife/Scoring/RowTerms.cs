using NonLife.Data;

namespace NonLife.Scoring;

/// <summary>A setting that names a column of single rows, or gives one amount for all, as <see cref="ColumnOrAmount"/> does for a table.</summary>
internal sealed class RowAmount<T>
{
    private readonly double amount;

    public RowAmount(RowColumns<T> columns, string text)
    {
        var given = new ColumnOrAmount(columns.Header, text, text).Amount;
        (Field, amount) = (given is null ? columns[text] : null, given ?? double.NaN);
    }

    /// <summary>Null for one amount.</summary>
    public RowField<T>? Field { get; }

    /// <summary>The row's amount. One that is not plain is NaN, and is left to a table's rules.</summary>
    public double Read(T row, double ofBlank = double.NaN) =>
        Field is null ? amount
        : Field.Read(row) is { IsMissing: false } value ? value.ToNumber()
        : ofBlank;
}

/// <summary>Reads the terms of a claim from single rows.</summary>
internal sealed class RowTerms<T>
{
    private readonly RowColumns<T> columns;
    private readonly RowAmount<T> deductible;
    private readonly RowAmount<T> limit;
    private readonly RowAmount<T> countedAbove;
    private readonly Func<Table, ClaimTerms> ofTable;
    private readonly bool paysUncounted;

    /// <param name="columns">The rows' columns.</param>
    /// <param name="settings">Each is a column, an amount, or null for none.</param>
    /// <param name="ofTable">The job's own reading of a table's first row, which refuses what is invalid.</param>
    /// <param name="paysUncounted">Whether the job takes a deductible under the amount above which claims were counted.</param>
    public RowTerms(
        RowColumns<T> columns,
        (string? Deductible, string? Limit, string? CountedAbove) settings,
        Func<Table, ClaimTerms> ofTable,
        bool paysUncounted = false
    )
    {
        (this.columns, this.ofTable, this.paysUncounted) = (columns, ofTable, paysUncounted);
        deductible = new(columns, settings.Deductible ?? "0");
        limit = new(columns, settings.Limit ?? "inf");
        countedAbove = new(columns, settings.CountedAbove ?? "0");

        // Amounts that serve every row are checked now, and need no row.
        _ = Fields.Any() ? default : Read(default!);
    }

    private IEnumerable<RowField<T>> Fields => new[] { deductible.Field, limit.Field, countedAbove.Field }.OfType<RowField<T>>();

    /// <exception cref="InputException">A term is missing or invalid.</exception>
    public ClaimTerms Read(T row)
    {
        ClaimTerms terms = new(deductible.Read(row), limit.Read(row, ofBlank: double.PositiveInfinity), countedAbove.Read(row));
        return
            terms is { Deductible: >= 0, CountedAbove: >= 0 and < double.PositiveInfinity }
            && terms.Deductible < terms.Limit
            && (paysUncounted || terms.CountedAbove <= terms.Deductible)
            ? terms
            : ofTable(columns.TableOf(row, Fields));
    }
}
