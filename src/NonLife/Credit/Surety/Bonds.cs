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
/// <param name="End">Its maturity.</param>
public sealed record Bond(string Contractor, double Exposure, double Premium, DateOnly Start, DateOnly End);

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
);

/// <summary>A request for a bond that starts on the valuation date.</summary>
/// <param name="Contractor">The contractor, named as in the book.</param>
/// <param name="Exposure">The amount to be guaranteed.</param>
/// <param name="Probability">The contractor's chance of failing over the bond's life.</param>
/// <param name="Years">That life.</param>
/// <param name="Tender">For a bid bond, its tender.</param>
public sealed record BondRequest(string Contractor, double Exposure, double Probability, double Years, Tender? Tender = null)
{
    internal static Table ToTable(IEnumerable<BondRequest> requests) =>
        Table.FromObjects(
            requests.Select(own => new
            {
                own.Contractor,
                own.Exposure,
                own.Probability,
                own.Years,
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
