using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>What a mixture's rows tell of a random factor's levels. A censored value counts as its lower end.</summary>
internal static class ResponseSignal
{
    public static CredibilityScores.Signal OfAmounts(IReadOnlyList<MixtureCore.Observation> rows) =>
        CredibilityScores.ofAmounts(
            [.. rows.Select(row => row.Value.Lower)],
            [.. rows.Select(Weight)],
            [
                [.. rows.Select(row => row.Window.Lower)],
                [.. rows.Select(row => row.Window.Upper)],
            ]
        );

    public static CredibilityScores.Signal OfCounts(IReadOnlyList<MixtureCore.Observation> rows, double[] exposures) =>
        CredibilityScores.ofCounts(
            [.. rows.Select(row => Weight(row) * row.Value.Lower)],
            [.. rows.Zip(exposures, (row, exposure) => Weight(row) * exposure)]
        );

    /// <summary>A value that may lie anywhere is missing. An impossible one is refused later, with its row.</summary>
    private static double Weight(MixtureCore.Observation row) =>
        row.Value is { Lower: < 0 or double.PositiveInfinity } or { Lower: 0, Upper: double.PositiveInfinity } ? 0 : row.Weight;
}
