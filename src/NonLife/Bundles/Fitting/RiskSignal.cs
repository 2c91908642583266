using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>What the rows that hold a risk's cover tell of a random factor's levels. An impossible value is refused later, with its row.</summary>
internal static class RiskSignal
{
    public static CredibilityScores.Signal Of(RiskOptions risk, Support support, Table rows)
    {
        var values = Array.ConvertAll(rows.Numbers(risk.Column), value => Math.Max(0, value));
        double[] ones = [.. values.Select(_ => 1.0)];
        return support == Support.Counts
            ? CredibilityScores.ofCounts(
                values,
                risk.Columns.Offsets.Select(name => rows.Numbers(name).Freeze())
                    .Aggregate(ones.Freeze(), Ratemaking.products)
                    .ToArray()
            )
            : CredibilityScores.ofAmounts(values, ones, []);
    }

    public static CredibilityScores.Signal OfCosts(RiskOptions risk, Table rows)
    {
        var counts = rows.Numbers(risk.Column);
        return CredibilityScores.ofAmounts(
            [.. risk.Amounts(rows).Zip(counts, (total, count) => count > 0 ? total / count : 0)],
            Array.ConvertAll(counts, count => count > 0 ? 1.0 : 0),
            []
        );
    }
}
