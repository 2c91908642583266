using System.Globalization;
using System.Text;
using NonLife.Data;
using NonLife.ModelFiles;

namespace NonLife.Reinsurance;

/// <summary>Reads a submission file. The manual lists its keys.</summary>
internal static class SubmissionReader
{
    private static readonly string[] CoverKeys = ["year", "exposure", "index", "deductible", "limit", "premium", "profile"];

    public static Submission Read(Entry root, string folder, ReadOptions reading, Statistics.IFamily[] families)
    {
        root.Only(
            "claims",
            "columns",
            "date",
            "years",
            "cover",
            "model",
            "features",
            "calibration",
            "treaty",
            "levels",
            "scenarios"
        );
        var past = root["years"]
            .Items.SelectMany(entry =>
                YearsOf(entry.Only([.. CoverKeys, "threshold", "developed"])["year"]).Select(year => (Year: year, Entry: entry))
            )
            .ToArray();
        if (past.Length == 0 || past.CountBy(year => year.Year).Any(year => year.Value > 1))
        {
            throw root["years"].Error("must have one or more years, and none twice.");
        }

        var cover = (Year: root["cover"].Only(CoverKeys)["year"].Whole, Entry: root["cover"]);
        CheckGaps([.. root["years"].Items, cover.Entry]);
        ModelReader models = new(folder, reading, families, past, cover);
        var model = models.Read(root["model"]);
        var calibration = root.Find("calibration")?.Only("scheme", "multivariate", "rounds", "runs", "tests", "sharedValuations");
        var (claims, features) = (
            models.PathOf(root["claims"]),
            root.Find("features")?.Only(model.Features.Select(feature => feature.Name))
        );
        return new()
        {
            Date = Cells.TryDate(Encoding.UTF8.GetBytes(root["date"].Text), out var date)
                ? date
                : throw root["date"].Error("must be a date such as \"2025-07-01\"."),
            Years = [.. past.Select(year => YearOf(year.Year, year.Entry, models, isPast: true))],
            Cover = YearOf(cover.Year, cover.Entry, models, isPast: false),
            Model = model,
            Treaty = TermsOf(root["treaty"]),
            Features = model
                .Features.Where(feature => features?.Find(feature.Name) is not null)
                .ToDictionary(feature => feature.Name, feature => FeatureOf(features![feature.Name])),
            Scheme = calibration?.Find("scheme")?.Choice<TreatyCore.Scheme>() ?? default,
            Multivariate = calibration?.Find("multivariate")?.Switch ?? true,
            Rounds = calibration?.Find("rounds")?.Whole,
            Runs = calibration?.Find("runs")?.Whole,
            Tests = calibration?.Find("tests")?.Items.Select(item => item.Choice<TreatyCore.Statistic>()).ToArray(),
            SharedValuations = calibration?.Find("sharedValuations")?.Switch,
            Levels = root.Find("levels")?.Numbers ?? [.. TreatyCore.Pricing.defaults.Levels],
            Scenarios = root.Find("scenarios")?.Whole,
            ClaimsFile = claims,
            Reading = reading,
            Columns = ColumnsOf(root.Find("columns")),
            Files = models.Files,
            Warnings = root.NullWarnings(),
        };
    }

    /// <summary>Where other years have a figure, a null is a gap in their series, which no default can fill.</summary>
    private static void CheckGaps(Entry[] years)
    {
        foreach (var key in (string[])["exposure", "index", "threshold"])
        {
            if (
                years.Any(year => year.Find(key) is not null)
                && years.Select(year => year.Null(key)).FirstOrDefault(own => own is not null) is { } gap
            )
            {
                throw gap.Error("is null, while other years have a figure. Give this one its own.");
            }
        }
    }

    /// <summary>One year, or a range such as "2012..2023".</summary>
    private static IEnumerable<int> YearsOf(Entry entry)
    {
        int[] ends = entry.IsText
            ? Array.ConvertAll(entry.Text.Split(".."), end =>
                int.TryParse(end, CultureInfo.InvariantCulture, out var year) ? year : 0
            )
            : [entry.Whole];
        return ends is [>= 1] or [>= 1, _] && ends[^1] >= ends[0] && ends[^1] <= 9999 && ends[^1] - ends[0] < 500
            ? Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
            : throw entry.Error("must be a year, or a range such as \"2012..2023\".");
    }

    private static CedentYear YearOf(int year, Entry entry, ModelReader models, bool isPast)
    {
        var exposure = entry.Find("exposure")?.Number ?? 1;
        CedentYear own = new(year)
        {
            Exposure = exposure,
            Index = entry.Find("index")?.Number ?? 1,
            Threshold = entry.Find("threshold")?.Number ?? 0,
            Deductible = entry.Find("deductible")?.Number ?? 0,
            Limit = entry.Find("limit")?.Limit,
            Premium = entry.Find("premium")?.Number ?? exposure * models.PremiumOf(year),
            Developed = entry.Find("developed")?.Number,
        };
        return entry.Build(() =>
        {
            // A past year may be without exposure, and is then left out.
            (own with { Exposure = exposure == 0 && isPast ? 1 : exposure }).ToCore().Check();
            return own;
        });
    }

    private static FeatureOptions FeatureOf(Entry entry)
    {
        entry.Only(
            "mean",
            "deviation",
            "trendMean",
            "trendDeviation",
            "statistic",
            "proxy",
            "level",
            "smoothMeans",
            "smoothVariances"
        );
        return new()
        {
            Mean = entry.Find("mean")?.Number ?? 0,
            Deviation = entry.Find("deviation")?.Number ?? new FeatureOptions().Deviation,
            TrendMean = entry.Find("trendMean")?.Number ?? 0,
            TrendDeviation = entry.Find("trendDeviation")?.Number ?? 0,
            Statistic = entry.Find("statistic")?.Choice<TreatyCore.Statistic>(),
            Proxy = entry.Find("proxy")?.Choice<TreatyCore.Proxy>(),
            Level = entry.Find("level")?.Choice<TreatyCore.Level>(),
            SmoothMeans = entry.Find("smoothMeans")?.Number ?? 0,
            SmoothVariances = entry.Find("smoothVariances")?.Number ?? 0,
        };
    }

    private static TreatyTerms TermsOf(Entry entry)
    {
        entry.Only("layers", "quotaShare", "stopLoss");
        TreatyTerms terms = new()
        {
            Layers = entry.Find("layers")?.Items.Select(LayerOf).ToArray() ?? [],
            QuotaShare = entry.Find("quotaShare")?.Number ?? 0,
            StopLoss = entry.Find("stopLoss")?.Only("priority", "cover") is { } cover
                ? new(cover["priority"].Number, cover["cover"].Limit)
                : null,
        };
        entry.Build(terms.ToCore);
        return terms;
    }

    private static Layer LayerOf(Entry entry)
    {
        entry.Only("retention", "limit", "aggregateDeductible", "aggregateLimit", "reinstatements", "indexClause");
        Layer layer = new(entry["retention"].Number, entry["limit"].Limit)
        {
            AggregateDeductible = entry.Find("aggregateDeductible")?.Number ?? 0,
            AggregateLimit = entry.Find("aggregateLimit")?.Limit,
            Reinstatements = entry.Find("reinstatements")?.Numbers,
            IndexClause = entry.Find("indexClause")?.Only("kind", "margin", "inflation") is { } clause ? ClauseOf(clause) : null,
        };
        entry.Build(layer.ToCore);
        return layer;
    }

    private static TreatyCore.Indexation ClauseOf(Entry entry)
    {
        var kind = entry.Find("kind")?.Choice<TreatyCore.IndexKind>() ?? TreatyCore.IndexKind.Full;
        return kind == TreatyCore.IndexKind.Full && entry.Find("margin") is { Number: not 0 } margin
            ? throw margin.Error("needs the kind franchise or severe.")
            : new(kind, kind == TreatyCore.IndexKind.Full ? 0 : entry["margin"].Number, entry["inflation"].Number);
    }

    private static ClaimColumns ColumnsOf(Entry? entry)
    {
        ClaimColumns usual = new();
        entry?.Only(
            usual.ClaimId,
            usual.OccurrenceDate,
            usual.ReportDate,
            usual.CloseDate,
            usual.AsOfDate,
            usual.Paid,
            usual.Incurred,
            usual.Loss
        );
        return usual.Renamed(column => entry?.Find(column)?.Text);
    }
}
