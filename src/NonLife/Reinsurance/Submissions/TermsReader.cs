using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Reinsurance;

/// <summary>Reads a submission's treaty, quote and patterns. Each term is checked where it stands, so that a fault names its key.</summary>
internal static class TermsReader
{
    private static readonly string[] PlacementKeys =
    [
        "name",
        "share",
        "premium",
        "paid",
        "corridor",
        "swing",
        "commission",
        "profitCommission",
    ];

    public static TreatyTerms Treaty(Entry entry)
    {
        entry.Only("layers", "quotaShare", "stopLoss");
        var (quotaShare, stopLoss) = (
            entry.Find("quotaShare"),
            entry.Find("stopLoss")?.Only(["priority", "cover", .. PlacementKeys])
        );
        var hasTerms = quotaShare is { IsObject: true };
        TreatyTerms terms = new()
        {
            Layers = entry.Find("layers")?.Items.Select(LayerOf).ToArray() ?? [],
            QuotaShare =
                !hasTerms ? quotaShare?.Number ?? 0
                : quotaShare!.Only(PlacementKeys)["share"].Number is > 0 and <= 1 and var ceded ? ceded
                : throw quotaShare["share"].Error("is the share ceded, and must be above 0 and at most 1, such as 0.4."),
            QuotaShareTerms = hasTerms ? PlacementOf(quotaShare!, new() { Name = "quota share" }) with { Share = 1 } : new(),
            StopLoss = stopLoss is null ? null : new(stopLoss["priority"].Number, stopLoss["cover"].Limit),
            StopLossTerms = stopLoss is null ? new() : PlacementOf(stopLoss, new()),
        };
        entry.Build(terms.ToCore);
        return terms;
    }

    public static QuoteOptions Quote(Entry? entry)
    {
        entry?.Only("discountRate", "brokerage", "reinstatementBrokerage", "expenseRatio", "fixedExpense", "loading", "basis");
        QuoteOptions options = new();
        void Take(string key, Func<Entry, QuoteOptions> change) =>
            options = Checked(entry?.Find(key), options, change, own => own.ToCore());
        Take("discountRate", own => options with { DiscountRate = own.Number });
        Take("brokerage", own => options with { Brokerage = own.Number });
        Take("reinstatementBrokerage", own => options with { ReinstatementBrokerage = own.Number });
        Take("expenseRatio", own => options with { ExpenseRatio = own.Number });
        Take("fixedExpense", own => options with { FixedExpense = own.Number });
        Take("loading", own => options with { Loading = LoadingOf(own) });
        Take("basis", own => options with { Basis = own.Choice<TreatyCore.LoadBasis>() });
        return options;
    }

    public static ClaimPatterns Patterns(Entry? entry)
    {
        entry?.Only("reported", "incurred", "paid");
        TreatyCore.DevelopmentPattern? Of(string key) => entry?.Find(key) is { } own ? PatternOf(own, key) : null;
        return new()
        {
            Reported = Of("reported"),
            Incurred = Of("incurred"),
            Paid = Of("paid"),
        };
    }

    public static BurningTrends Trends(Entry? entry)
    {
        entry?.Only("trend", "frequencyTrend");
        double Of(string key) =>
            entry?.Find(key) is not { } own ? 0
            : own.Number is >= -0.5 and <= 0.5 ? own.Number
            : throw own.Error("must be a yearly share from -0.5 to 0.5, such as 0.04 for 4%.");
        return new() { Sizes = Of("trend"), Frequency = Of("frequencyTrend") };
    }

    /// <summary>The value after the change that a key asks for, if that key is there.</summary>
    private static T Checked<T>(Entry? entry, T value, Func<Entry, T> change, Func<T, object> check) =>
        entry is null
            ? value
            : entry.Build(() =>
            {
                var changed = change(entry);
                check(changed);
                return changed;
            });

    private static TreatyCore.DevelopmentPattern PatternOf(Entry entry, string name) =>
        entry.Build(() =>
        {
            var pattern = TreatyCore.DevelopmentPattern.Of(entry.Numbers);
            if (name != "incurred")
            {
                pattern.CheckRising(name);
            }

            return pattern;
        });

    private static Loading LoadingOf(Entry entry)
    {
        var kind = entry["kind"].OneOf("none", "deviation", "cost-of-capital", "proportional-hazard", "dual", "wang", "tvar");
        double Only(string key) => entry.Only("kind", key)[key].Number;
        return kind switch
        {
            "deviation" => Loading.Deviation(Only("factor")),
            "cost-of-capital" => Loading.CostOfCapital(
                entry.Only("kind", "rate", "level")["rate"].Number,
                entry.Find("level")?.Number ?? 0.995
            ),
            "proportional-hazard" => Loading.ProportionalHazard(Only("power")),
            "dual" => Loading.Dual(Only("power")),
            "wang" => Loading.Wang(Only("shift")),
            "tvar" => Loading.Tvar(Only("level")),
            _ => entry.Only("kind").Build(() => Loading.None),
        };
    }

    private static Placement PlacementOf(Entry entry, Placement terms)
    {
        void Take(string key, Func<Entry, Placement> change) =>
            terms = Checked(entry.Find(key), terms, change, own => own.ToCore());
        Take("name", own => terms with { Name = own.Text });
        Take("share", own => terms with { Share = own.Number });
        Take("premium", own => terms with { Premium = own.Number });
        Take("paid", own => terms with { Paid = PatternOf(own, "paid") });
        Take("corridor", own => terms with { Corridor = CorridorOf(own.Only("from", "to", "kept")) });
        Take("swing", own => terms with { Swing = SwingOf(own.Only("factor", "margin", "minimum", "maximum")) });
        Take("commission", own => terms with { Commission = CommissionOf(own) });
        Take("profitCommission", own => terms with { ProfitCommission = ProfitCommissionOf(own.Only("share", "expenses")) });
        return terms;
    }

    private static TreatyCore.Corridor CorridorOf(Entry entry) =>
        new(entry["from"].Number, entry["to"].Number, entry.Find("kept")?.Number ?? 1);

    private static TreatyCore.Swing SwingOf(Entry entry) =>
        new(entry["factor"].Number, entry.Find("margin")?.Number ?? 0, entry["minimum"].Number, entry["maximum"].Limit);

    private static TreatyCore.Commission CommissionOf(Entry entry) =>
        entry.IsObject
            ? TreatyCore.Commission.Sliding(entry.Only("lossRatios", "rates")["lossRatios"].Numbers, entry["rates"].Numbers)
            : TreatyCore.Commission.Flat(entry.Number);

    private static TreatyCore.ProfitCommission ProfitCommissionOf(Entry entry) =>
        new(entry["share"].Number, entry.Find("expenses")?.Number ?? 0);

    private static Layer LayerOf(Entry entry)
    {
        entry.Only([
            "retention",
            "limit",
            "aggregateDeductible",
            "aggregateLimit",
            "reinstatements",
            "indexClause",
            .. PlacementKeys,
        ]);
        Layer layer = new(entry["retention"].Number, entry["limit"].Limit)
        {
            AggregateDeductible = entry.Find("aggregateDeductible")?.Number ?? 0,
            AggregateLimit = entry.Find("aggregateLimit")?.Limit,
            Reinstatements = entry.Find("reinstatements")?.Numbers,
            IndexClause = entry.Find("indexClause")?.Only("kind", "margin", "inflation") is { } clause ? ClauseOf(clause) : null,
            Terms = PlacementOf(entry, new()),
        };
        entry.Build(new TreatyTerms { Layers = [layer] }.ToCore);
        return layer;
    }

    private static TreatyCore.Indexation ClauseOf(Entry entry)
    {
        var kind = entry.Find("kind")?.Choice<TreatyCore.IndexKind>() ?? TreatyCore.IndexKind.Full;
        return kind == TreatyCore.IndexKind.Full && entry.Find("margin") is { Number: not 0 } margin
            ? throw margin.Error("needs the kind franchise or severe.")
            : new(kind, kind == TreatyCore.IndexKind.Full ? 0 : entry["margin"].Number, entry["inflation"].Number);
    }
}
