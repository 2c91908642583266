namespace NonLife.Scoring;

/// <summary>The warnings of one quote. Most quotes have none of their own, and then nothing is allocated.</summary>
/// <param name="standing">Those of every row with these columns.</param>
internal struct Doubts(IReadOnlyList<ModelWarning> standing)
{
    private List<ModelWarning>? found;

    public readonly IReadOnlyList<ModelWarning> All =>
        found is null ? standing : ValueList.Of<ModelWarning>([.. standing, .. found.Distinct()]);

    public void Add(WarningKind kind, string message) => (found ??= []).Add(new(kind, message));
}
