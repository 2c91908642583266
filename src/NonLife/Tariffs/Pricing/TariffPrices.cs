using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Summaries;

namespace NonLife.Tariffs;

/// <summary>One policy's price.</summary>
public sealed record PolicyPremium
{
    /// <summary>Its row in the table, counted from 1.</summary>
    public required int Row { get; init; }

    /// <summary>Its exposure.</summary>
    public required double Exposure { get; init; }

    /// <summary>The expected claims for each unit of exposure. Null under Tweedie.</summary>
    public double? Frequency { get; init; }

    /// <summary>The expected cost of each of those claims, after any deductible and limit. Null under Tweedie.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Severity { get; init; }

    /// <summary>The expected cost for each unit of exposure.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double Rate { get; init; }

    /// <summary>The expected cost for the policy's exposure. It is infinite without a limit if the severity model has no mean.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double PurePremium { get; init; }
}

/// <summary>The pure premiums of some policies. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TariffPrices : JobResult
{
    internal TariffPrices(Table? table, PolicyPremium[] rows, string? claimSizes, IReadOnlyList<ModelWarning> warnings) =>
        (Table, Rows, ClaimSizes, Warnings) = (table, rows.Freeze(), claimSizes, warnings);

    /// <summary>The policies, in the table's order.</summary>
    public IReadOnlyList<PolicyPremium> Rows { get; }

    /// <summary>Their total exposure.</summary>
    public double Exposure => Rows.Sum(row => row.Exposure);

    /// <summary>Their expected number of claims. Null under Tweedie.</summary>
    public double? ExpectedClaims =>
        Rows.Any(row => row.Frequency is null) ? null : Rows.Sum(row => row.Exposure * row.Frequency);

    /// <summary>Their total pure premium.</summary>
    public double PurePremium => Rows.Sum(row => row.PurePremium);

    /// <summary>The doubts about the tariff and the policies.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>With a severity model, the terms that it priced, in words.</summary>
    internal string? ClaimSizes { get; }

    /// <summary>The policies. Prices that were read back have none.</summary>
    internal Table? Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            "Pure premiums from a tariff",
            [
                Section.Facts(
                    "All policies",
                    ("Pure premium", Show.Figure(PurePremium)),
                    ("Policies", Show.Plain(Rows.Count)),
                    ("Exposure", Show.Figure(Exposure)),
                    ("Expected claims", Show.Figure(ExpectedClaims)),
                    ("Claim sizes", ClaimSizes)
                ),
                Section.Of<PolicyPremium>(
                    "Each policy",
                    Rows,
                    [
                        ("Row", row => Show.Plain(row.Row)),
                        ("Exposure", row => Show.Figure(row.Exposure)),
                        ("Frequency", row => Show.Figure(row.Frequency)),
                        ("Severity", row => Show.Figure(row.Severity)),
                        ("Rate", row => Show.Figure(row.Rate)),
                        ("Pure premium", row => Show.Figure(row.PurePremium)),
                    ],
                    "The frequency and the rate are for a unit of exposure."
                ),
            ],
            Warnings
        );
}
