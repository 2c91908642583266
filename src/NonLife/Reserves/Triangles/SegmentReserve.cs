using System.Collections.Immutable;
using System.Text.Json.Serialization;
using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>The reserve of one triangle. If it has a problem, its figures are null and its lists empty.</summary>
public sealed class SegmentReserve
{
    internal SegmentReserve(string name, string problem) => (Name, Problem) = (name, problem);

    internal SegmentReserve(string name, SegmentTriangles input, TriangleOptions options, TriangleCore.TriangleReserve core)
    {
        var (ladder, triangle) = (core.ChainLadder, input.Amounts);
        (Name, Core, Distribution) = (name, core, core.Distribution?.Value);
        (Latest, Paid) = (triangle.Latest.Sum(), input.Paid?.Latest.Sum());
        (Ultimate, Reserve, DiscountedReserve) = (core.Ultimate, core.Reserve, core.DiscountedReserve);
        (OneYearError, LossRatio, Tail) = (core.OneYearError.ToNullable(), core.LossRatio.ToNullable(), ladder.Tail);
        (PeriodsPerYear, Factors, Sigmas, CashFlows) = (triangle.PeriodsPerYear, ladder.Factors, ladder.Sigmas, core.CashFlows);
        Ages = [.. Enumerable.Range(0, triangle.Rows.Max(row => row.Length)).Select(triangle.AgeName)];
        Triangle =
        [
            .. triangle.Rows.Select(
                IReadOnlyList<double?> (row) => [.. row.Select(amount => double.IsNaN(amount) ? (double?)null : amount)]
            ),
        ];
        Origins = OriginsOf(input, options, core);
        Quantiles = Distribution is null
            ? []
            :
            [
                .. ReserveTables.FineLevels.Zip(ReserveTables.FineLevels.Select(Distribution.Quantile), (level, amount) =>
                    new UltimateQuantile(level, amount, amount - Booked)
                ),
            ];
        (Scale, MeanReserve) = (core.Bootstrap?.Value.Scale, core.Bootstrap?.Value.MeanReserve);
        CalendarEffects = core.CalendarTest?.Value is { } test
            ? new(test.Count, test.Expected, Math.Sqrt(test.Variance), test.PValue)
            : null;
        if (core.DiagonalTest?.Value is { } diagonal)
        {
            LastDiagonal = new(diagonal.Actual, diagonal.Expected, diagonal.StandardError, diagonal.PValue);
            LastDiagonalByOrigin =
            [
                .. diagonal.Origins.Select(own => new ActualAgainstExpected(triangle.Origins[own.Origin], own)),
            ];
        }

        Warnings = [.. input.Warnings, .. core.Warnings];
    }

    /// <summary>The segment's level, or "all".</summary>
    public string Name { get; }

    /// <summary>Why it could not be projected, with the place. Null if it was.</summary>
    public string? Problem { get; }

    /// <summary>The sum of the latest amounts.</summary>
    public double? Latest { get; }

    /// <summary>That of the latest payments, if those were given apart.</summary>
    public double? Paid { get; }

    /// <summary>The total ultimate, by the method that was asked for.</summary>
    public double? Ultimate { get; }

    /// <summary>The ultimate less the payments, or else less the latest amounts.</summary>
    public double? Reserve { get; }

    /// <summary>The reserve's value on the valuation date. Without a discount it is the reserve.</summary>
    public double? DiscountedReserve { get; }

    /// <summary>The standard error of ultimate and reserve, by the range that was asked for. Null too if no step has two ratios.</summary>
    public double? StandardError => Distribution?.StandardError;

    /// <summary>The median of the total ultimate. The calibrated range has its own, since it follows the factors' drift.</summary>
    public double? MedianUltimate => Distribution?.Quantile(0.5);

    /// <summary>Merz and Wüthrich's error over the next year. It rests on Mack's model whatever the range, and allows for no drift.</summary>
    public double? OneYearError { get; }

    /// <summary>The loss ratio of Bornhuetter-Ferguson or Cape Cod, if that is the method.</summary>
    public double? LossRatio { get; }

    /// <summary>The factor from the last age to the ultimate.</summary>
    public double? Tail { get; }

    /// <summary>The development periods in a year.</summary>
    public double? PeriodsPerYear { get; }

    /// <summary>Under the bootstrap, its scale φ: the variance of an increment over its mean.</summary>
    public double? Scale { get; }

    /// <summary>Under the bootstrap, the mean of the plain chain ladder's simulated reserves.</summary>
    public double? MeanReserve { get; }

    /// <summary>Mack's test for calendar effects: the count of ratios that go against their diagonal. Null if the triangle is too small.</summary>
    public ReserveCheck? CalendarEffects { get; }

    /// <summary>What the last whole diagonal added, against what was expected a period before. Null if the triangle is too small.</summary>
    public ReserveCheck? LastDiagonal { get; }

    /// <summary>The ages as they were written, or for valuation dates in months.</summary>
    public IReadOnlyList<string> Ages { get; } = [];

    /// <summary>The factor from each age to the next.</summary>
    public IReadOnlyList<double> Factors { get; } = [];

    /// <summary>Mack's σ of each of those steps.</summary>
    public IReadOnlyList<double> Sigmas { get; } = [];

    /// <summary>The origins, from the earliest.</summary>
    public IReadOnlyList<OriginUltimate> Origins { get; } = [];

    /// <summary>The reserve by calendar period, from the next.</summary>
    public IReadOnlyList<CashFlow> CashFlows { get; } = [];

    /// <summary>The total ultimate at every per cent, and at 0.5%, 2.5%, 97.5% and 99.5%.</summary>
    public IReadOnlyList<UltimateQuantile> Quantiles { get; } = [];

    /// <summary>The last whole diagonal against what was expected, by origin.</summary>
    public IReadOnlyList<ActualAgainstExpected> LastDiagonalByOrigin { get; } = [];

    /// <summary>The cumulative amounts as they were read: a row for each origin, with null for a blank.</summary>
    public IReadOnlyList<IReadOnlyList<double?>> Triangle { get; } = [];

    /// <summary>What casts doubt on the figures, failed checks included.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; } = [];

    /// <summary>The distribution of the total ultimate, at any level.</summary>
    [JsonIgnore]
    public ReserveDistribution? Distribution { get; }

    internal TriangleCore.TriangleReserve? Core { get; }

    /// <summary>For each cell, how far the ratio into it lies from its factor, in Mack's standard deviations.</summary>
    internal double[][] Residuals() => TriangleCore.Checks.residuals(Core!.ChainLadder);

    /// <summary>Each origin's own ratios, with the ages that they start from.</summary>
    internal IEnumerable<(int Age, double Ratio)> Ratios() =>
        Core!.ChainLadder.Columns.SelectMany(
            (column, age) => column.Pairs.Where(pair => pair.Before > 0).Select(pair => (age, pair.Ratio))
        );

    /// <summary>What lies between the ultimate and the reserve.</summary>
    internal double Booked => (Paid ?? Latest) ?? 0;

    private static OriginUltimate[] OriginsOf(SegmentTriangles input, TriangleOptions options, TriangleCore.TriangleReserve core)
    {
        var ladder = core.ChainLadder;
        var expected = Beside(premiums => options.LossRatio);
        var capeCod = Beside(premiums => TriangleCore.ExpectedLoss.capeCodRatio(premiums, ladder));
        return
        [
            .. input.Amounts.Origins.Select(
                (origin, k) =>
                    new OriginUltimate
                    {
                        Origin = origin,
                        Latest = input.Amounts.Rows[k][^1],
                        Paid = input.Paid?.Rows[k][^1],
                        ToUltimate = ladder.ToUltimate[k],
                        Ultimate = core.Ultimates[k],
                        Reserve = core.Reserves[k],
                        StandardError = core.OriginErrors?.Value[k],
                        Premium = input.Premiums?[k],
                        ChainLadder = ladder.Ultimates[k],
                        BornhuetterFerguson = expected?[k],
                        CapeCod = capeCod?[k],
                    }
            ),
        ];

        // A method that is only shown for comparison is left out where it does not apply, as under a negative premium.
        ImmutableArray<double>? Beside(Func<double[], double?> ratioOf)
        {
            try
            {
                return input.Premiums is { } premiums && ratioOf(premiums) is { } ratio
                    ? TriangleCore.ExpectedLoss.bornhuetterFerguson(ratio, premiums, ladder)
                    : null;
            }
            catch (InputException)
            {
                return null;
            }
        }
    }
}
