using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Tariffs;

/// <summary>Each policy's deductible and limit, and what a claim costs under them by a severity model.</summary>
internal sealed record PolicyTerms(MixtureModel Sizes, Table Table, string? Deductible, string? Limit, string? CountedAbove)
{
    /// <summary>The doubt where nothing says which losses the tariff's claims count.</summary>
    public static ModelWarning TakenAsGroundUp { get; } =
        new(
            WarningKind.DoubtfulInput,
            "The tariff's claims are taken as counts of ground-up losses. If losses under a deductible were not counted, these premiums are too low: "
                + "give that deductible as --counted-above, or 0 if all were counted."
        );

    public static PolicyTerms Of(MixtureModel sizes, Table table, TariffPriceOptions options, List<ModelWarning> warnings)
    {
        var (deductible, limit) = Covers.Settle(sizes, table, options.Deductible, options.Limit, warnings);
        return new(sizes, table, deductible, limit, options.CountedAbove);
    }

    /// <summary>Without a severity model the premium is of claims as they were paid, whatever terms a policy now has.</summary>
    public static IEnumerable<ModelWarning> Unapplied(TariffModel model, Table table) =>
        new[] { ColumnCheck.Resembling(table, "deduct", "excess"), ColumnCheck.Resembling(table, "limit") }
            .OfType<string>()
            .Except(model.Raters.SelectMany(rater => rater.Design.Variables).Select(variable => table.Find(variable.Column).Name))
            .Select(column => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"The column {Wording.Quote(column)} is not applied: the premiums are for the terms under which the tariff's amounts were paid. To apply it, give --severity."
            ));

    /// <summary>Each policy's terms.</summary>
    public ClaimTerms[] Read()
    {
        var covers = new Covers(Table, Deductible, Limit).Read();
        ColumnOrAmount counted = new(Table, CountedAbove ?? "0", nameof(TariffPriceOptions.CountedAbove));
        var floors = counted.Read();
        counted.RefuseWhere(
            row => floors[row] is < 0 or double.PositiveInfinity,
            _ => new("is not a deductible", ": it must be finite and not negative.")
        );
        return [.. covers.Zip(floors, (cover, floor) => new ClaimTerms(cover.Lower, cover.Upper, floor))];
    }

    /// <summary>The expected payment for each claim that the tariff counts.</summary>
    public ImmutableArray<double> Costs(List<ModelWarning> warnings, Execution execution)
    {
        var terms = Read();
        var countsNil = ClaimSizes.CountsNil(CountedAbove);
        var sizes = ClaimSizes.Of(Sizes, Table, countsNil);
        var costs = execution.MapRows(Table.RowCount, row =>
            Ratemaking.claimCost(
                sizes[row].Loss,
                sizes[row].NotNilProbability,
                terms[row].CountedAbove,
                terms[row].Deductible,
                terms[row].Limit
            )
        );
        warnings.AddRange(ClaimSizes.Warnings(Sizes, Table, countsNil).Concat(Doubts(terms, costs)));
        return costs.Freeze();
    }

    /// <summary>
    /// Says where the tariff and these terms do not fit together. The severity model takes the place of the tariff's own,
    /// so a rating factor that it lacks does not move the cost of a claim.
    /// </summary>
    public IEnumerable<ModelWarning> Mismatches(PartRater frequency, PartRater replaced)
    {
        foreach (
            var doubt in ClaimSizes.CountingDoubts(Table, Design.ColumnsOf(frequency.Design.Formula), Deductible, CountedAbove)
        )
        {
            yield return doubt;
        }

        var kept = Design.ColumnsOf(Sizes.Design.Formula).Concat(new[] { Deductible, Limit }.OfType<string>());
        if (Design.ColumnsOf(replaced.Design.Formula).Except(kept, ColumnName.Comparer).ToArray() is [_, ..] lost)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"The severity model replaces the tariff's severity, and lacks {string.Join(", ", lost.Select(column => Wording.Quote(column)))}, "
                    + "whose severity relativities are therefore not in these premiums. To keep them, put them in the severity model's formula."
            );
        }
    }

    public override string ToString() =>
        $"from a severity model, with {(Deductible is null ? "no deductible" : $"the deductible {Wording.Quote(Deductible)}")} and {(Limit is null ? "no limit" : $"the limit {Wording.Quote(Limit)}")}";

    private IEnumerable<ModelWarning> Doubts(ClaimTerms[] terms, double[] costs)
    {
        var seen = Sizes.Training.Observed;
        if (CountedAbove is null)
        {
            yield return TakenAsGroundUp;
        }

        if (Array.Exists(terms, own => Math.Min(own.Deductible, own.CountedAbove) < seen.Lower))
        {
            yield return new(
                WarningKind.Extrapolation,
                $"The severity model saw no loss under {Show.Figure(seen.Lower)}, and some premiums rest on its shape there."
            );
        }

        if (Array.FindIndex(terms, own => own.Deductible > seen.Upper) is >= 0 and var high)
        {
            yield return new(
                WarningKind.Extrapolation,
                $"In row {Table.RowNumber(high)} the deductible is above every loss that the severity model saw, so the premium rests on the shape of its tail."
            );
        }

        if (Array.FindIndex(costs, cost => !double.IsFinite(cost)) is >= 0 and var first)
        {
            yield return new(
                WarningKind.InfiniteMean,
                $"The severity model gives a claim in row {Table.RowNumber(first)} no finite mean, so it has no premium. Give a limit."
            );
        }
    }
}
