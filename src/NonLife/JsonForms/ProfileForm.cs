using System.Text.Json;
using NonLife.Mixtures;

namespace NonLife.JsonForms;

/// <summary>A profile's prices as JSON has them, with a list for each figure of the deductibles.</summary>
internal sealed record ProfileForm(
    int Row,
    string Label,
    double ExpectedLoss,
    double ExpectedPayment,
    IEnumerable<double?> Relativities,
    IEnumerable<double> ExpectedPayments,
    IEnumerable<double> ClaimProbabilities,
    IReadOnlyList<LimitPrice> Limits,
    IReadOnlyList<TailMeasure> Tails,
    OwnTermsPrice? OwnTerms = null
)
{
    public static ProfileForm Of(ProfilePrice row) =>
        new(
            row.Row,
            row.Label,
            row.ExpectedLoss,
            row.ExpectedPayment,
            row.Deductibles.Select(price => price.Relativity),
            row.Deductibles.Select(price => price.ExpectedPayment),
            row.Deductibles.Select(price => price.ClaimProbability),
            row.Limits,
            row.Tails,
            row.OwnTerms
        );

    public ProfilePrice ToPrice(IReadOnlyList<double> deductibles)
    {
        var figures = ExpectedPayments.Zip(Relativities, ClaimProbabilities).ToArray();
        DeductiblePrice[] prices =
            figures.Length == deductibles.Count
                ? [.. deductibles.Zip(figures, (amount, own) => new DeductiblePrice(amount, own.First, own.Second, own.Third))]
                : throw new JsonException($"Row {Row} lacks the price of a deductible.");
        return new(Row, Label, ExpectedLoss, ExpectedPayment, prices, Limits, Tails) { OwnTerms = OwnTerms };
    }
}
