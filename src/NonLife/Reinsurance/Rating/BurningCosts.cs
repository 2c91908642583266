using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A past year as the burning cost took it.</summary>
/// <param name="Year">The calendar year.</param>
/// <param name="Core">Its claims, and the factors that bring them to the cover year.</param>
/// <param name="ToCover">The factor that brings its recovery to the cover year's exposure, fully developed.</param>
internal sealed record BurntYear(int Year, TreatyCore.BurningYear Core, double ToCover);

/// <summary>What each part would have paid in the past years.</summary>
internal sealed record BurningCosts(IReadOnlyList<BurningCost> Parts, IReadOnlyList<BurntYear> Years)
{
    /// <summary>For a renewal without claims.</summary>
    public static BurningCosts None(int parts) =>
        new([.. Enumerable.Repeat(new BurningCost(double.NaN, double.NaN, double.NaN, []), parts)], []);

    /// <summary>Index clauses are settled on the yearly shares in which the gross claims are paid.</summary>
    public static BurningCosts Of(
        Submission submission,
        CedentYear[] years,
        TreatyCore.Experience experience,
        TreatyCore.Calibration calibration,
        double[] paid,
        List<ModelWarning> warnings
    )
    {
        var (cover, claims, trends) = (submission.Cover, TreatyCore.Generation.observed(experience), submission.BurningTrends);
        var byPremium = years[0].Premium is not null;
        TreatyCore.BurningYear YearOf(CedentYear year, int k) =>
            TreatyCore.BurningCostModule.trended(
                trends.Sizes,
                trends.Frequency,
                cover.Year - year.Year,
                new(
                    [.. claims[k].Select(claim => claim.Item2.Incurred)],
                    year.Premium ?? year.Exposure,
                    cover.Index / experience.Years[k].Portfolio.Index,
                    year.Developed ?? submission.Patterns.Reported?.At(experience.Years[k].Age) ?? calibration.ReportedShares[k]
                )
            );

        // No indexed claim can pass the cover year's own limit.
        var limit = cover.ToCore().Limit;
        TreatyCore.BurningYear Limited(TreatyCore.BurningYear year) =>
            new([.. year.Losses.Select(loss => Math.Min(loss, limit / year.Index))], year.Exposure, year.Index, year.Developed);
        var (past, contract) = (years.Select(YearOf).Select(Limited).ToArray(), submission.ToContract());
        var parts = TreatyCore.ContractModule.partsPaid(FSharpOption<IEnumerable<double>>.Some(paid), contract);
        var lowest = parts.Min(part => part.Layer.Retention);
        if (
            Enumerable.Range(0, years.Length).FirstOrDefault(k => years[k].Threshold * past[k].Index > lowest, -1)
            is >= 0
                and var high
        )
        {
            warnings.Add(
                new(
                    WarningKind.Extrapolation,
                    $"The threshold of {years[high].Year} is {Show.Figure(years[high].Threshold * past[high].Index)} when indexed, and the treaty takes losses from {Show.Plain(lowest)}. The burning cost lacks those between, and the other prices have them from the model alone."
                )
            );
        }

        var top = Math.Min(limit, parts.Max(part => part.Layer.Retention + part.Layer.Limit));
        var cut = years
            .Select(
                (year, k) =>
                    year.Limit * past[k].Index < 0.999 * top
                        ? claims[k].Count(claim => claim.Item2.Incurred >= 0.999 * year.Limit)
                        : 0
            )
            .Sum();
        if (cut > 0)
        {
            warnings.Add(
                new(
                    WarningKind.Extrapolation,
                    $"The past years' limits cut {Wording.Count(cut, "claim")} short of what the treaty would now take. The burning cost lacks the rest, and the other prices have it from the model alone."
                )
            );
        }

        var exposure = byPremium ? cover.Premium!.Value : cover.Exposure;
        return new(
            [
                .. TreatyCore
                    .BurningCostModule.ofParts(contract, parts, past)
                    .Select(rate => new BurningCost(
                        exposure * rate.Undeveloped,
                        exposure * rate.GrossedUp,
                        exposure * rate.CapeCod,
                        rate.ByYear
                    )),
            ],
            [.. past.Select((own, k) => new BurntYear(years[k].Year, own, exposure / (own.Exposure * own.Developed)))]
        );
    }
}
