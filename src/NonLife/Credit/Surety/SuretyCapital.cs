using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>One contractor's bonds together.</summary>
/// <param name="Contractor">The contractor.</param>
/// <param name="Bonds">The number of its bonds that have not expired.</param>
/// <param name="Exposure">Their exposure, net of reinsurance.</param>
/// <param name="Contribution">The Euler share of all its bonds in the requirement.</param>
public sealed record ContractorCapital(string Contractor, int Bonds, double Exposure, double Contribution);

/// <summary>The answer to a request.</summary>
/// <param name="Contractor">The contractor.</param>
/// <param name="Exposure">The amount asked for.</param>
/// <param name="Accepted">Whether the bond may be written.</param>
/// <param name="Reason">Why, in words.</param>
/// <param name="Decision">The verdict for a program, and its figures.</param>
public sealed record BondDecision(string Contractor, double Exposure, bool Accepted, string Reason, CreditCore.Decision Decision);

/// <summary>A book's capital for non-life underwriting risk, which is one module of the Solvency II standard formula. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class SuretyCapital : JobResult
{
    internal SuretyCapital(Table book) => Book = book;

    /// <summary>That module, its parts and its derivatives, net of quota shares. Its total has the reserve risk in it.</summary>
    public required CreditCore.Requirement Requirement { get; init; }

    /// <summary>The best estimate of the claims outstanding.</summary>
    public double Reserves => Claims.BestEstimate;

    /// <summary>The capital for reserve risk alone.</summary>
    public double ReserveRisk => Claims.Risk;

    /// <summary>The capital for premium and reserve risk together.</summary>
    public double PremiumAndReserveRisk => CreditCore.StandardFormula.premiumAndReserveRisk(Requirement.PremiumRisk, ReserveRisk);

    /// <summary>The net premiums and exposures that it rests on.</summary>
    public required CreditCore.Volumes Volumes { get; init; }

    /// <summary>The parameters that were used.</summary>
    public required SolvencyParameters Parameters { get; init; }

    /// <summary>Each bond's capital, in the book's order.</summary>
    public required IReadOnlyList<CreditCore.BondCapital> Bonds { get; init; }

    /// <summary>The number in the source, counted from 1, of each of those bonds.</summary>
    public IReadOnlyList<int> Rows => Book.RowNumbers;

    /// <summary>Each contractor's, from the largest exposure down.</summary>
    public required IReadOnlyList<ContractorCapital> Contractors { get; init; }

    /// <summary>The answer to each request, in their order. An accepted one counts against those after it.</summary>
    public required IReadOnlyList<BondDecision> Decisions { get; init; }

    /// <summary>The doubts.</summary>
    public required IReadOnlyList<ModelWarning> Warnings { get; init; }

    internal Table Book { get; }

    internal CreditCore.OutstandingClaims Claims { get; init; }

    /// <summary>Whether any bond is ceded.</summary>
    internal bool IsNet { get; init; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"Solvency II capital for non-life underwriting risk: {Show.Figure(Requirement.Total)}, "
                + $"{(IsNet ? "net" : "gross")} of reinsurance and {(Reserves > 0 ? "with" : "without")} reserve risk",
            [
                Section.Of<(string Name, double Base, double Capital)>(
                    "Standard formula",
                    [
                        (
                            "Premium risk",
                            Math.Max(Volumes.NextPremium, Volumes.LastPremium) + Volumes.LaterPremium,
                            Requirement.PremiumRisk
                        ),
                        ("Reserve risk", Reserves, ReserveRisk),
                        ("Those two together", double.NaN, PremiumAndReserveRisk),
                        ("Recession", Volumes.NextPremium, Requirement.RecessionRisk),
                        ("Default of the largest two", Volumes.LargestTwo, Requirement.DefaultRisk),
                        ("All together", double.NaN, Requirement.Total),
                    ],
                    [
                        ("Risk", own => own.Name),
                        ("Volume", own => Show.Figure(own.Base)),
                        ("Capital", own => Show.Figure(own.Capital)),
                    ],
                    $"Under {Parameters.Source}. This is one module of the solvency capital requirement, for one line of business. It leaves out market, "
                        + "operational and lapse risk, a reinsurer's default, excess-of-loss covers, geographical diversification and discounting."
                ),
                Section.Of(
                    "Requests, in turn",
                    Decisions,
                    [
                        ("Contractor", own => own.Contractor),
                        ("Exposure", own => Show.Plain(own.Exposure)),
                        ("Premium", own => Show.Figure(own.Decision.Premium)),
                        ("Adds", own => Show.Figure(own.Decision.AddedCapital)),
                        ("Decision", own => own.Accepted ? "accept" : "refuse"),
                        ("Reason", own => own.Reason),
                    ],
                    "Requests are decided in the order of their rows, so list the oldest first. An accepted one counts against those below it."
                ),
                Section.Facts(
                    "Premium",
                    ("Earned in the last 12 months", Show.Figure(Volumes.LastPremium)),
                    ("To be earned in the next 12", Show.Figure(Volumes.NextPremium)),
                    ("Later, as it counts", Show.Figure(Volumes.LaterPremium)),
                    ("Capital for 1 more in the next 12 months", Show.Figure(Requirement.PerNextPremium)),
                    ("Capital for 1 more later", Show.Figure(Requirement.PerLaterPremium))
                ),
                Section.Of(
                    $"The largest of {Wording.Count(Contractors.Count, "contractor")}",
                    Contractors.Take(10),
                    [
                        ("Contractor", own => own.Contractor),
                        ("Bonds", own => Show.Plain(own.Bonds)),
                        (IsNet ? "Net exposure" : "Exposure", own => Show.Figure(own.Exposure)),
                        ("Contribution", own => Show.Figure(own.Contribution)),
                    ]
                ),
            ],
            Warnings
        );
}
