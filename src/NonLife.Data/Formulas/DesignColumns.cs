namespace NonLife.Data;

/// <summary>Some neighbouring columns of a design's matrix.</summary>
/// <param name="Count">How many there are.</param>
/// <param name="Codes">Each row's column that is not 0, counted from 1, or 0 for none. Null for a single column of numbers.</param>
/// <param name="Values">What each row holds there. Null stands for ones.</param>
internal sealed record DesignColumns(int Count, int[]? Codes, double[]? Values)
{
    public IEnumerable<double[]> Expanded() =>
        Codes is null
            ? [Values!]
            : Enumerable
                .Range(1, Count)
                .Select(column => Codes.Select((code, row) => code == column ? Values?[row] ?? 1 : 0).ToArray());
}
