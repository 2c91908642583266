namespace NonLife.Data;

/// <summary>Holds what a compressed file unpacks to within the limit, since a few of its bytes can stand for any amount.</summary>
internal sealed class UnpackingBudget(TableSource source, long packedBytes)
{
    private readonly long limit = Limits.Unpacked(packedBytes);
    private long kept;

    /// <summary>Counts bytes that stay in the table. It is thread-safe.</summary>
    public void Keep(long bytes) => Borrow(Interlocked.Add(ref kept, bytes));

    /// <summary>Checks bytes that are needed for a while only.</summary>
    public void Borrow(long bytes)
    {
        if (bytes > limit)
        {
            throw source.Error(Limits.Passed("unpacked, the file has", limit, "byte") + " Save it as plain CSV.");
        }
    }
}
