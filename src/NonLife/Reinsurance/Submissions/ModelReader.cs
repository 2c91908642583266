using NonLife.Data;
using NonLife.Mixtures;
using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Reinsurance;

/// <summary>Reads the prior model of a submission file, with the profiles and fitted mixtures that it names.</summary>
internal sealed class ModelReader(
    string folder,
    ReadOptions reading,
    IFamily[] families,
    (int Year, Entry Entry)[] past,
    (int Year, Entry Entry) cover
)
{
    private static readonly string[] ShortTailKinds = ["frequency-severity", "risk-profile", "casualty-profile"];

    private static readonly string[] LongTailKeys =
    [
        "frequency",
        "size",
        "reportLag",
        "incurredLag",
        "paidLag",
        "estimates",
        "payments",
    ];

    private readonly List<string> files = [];
    private readonly Dictionary<int, double> premiums = [];

    public IReadOnlyList<string> Files => files;

    /// <summary>The premium of the year's profile, if the model has profiles.</summary>
    public double? PremiumOf(int year) => premiums.TryGetValue(year, out var premium) ? premium : null;

    public string PathOf(Entry entry)
    {
        files.Add(Path.Combine(folder, entry.Text));
        return files[^1];
    }

    public TreatyCore.IGenerativeModel Read(Entry entry)
    {
        if (past.Any(year => year.Year >= cover.Year))
        {
            throw cover.Entry["year"].Error("must come after every past year.");
        }

        var kind = entry["kind"].OneOf([.. ShortTailKinds, "classes", "long-tail"]);
        var model = entry.Build(() =>
            kind switch
            {
                "classes" => Classes(entry.Only("kind", "classes")["classes"]),
                "long-tail" => LongTail(entry.Only(["kind", "severity", "nil", "reopened", .. LongTailKeys])),
                _ => ShortTail(entry, isClass: false),
            }
        );
        return
            premiums.Count == 0
            && past.Append(cover).Select(year => year.Entry.Find("profile")).FirstOrDefault(own => own is not null) is { } unused
            ? throw unused.Error("needs a model of the kind risk-profile or casualty-profile.")
            : model;
    }

    private static double LagOf(Entry entry) => entry.Find("reportLag")?.Number ?? 0;

    private static double LossRatioOf(Entry entry) =>
        entry["lossRatio"].Number is > 0 and <= 10 and var ratio
            ? ratio
            : throw entry["lossRatio"].Error("must be above 0 and at most 10, such as 0.6.");

    private TreatyCore.IGenerativeModel ShortTail(Entry entry, bool isClass)
    {
        string[] shared = isClass ? ["kind", "reportLag", "name"] : ["kind", "reportLag"];
        return entry["kind"].OneOf(ShortTailKinds) switch
        {
            "frequency-severity" => FrequencySeverity(
                entry.Only([.. shared, "frequency", "frequencyAbove", "severity", "varianceRatio"])
            ),
            "risk-profile" => RiskProfile(entry.Only([.. shared, "profile", "lossRatio", "curves"]), isClass),
            _ => CasualtyProfile(entry.Only([.. shared, "profile", "lossRatio", "limitFactors"]), isClass),
        };
    }

    private TreatyCore.IGenerativeModel Classes(Entry list) =>
        TreatyCore.GenerativeModels.Classes([
            .. list.Items.Select(own => KeyValuePair.Create(own["name"].Text, own.Build(() => ShortTail(own, isClass: true)))),
        ]);

    private TreatyCore.IGenerativeModel FrequencySeverity(Entry entry)
    {
        var (frequency, severity, ratio) = (
            entry["frequency"].Number,
            SeverityOf(entry["severity"]),
            entry.Find("varianceRatio")?.Number ?? 1
        );
        return entry.Find("frequencyAbove") is { } above
            ? TreatyCore.GenerativeModels.FrequencyAbove(above.Number, frequency, severity, ratio, LagOf(entry))
            : TreatyCore.GenerativeModels.FrequencySeverity(frequency, severity, ratio, LagOf(entry));
    }

    private TreatyCore.IGenerativeModel RiskProfile(Entry entry, bool isClass)
    {
        var curves = Profiles.Curves(entry.Find("curves"));
        var profiles = ProfilesOf(
            entry,
            isClass,
            table => Profiles.Risks(Profiles.Occupied(table, new()), new(), curves),
            band => band.Premium
        );
        return TreatyCore.GenerativeModels.RiskProfile(profiles, LossRatioOf(entry), LagOf(entry));
    }

    private TreatyCore.IGenerativeModel CasualtyProfile(Entry entry, bool isClass)
    {
        var curve = SeverityOf(entry["limitFactors"]);
        var profiles = ProfilesOf(entry, isClass, table => Profiles.Policies(table, curve), band => band.Premium);
        return TreatyCore.GenerativeModels.CasualtyProfile(profiles, LossRatioOf(entry), curve, LagOf(entry));
    }

    /// <summary>Each year's own profile, or else the model's. A class has only its own.</summary>
    private Func<int, IReadOnlyList<T>> ProfilesOf<T>(Entry model, bool isClass, Func<Table, T[]> read, Func<T, double> premiumOf)
    {
        Dictionary<string, T[]> known = [];
        T[] Bands(Entry file) =>
            known.GetValueOrDefault(file.Text) ?? (known[file.Text] = file.Build(() => read(Table.Read(PathOf(file), reading))));
        Lazy<T[]> usual = new(() => Bands(model["profile"]));
        var profiles = past.Append(cover)
            .ToDictionary(
                year => year.Year,
                year => !isClass && year.Entry.Find("profile") is { } own ? Bands(own) : usual.Value
            );
        foreach (var (year, bands) in isClass ? [] : profiles)
        {
            premiums[year] = bands.Sum(premiumOf);
        }

        // A saved calibration asks for its own past years, which a renewal's file need not list.
        return year => profiles.GetValueOrDefault(year) ?? usual.Value;
    }

    private TreatyCore.IGenerativeModel LongTail(Entry entry)
    {
        var (first, last) =
            past.Length > 0 ? (past.Min(year => year.Year), past.Max(year => year.Year)) : (cover.Year, cover.Year);
        Func<int, double> Course(string key)
        {
            var (own, isLinear) = (entry[key], key == "incurredLag");
            var ends = own.IsList ? own.Numbers : [own.Number, own.Number];
            var least = key is "estimates" or "payments" ? 1 : double.Epsilon;
            return ends.Length == 2 && (isLinear || ends.Min() >= least) && (first < last || ends[0] == ends[1])
                ? year =>
                    TreatyCore.LongTailParameters.Between(
                        ends[0],
                        ends[1],
                        (year - first) / Math.Max(1.0, last - first),
                        isLinear
                    )
                : throw own.Error(
                    $"must be one {(isLinear ? "number" : least < 1 ? "positive number" : "number from 1")}, or two for the first and the last past year{(past.Length == 0 ? ", which need the key 'years'" : "")}."
                );
        }

        var courses = Array.ConvertAll(LongTailKeys, Course);
        var severity = entry.Find("severity") is { } own
            ? SeverityOf(own)
            : TreatyCore.Severities.Of(Families.Lognormal.Create([0, 0.5]));
        return TreatyCore.GenerativeModels.LongTailWithClosures(
            year =>
                new(
                    courses[0](year),
                    courses[1](year),
                    courses[2](year),
                    courses[3](year),
                    courses[4](year),
                    courses[5](year),
                    courses[6](year)
                ),
            severity,
            entry.Find("nil")?.Number ?? 0,
            entry.Find("reopened")?.Number ?? 0
        );
    }

    private TreatyCore.ISeverity SeverityOf(Entry entry)
    {
        if (entry["family"].Build(() => FamilyName.tryFind(families, entry["family"].Text)) is { } named)
        {
            return entry.Build(() => MemberOf(named, entry));
        }

        IFamily[] known = [.. families, .. Families.All];
        var name = entry["family"]
            .OneOf([
                "pareto",
                "generalised-pareto",
                "piecewise-pareto",
                "mixed-exponential",
                "riebesell",
                "table",
                "mixture",
                .. known.Select(family => family.Name),
            ]);
        return entry.Build(() =>
            name switch
            {
                "pareto" => TreatyCore.Severities.Pareto(
                    entry.Only("family", "threshold", "alpha")["threshold"].Number,
                    entry["alpha"].Number
                ),
                "generalised-pareto" => TreatyCore.Severities.GeneralisedPareto(
                    entry.Only("family", "threshold", "alphaInitial", "alphaTail")["threshold"].Number,
                    entry["alphaInitial"].Number,
                    entry["alphaTail"].Number
                ),
                "piecewise-pareto" => TreatyCore.Severities.PiecewisePareto(
                    entry.Only("family", "thresholds", "alphas")["thresholds"].Numbers,
                    entry["alphas"].Numbers
                ),
                "mixed-exponential" => TreatyCore.Severities.MixedExponential(
                    entry.Only("family", "weights", "means")["weights"].Numbers,
                    entry["means"].Numbers
                ),
                "riebesell" => TreatyCore.Severities.Riebesell(entry.Only("family", "doubling")["doubling"].Number),
                "table" => TreatyCore.Severities.Table(
                    entry.Only("family", "limits", "factors")["limits"].Numbers,
                    entry["factors"].Numbers
                ),
                "mixture" => TreatyCore.Severities.Of(MixtureOf(entry.Only("family", "file", "covariates"))),
                _ => MemberOf(known.First(family => family.Name == name), entry),
            }
        );
    }

    private static TreatyCore.ISeverity MemberOf(IFamily family, Entry entry)
    {
        entry.Only(family.Parameters.Select(parameter => parameter.Name).Prepend("family"));
        return TreatyCore.Severities.OfFamily(family, [.. family.Parameters.Select(parameter => entry[parameter.Name].Number)]);
    }

    private IDistribution MixtureOf(Entry entry)
    {
        var model = MixtureModel.Load(PathOf(entry["file"]), families);
        Severity.CheckSubject(model);
        var row =
            model.Design.ColumnNames.Count == 0
                ? Table.FromObjects([new { Row = 1 }])
                : Table.Read(PathOf(entry["covariates"]), reading);
        return row.RowCount == 1
            ? model.Distributions(row)[0]
            : throw entry["covariates"].Error("must name a file with exactly one row.");
    }
}
