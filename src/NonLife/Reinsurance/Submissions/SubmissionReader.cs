using System.Globalization;
using System.Text;
using NonLife.Data;
using NonLife.ModelFiles;

namespace NonLife.Reinsurance;

/// <summary>Reads a submission file. The manual lists its keys.</summary>
internal static class SubmissionReader
{
    private static readonly string[] CoverKeys = ["year", "exposure", "index", "deductible", "limit", "premium", "profile"];

    public static Submission Read(string path, ReadOptions? options, IEnumerable<Statistics.IFamily> families, bool needsClaims)
    {
        var (root, reading) = (Entry.Parse(UserFile.ReadJson(path), Wording.Printable(path)), options ?? new());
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
            "quote",
            "patterns",
            "burningCost",
            "levels",
            "scenarios",
            "precision"
        );
        var hasClaims = needsClaims || root.Find("claims") is not null;
        Entry? OfClaims(string key) => hasClaims ? root[key] : root.Find(key);
        var years = OfClaims("years");
        var past = (years?.Items ?? [])
            .SelectMany(entry =>
                YearsOf(entry.Only([.. CoverKeys, "threshold", "developed"])["year"]).Select(year => (Year: year, Entry: entry))
            )
            .ToArray();
        if (years is not null && (past.Length == 0 || past.CountBy(year => year.Year).Any(year => year.Value > 1)))
        {
            throw years.Error("must have one or more years, and none twice.");
        }

        var terms = (years is null ? root.Find("cover") : root["cover"])?.Only(CoverKeys) ?? Entry.Parse("{}", root.Source);
        var cover = (Year: (years is null ? terms.Find("year") : terms["year"])?.Whole ?? 0, Entry: terms);
        CheckGaps([.. years?.Items ?? [], cover.Entry]);
        ModelReader models = new(Path.GetDirectoryName(path) ?? "", reading, [.. families], past, cover);
        var model = models.Read(root["model"]);
        var calibration = root.Find("calibration")?.Only("scheme", "multivariate", "rounds", "runs", "tests", "sharedValuations");
        var (claims, features) = (
            OfClaims("claims") is { } file ? models.PathOf(file) : null,
            root.Find("features")?.Only(model.Features.Select(feature => feature.Name))
        );
        return new()
        {
            Date =
                OfClaims("date") is not { } day ? default
                : Cells.TryDate(Encoding.UTF8.GetBytes(day.Text), out var date) ? date
                : throw day.Error("must be a date such as \"2025-07-01\"."),
            Years = [.. past.Select(year => YearOf(year.Year, year.Entry, models, isPast: true))],
            Cover = YearOf(cover.Year, cover.Entry, models, isPast: false),
            Model = model,
            Treaty = TermsReader.Treaty(root["treaty"]),
            Quote = TermsReader.Quote(root.Find("quote")),
            Patterns = TermsReader.Patterns(root.Find("patterns")),
            BurningTrends = TermsReader.Trends(root.Find("burningCost")),
            Precision = root.Find("precision")?.Number,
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
            ImpliedPremium = entry.Find("premium") is null ? exposure * models.PremiumOf(year) : null,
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
