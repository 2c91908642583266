using NonLife.ModelFiles;

namespace NonLife.Credit;

/// <summary>Reads a market of tenders from hand-written JSON.</summary>
internal static class TenderFile
{
    public static TenderOptions Read(Entry root)
    {
        root.Only(
            "scenarios",
            "clusters",
            "factorVariances",
            "tenders",
            "quarters",
            "bondQuarters",
            "startingPrices",
            "bids",
            "extraClients",
            "bidBondRates",
            "pricing",
            "bidLossGivenDefault",
            "limit",
            "regimes"
        );
        TenderOptions usual = new();
        IReadOnlyList<T>? List<T>(string key, string[] keys, Func<Entry, T> read) =>
            root.Find(key)?.Items.Select(item => read(item.Only(keys))).ToArray();

        var pricing = root.Find("pricing")?.Only("lossGivenDefault", "costOfCapital", "expenseRatio");
        return new()
        {
            Scenarios = root.Find("scenarios")?.Whole ?? usual.Scenarios,
            Clusters = List("clusters", ["area", "share", "intensity", "weights"], own => new BidderCluster(
                own["area"].Text,
                own["share"].Number,
                own["intensity"].Number,
                own["weights"].Numbers
            )) ?? usual.Clusters,
            FactorVariances = root.Find("factorVariances")?.Numbers ?? usual.FactorVariances,
            Tenders = root.Find("tenders")?.Whole ?? usual.Tenders,
            Quarters = root.Find("quarters")?.Whole ?? usual.Quarters,
            BondQuarters = root.Find("bondQuarters")?.Whole ?? usual.BondQuarters,
            StartingPrices = root.Find("startingPrices")?.Only("lower", "upper") is { } prices
                ? new(prices["lower"].Number, prices["upper"].Number)
                : usual.StartingPrices,
            Bids = root.Find("bids")?.Only("alpha", "beta") is { } bids
                ? new(bids["alpha"].Number, bids["beta"].Number)
                : usual.Bids,
            ExtraClients = root.Find("extraClients")?.Number ?? usual.ExtraClients,
            BidBondRates = List("bidBondRates", ["rate", "share"], own => new BidBondRate(
                own["rate"].Number,
                own["share"].Number
            )) ?? usual.BidBondRates,
            Pricing = new(
                pricing?.Find("lossGivenDefault")?.Number ?? usual.Pricing.LossGivenDefault,
                pricing?.Find("costOfCapital")?.Number ?? usual.Pricing.CostOfCapital,
                pricing?.Find("expenseRatio")?.Number ?? usual.Pricing.ExpenseRatio
            ),
            BidLossGivenDefault = root.Find("bidLossGivenDefault")?.Number,
            Limit = root.Find("limit")?.Number ?? usual.Limit,
            Warnings = root.NullWarnings(),
            Regimes = List("regimes", ["name", "priceQuantile", "ceiling"], own => ReadRegime(own, usual)) ?? usual.Regimes,
        };
    }

    /// <summary>A name alone stands for the thesis's regime of that name.</summary>
    private static Regime ReadRegime(Entry entry, TenderOptions usual) =>
        entry.Find("priceQuantile") is null && entry.Find("ceiling") is null
            ? usual.Regimes.Single(own => own.Name == entry["name"].OneOf(usual.Regimes.Select(known => known.Name)))
            : new(entry["name"].Text, entry.Find("priceQuantile")?.Number, entry.Find("ceiling")?.Number);
}
