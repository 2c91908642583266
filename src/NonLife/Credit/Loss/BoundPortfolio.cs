using System.Collections.Immutable;
using NonLife.Data;

namespace NonLife.Credit;

/// <summary>A table bound to the model.</summary>
/// <param name="Table">The loans' rows.</param>
/// <param name="NameColumn">The column of their obligors' names, if there is one.</param>
/// <param name="Factors">The factors.</param>
/// <param name="Loans">The rows as the F# core takes them.</param>
/// <param name="Exposures">Each row's exposure.</param>
/// <param name="Warnings">The doubts about the input.</param>
internal sealed record BoundPortfolio(
    Table Table,
    string? NameColumn,
    FactorModel Factors,
    CreditCore.Portfolio Loans,
    ImmutableArray<double> Exposures,
    IReadOnlyList<ModelWarning> Warnings
)
{
    /// <summary>Each row's debtor, if loans are merged.</summary>
    public Categories? Debtors { get; init; }

    /// <summary>The obligors that default apart: the debtors if loans are merged, and else the rows.</summary>
    public required CreditCore.Portfolio Portfolio { get; init; }

    /// <summary>Those obligors under a refit of the calibration.</summary>
    public required Func<FactorModel, CreditCore.Portfolio> Under { get; init; }

    public string LoanName(int row) => NameColumn is null ? Cells.Format(Table.RowNumber(row)) : Table.Text(NameColumn, row);

    public string Name(int obligor) => Debtors?.Levels[obligor] ?? LoanName(obligor);
}
