using NonLife.Data;

namespace NonLife.Credit;

/// <summary>What turns a bond's exposure and chance of a claim into its price.</summary>
/// <param name="LossGivenDefault">The share of the exposure that a claim costs.</param>
/// <param name="CostOfCapital">The share of the premium that pays for capital.</param>
/// <param name="ExpenseRatio">The share that pays for expenses.</param>
public sealed record BondPricing(double LossGivenDefault, double CostOfCapital, double ExpenseRatio)
{
    internal static CreditCore.BondPricing ToCore(BondPricing pricing)
    {
        ArgumentNullException.ThrowIfNull(pricing);
        return new(pricing.LossGivenDefault, pricing.CostOfCapital, pricing.ExpenseRatio);
    }
}

/// <summary>A bond's size and price.</summary>
/// <param name="Rate">The exposure over the contract's value.</param>
/// <param name="Exposure">The amount guaranteed.</param>
/// <param name="Price">The premium for its whole life.</param>
public sealed record BondQuote(double Rate, double Exposure, double Price);

/// <summary>A bond that has been written.</summary>
/// <param name="Contractor">Whose work it guarantees.</param>
/// <param name="Exposure">The amount guaranteed.</param>
/// <param name="Premium">The premium for its whole life, which is earned evenly.</param>
/// <param name="Start">Its first day.</param>
/// <param name="End">Its maturity. A day in the year 9999 stands for none: see <see cref="OpenEnded"/>.</param>
public sealed record Bond(string Contractor, double Exposure, double Premium, DateOnly Start, DateOnly End)
{
    /// <summary>The share of its exposure and premium that a quota share takes, from 0 to 1.</summary>
    public double Ceded { get; init; }

    /// <summary>A bond that stays in force until it is released. Its premium is that of one year.</summary>
    public static Bond OpenEnded(string contractor, double exposure, double yearlyPremium, DateOnly start) =>
        new(contractor, exposure, yearlyPremium, start, DateOnly.MaxValue);
}

/// <summary>What sets the size of an Italian tender's bonds: Legislative Decree 36/2023, articles 53, 106 and 117, as amended by 209/2024.</summary>
/// <remarks>The default is a contract from the EU threshold up, without reductions. Reductions multiply, and apply to both bonds.</remarks>
public sealed record BondRule
{
    /// <summary>Whether the contract is under the EU threshold for its kind. The performance bond is then 5%, and no reduction applies.</summary>
    public bool BelowThreshold { get; init; }

    /// <summary>Whether the bidder has an ISO 9000 certificate, which takes off 30%.</summary>
    public bool QualityCertificate { get; init; }

    /// <summary>Whether it is a micro, small or medium firm, which takes off 50% in place of those 30%.</summary>
    public bool SmallFirm { get; init; }

    /// <summary>Whether the bond is digital, on a qualifying platform, which takes off 10%.</summary>
    public bool DigitalBond { get; init; }

    /// <summary>What the tender takes off for the marks that it names, from 0 to 0.2.</summary>
    public double OtherReduction { get; init; }

    internal static CreditCore.BondRule ToCore(BondRule rule)
    {
        ArgumentNullException.ThrowIfNull(rule);
        return new(rule.BelowThreshold, rule.QualityCertificate, rule.SmallFirm, rule.DigitalBond, rule.OtherReduction);
    }
}

/// <summary>The tender behind a bid bond.</summary>
/// <param name="StartingPrice">Its starting price.</param>
/// <param name="Cost">What the work costs a contractor, with the least profit.</param>
/// <param name="Bidders">The number of bidders.</param>
/// <param name="PerformanceProbability">The contractor's chance of failing over the life of the performance bond.</param>
/// <param name="PerformanceYears">That life.</param>
public sealed record Tender(
    double StartingPrice,
    double Cost,
    int Bidders,
    double PerformanceProbability,
    double PerformanceYears
)
{
    /// <summary>What sets the size of the performance bond that may follow.</summary>
    public BondRule Rule { get; init; } = new();
}

/// <summary>A request for a bond that starts on the valuation date.</summary>
/// <param name="Contractor">The contractor, named as in the book.</param>
/// <param name="Exposure">The amount to be guaranteed.</param>
/// <param name="Probability">The contractor's chance of failing over the bond's life.</param>
/// <param name="Years">That life.</param>
/// <param name="Tender">For a bid bond, its tender.</param>
public sealed record BondRequest(string Contractor, double Exposure, double Probability, double Years, Tender? Tender = null)
{
    /// <summary>The share that a quota share would take, from 0 to 1.</summary>
    public double Ceded { get; init; }

    internal static Table ToTable(IEnumerable<BondRequest> requests) =>
        Table.FromObjects(
            requests.Select(own => new
            {
                own.Contractor,
                own.Exposure,
                own.Probability,
                own.Years,
                own.Ceded,
                below_threshold = own.Tender?.Rule.BelowThreshold,
                quality_certificate = own.Tender?.Rule.QualityCertificate,
                small_firm = own.Tender?.Rule.SmallFirm,
                digital_bond = own.Tender?.Rule.DigitalBond,
                other_reduction = own.Tender?.Rule.OtherReduction,
                starting_price = own.Tender?.StartingPrice,
                own.Tender?.Cost,
                own.Tender?.Bidders,
                performance_probability = own.Tender?.PerformanceProbability,
                performance_years = own.Tender?.PerformanceYears,
            })
        );
}

/// <summary>Where bids lie from a bidder's lowest up to the starting price: a beta distribution. The default is Giacomelli's.</summary>
/// <param name="Alpha">Its first shape.</param>
/// <param name="Beta">Its second. The larger it is, the keener the bids.</param>
public sealed record BidSpread(double Alpha = 1.8, double Beta = 7.2);
