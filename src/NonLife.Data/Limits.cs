namespace NonLife.Data;

/// <summary>The sizes past which input is refused, before it can use up the memory. The manual lists them.</summary>
internal static class Limits
{
    public const int Rows = 50_000_000;
    public const int Columns = 10_000;
    public const int CellLength = 100_000;
    public const int RowLength = 1 << 22;
    public const long SheetCells = 200_000_000;
    public const long PipedBytes = 1L << 29;
    public const int JsonLength = 1 << 25;
    public const int JsonDepth = 64;
    public const int FormulaLength = 20_000;
    public const int FormulaDepth = 20;
    public const int FormulaColumns = 500;
    public const int RandomLevels = 100_000;

    /// <summary>What a compressed file may grow to. Real ones grow some 5 to 30 times.</summary>
    public static long Unpacked(long packedBytes) => Math.Clamp(200 * packedBytes, 1L << 27, 1L << 33);

    /// <summary>Words the refusal.</summary>
    public static string Passed(string subject, long limit, string noun) =>
        $"{subject} more than {Wording.Count(limit, noun)}, which is the limit.";
}
