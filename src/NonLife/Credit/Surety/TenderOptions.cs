using NonLife.Data;
using NonLife.ModelFiles;

namespace NonLife.Credit;

/// <summary>Contractors of one size in one area.</summary>
/// <param name="Area">A tender lies in one area, and draws all its bidders from that area's clusters.</param>
/// <param name="Share">The cluster's share of all contractors.</param>
/// <param name="Intensity">A contractor's expected defaults in a quarter.</param>
/// <param name="Weights">The idiosyncratic weight, and then that of each factor.</param>
public sealed record BidderCluster(string Area, double Share, double Intensity, IReadOnlyList<double> Weights)
{
    /// <summary>The idiosyncratic weight, and then that of each factor.</summary>
    public IReadOnlyList<double> Weights
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of(Weights);
}

/// <summary>A rate that a bid bond may have.</summary>
/// <param name="Rate">The exposure over the starting price.</param>
/// <param name="Share">The share of tenders that ask for it.</param>
public sealed record BidBondRate(double Rate, double Share);

/// <summary>How a surety limits what it writes.</summary>
/// <param name="Name">Its name in the results.</param>
/// <param name="PriceQuantile">A performance bond is refused above this quantile of the quarter's prices, or past the limit. Null refuses none.</param>
/// <param name="Ceiling">No bid bond is written from this starting price up.</param>
public sealed record Regime(string Name, double? PriceQuantile = null, double? Ceiling = null);

/// <summary>A market of public tenders, in units of the cost of one tender's work. The defaults are Giacomelli's, or assumed where he gives none.</summary>
public sealed record TenderOptions : JobOptions
{
    private static readonly CreditCore.TenderMarket Thesis = CreditCore.TenderMarketModule.thesis;

    /// <summary>The number of scenarios.</summary>
    public int Scenarios { get; init; } = 200;

    /// <summary>The contractors. Their shares are assumed.</summary>
    public IReadOnlyList<BidderCluster> Clusters
    {
        get;
        init => field = ValueList.Of(value);
    } =
        ValueList.Of<BidderCluster>([
            .. Thesis.Clusters.Select(own => new BidderCluster(own.Area, own.Share, own.Intensity, own.Weights)),
        ]);

    /// <summary>Each factor's variance in a quarter.</summary>
    public IReadOnlyList<double> FactorVariances
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>(Thesis.FactorVariances);

    /// <summary>The tenders of a quarter.</summary>
    public int Tenders { get; init; } = Thesis.Tenders;

    /// <summary>The last quarter. The surety starts in quarter 0.</summary>
    public int Quarters { get; init; } = Thesis.Quarters;

    /// <summary>The life of a performance bond, in quarters.</summary>
    public int BondQuarters { get; init; } = Thesis.BondQuarters;

    /// <summary>The range over which starting prices are uniform.</summary>
    public ValueRange StartingPrices { get; init; } = new(Thesis.LowestPrice, Thesis.HighestPrice);

    /// <summary>How bidders bid.</summary>
    public BidSpread Bids { get; init; } = new();

    /// <summary>The mean number of the surety's clients in a tender, beyond the first.</summary>
    public double ExtraClients { get; init; } = Thesis.ExtraClients;

    /// <summary>The rates of bid bonds.</summary>
    public IReadOnlyList<BidBondRate> BidBondRates
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<BidBondRate>([.. Thesis.BidBondRates.Select(own => new BidBondRate(own.Rate, own.Share))]);

    /// <summary>How performance bonds are priced. The default is assumed.</summary>
    public BondPricing Pricing { get; init; } =
        new(Thesis.Pricing.LossGivenDefault, Thesis.Pricing.CostOfCapital, Thesis.Pricing.ExpenseRatio);

    /// <summary>A bid bond's loss given default. Null takes that of a performance bond.</summary>
    public double? BidLossGivenDefault { get; init; }

    /// <summary>The parameters of the standard formula.</summary>
    public SolvencyParameters Parameters { get; init; } = new();

    /// <summary>The capital that the surety wants to stay under.</summary>
    public double Limit { get; init; } = Thesis.Limit;

    /// <summary>The regimes to compare, on the same tenders.</summary>
    public IReadOnlyList<Regime> Regimes
    {
        get;
        init => field = ValueList.Of(value);
    } =
        ValueList.Of<Regime>([
            .. Thesis.Regimes.Select(own => new Regime(
                own.Name,
                own.PriceQuantile,
                double.IsFinite(own.Ceiling) ? own.Ceiling : null
            )),
        ]);

    /// <summary>The doubts about its file.</summary>
    internal IReadOnlyList<ModelWarning> Warnings { get; init; } = [];

    /// <summary>Reads a JSON file whose keys are these properties. What it leaves out keeps its default.</summary>
    /// <exception cref="InputException">The file cannot be read, or a key is unknown or invalid.</exception>
    public static TenderOptions Load(string path)
    {
        var root = Entry.Parse(UserFile.ReadJson(path), Wording.Printable(path));
        var options = TenderFile.Read(root);
        return root.Build(() =>
        {
            CreditCore.TenderMarketModule.check(options.ToCore());
            return options;
        });
    }

    internal CreditCore.TenderMarket ToCore() =>
        new(
            [.. Clusters.Select(own => new CreditCore.BidderCluster(own.Area, own.Share, own.Intensity, [.. own.Weights]))],
            [.. FactorVariances],
            Tenders,
            Quarters,
            BondQuarters,
            StartingPrices.Lower,
            StartingPrices.Upper,
            new(Bids.Alpha, Bids.Beta),
            ExtraClients,
            [.. BidBondRates.Select(own => new CreditCore.BidBondRate(own.Rate, own.Share))],
            BondPricing.ToCore(Pricing),
            BidLossGivenDefault ?? Pricing.LossGivenDefault,
            Parameters.ToCore(),
            Limit,
            [.. Regimes.Select(own => new CreditCore.Regime(own.Name, own.PriceQuantile, own.Ceiling ?? double.PositiveInfinity))]
        );
}
