using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Tells which covers each renewal holds.</summary>
internal sealed class RenewalCovers
{
    public const string HowToState =
        "To say which covers are held, give the renewals the risks' columns, with 0 for a cover and a blank for none.";

    private readonly Table table;
    private readonly IReadOnlyList<RiskColumns> risks;

    /// <summary>For each risk and row, whether the table says that the cover is held, or null if it does not say.</summary>
    private readonly bool?[][] stated;

    public RenewalCovers(Table table, IReadOnlyList<RiskColumns> risks)
    {
        (this.table, this.risks) = (table, risks);
        var blanks = risks.Select(risk => table.Has(risk.Value) ? RiskColumns.IsBlank(table, risk.Value) : null).ToArray();

        // With a column for every risk, a row that is blank in all only has its claims still to come. With fewer, it declines those covers.
        var lacksColumns = blanks.Contains(null);
        bool MarksCovers(int row) => lacksColumns || Array.Exists(blanks, isBlank => !isBlank!(row));
        stated = [.. risks.Select((risk, j) => Stated(risk, row => MarksCovers(row) ? !blanks[j]?.Invoke(row) : null))];
    }

    /// <summary>Whether a row holds a cover, from what its offsets and its risk's own column say. Null if none of them does.</summary>
    public static bool? Stated(bool isUnexposed, bool? byOffset, bool? byValue) =>
        isUnexposed || byOffset == false ? false : byValue ?? byOffset;

    /// <summary>Whether the table says that the row holds no cover at all.</summary>
    public bool HoldsNone(int row) => stated[0][row] == false && stated.All(risk => risk[row] == false);

    /// <summary>For each risk, the test of a row that holds its cover. Where the table does not say, a policy renews what it held.</summary>
    public Func<int, bool>[] Held(Func<int, int, bool> heldLast) =>
        [.. stated.Select(Func<int, bool> (risk, j) => row => risk[row] ?? heldLast(j, row))];

    /// <summary>Notes the covers that the table leaves out, and warns of those that only the history does.</summary>
    public IEnumerable<ModelWarning> Remark(Func<int, int, bool> heldLast)
    {
        List<ModelWarning> warnings = [];
        foreach (var (j, risk) in risks.Index())
        {
            var name = Wording.Quote(risk.Value);
            table.NoteRows(
                table.RowsWhere(row => stated[j][row] == false),
                $"{name} is blank or has no exposure",
                "Such a renewal is priced without that cover."
            );
            if (table.RowsWhere(row => stated[j][row] is null && !heldLast(j, row)) is [var first, ..] rows)
            {
                warnings.Add(
                    new(
                        WarningKind.DoubtfulInput,
                        $"Priced without {name}, which the policy lacked in its last period: {Wording.Count(rows.Length, "renewal")}, the first in row {table.RowNumber(first)}. "
                            + HowToState
                    )
                );
            }
        }

        return warnings;
    }

    private bool?[] Stated(RiskColumns risk, Func<int, bool?> byValue)
    {
        var blankOffsets = risk.OwnOffsets(table, risks).Select(name => RiskColumns.IsBlank(table, name)).ToArray();
        var isUnexposed = risk.IsUnexposed(table);
        var result = new bool?[table.RowCount];
        for (var row = 0; row < result.Length; row++)
        {
            bool? byOffset = blankOffsets.Length == 0 ? null : !blankOffsets[0](row) && !blankOffsets[^1](row);
            result[row] = Stated(isUnexposed(row), byOffset, byValue(row));
        }

        return result;
    }
}
