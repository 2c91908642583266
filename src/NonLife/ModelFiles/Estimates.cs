using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>Reads parameters back from a model file.</summary>
internal static class Estimates
{
    /// <summary>The values, which must be finite and have these names in this order.</summary>
    public static double[] Values(IReadOnlyList<Estimate> estimates, IEnumerable<string> names) =>
        estimates.Select(estimate => estimate?.Name).SequenceEqual(names)
        && estimates.All(estimate => double.IsFinite(estimate.Value))
            ? [.. estimates.Select(estimate => estimate.Value)]
            : throw new InputException(
                $"It is damaged: an entry should list a number for each of {string.Join(", ", names.Select(Wording.Quote))}."
            );
}
