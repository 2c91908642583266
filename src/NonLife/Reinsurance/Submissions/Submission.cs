using System.Text;
using NonLife.Data;

namespace NonLife.Reinsurance;

/// <summary>A past year of a cedent, or the year to be covered.</summary>
/// <param name="Year">The calendar year.</param>
public sealed record CedentYear(int Year)
{
    /// <summary>The volume, which the model's frequency is multiplied by. A past year without any is left out.</summary>
    public double Exposure { get; init; } = 1;

    /// <summary>The level of prices, which the model's sizes are multiplied by.</summary>
    public double Index { get; init; } = 1;

    /// <summary>In a past year, the amount that a claim had to pass to be listed.</summary>
    public double Threshold { get; init; }

    /// <summary>The cedent's own deductible on each loss.</summary>
    public double Deductible { get; init; }

    /// <summary>The most that it pays for a loss.</summary>
    public double? Limit { get; init; }

    /// <summary>In the cover year, the subject premium of rates. If every past year has one too, it is the base of the burning cost.</summary>
    public double? Premium { get; init; }

    /// <summary>For the burning cost, the share of the ultimate loss that is known. By default it is the calibrated share of claims reported.</summary>
    public double? Developed { get; init; }

    /// <summary>The premium that a profile implies, where a file gives none.</summary>
    internal double? ImpliedPremium { get; init; }

    /// <summary>The premium, if it was given. Rates and a quota share's premium refer to no other.</summary>
    internal double? SubjectPremium => Premium == ImpliedPremium ? null : Premium;

    internal TreatyCore.PortfolioYear ToCore() =>
        new(Year, Exposure, Index, Deductible, Limit ?? double.PositiveInfinity, Threshold);
}

/// <summary>How one feature of a model is calibrated. Its adjustment in a year is a + b × (year - centre).</summary>
public sealed record FeatureOptions
{
    /// <summary>The prior mean of a.</summary>
    public double Mean { get; init; }

    /// <summary>Its prior standard deviation. At 0 it is fixed.</summary>
    public double Deviation { get; init; } = 0.5;

    /// <summary>The prior mean of b.</summary>
    public double TrendMean { get; init; }

    /// <summary>Its prior standard deviation. At 0 it is fixed.</summary>
    public double TrendDeviation { get; init; }

    /// <summary>The statistic to calibrate to, in place of the feature's own.</summary>
    public TreatyCore.Statistic? Statistic { get; init; }

    /// <summary>Its proxy, likewise.</summary>
    public TreatyCore.Proxy? Proxy { get; init; }

    /// <summary>Its level, likewise.</summary>
    public TreatyCore.Level? Level { get; init; }

    /// <summary>From 0 to 1: how far the simulated means give way to a line through the years.</summary>
    public double SmoothMeans { get; init; }

    /// <summary>From 0 to 1: how far the simulated variances give way to their average.</summary>
    public double SmoothVariances { get; init; }

    internal TreatyCore.FeaturePrior Prior => new(Mean, Deviation, TrendMean, TrendDeviation);

    /// <summary>The one target that replaces the feature's own, if any of its three parts is given.</summary>
    internal TreatyCore.Target? TargetOf(TreatyCore.Feature feature)
    {
        TreatyCore.Target usual = feature.Targets.Count > 0 ? feature.Targets[0] : default;
        return Statistic is null && Proxy is null && Level is null
            ? null
            : new(Statistic ?? usual.Statistic, Proxy ?? usual.Proxy, Level ?? usual.Level);
    }
}

/// <summary>What is needed to rate a cedent's treaty, besides its claims. A price without claims needs only the model and the treaty.</summary>
public sealed record Submission : JobOptions
{
    /// <summary>The date up to which the claims are known.</summary>
    public DateOnly Date { get; init; }

    /// <summary>The past years, with or without claims.</summary>
    public IReadOnlyList<CedentYear> Years
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<CedentYear>.Empty;

    /// <summary>The year to be covered.</summary>
    public CedentYear Cover { get; init; } = new(0);

    /// <summary>The prior model: one of <see cref="TreatyCore.GenerativeModels"/>, or your own.</summary>
    public required TreatyCore.IGenerativeModel Model { get; init; }

    /// <summary>What is ceded.</summary>
    public required TreatyTerms Treaty { get; init; }

    /// <summary>The discount, costs and loading of the quote.</summary>
    public QuoteOptions Quote { get; init; } = new();

    /// <summary>Your own reporting, incurred and payment patterns.</summary>
    public ClaimPatterns Patterns { get; init; } = new();

    /// <summary>The trends of the burning cost.</summary>
    public BurningTrends BurningTrends { get; init; } = new();

    /// <summary>The standard error to simulate down to, as a share of each expected loss. By default it is 0.02, within a few seconds' work.</summary>
    public double? Precision { get; init; }

    /// <summary>The settings of the model's features, by name. One that is left out has the defaults.</summary>
    public IReadOnlyDictionary<string, FeatureOptions> Features
    {
        get;
        init => field = new ValueDictionary<FeatureOptions>(value);
    } = ValueDictionary<FeatureOptions>.Empty;

    /// <summary>The iteration.</summary>
    public TreatyCore.Scheme Scheme { get; init; }

    /// <summary>Whether the statistics of a claim or a year that have normal proxies are taken as jointly normal.</summary>
    public bool Multivariate { get; init; } = true;

    /// <summary>The most rounds. By default the anchored scheme has 30, and the paper's makes 5.</summary>
    public int? Rounds { get; init; }

    /// <summary>The simulated copies of the past. By default they hold about 6,000 claims of each year.</summary>
    public int? Runs { get; init; }

    /// <summary>The statistics to monitor, besides those that are calibrated to.</summary>
    public IReadOnlyList<TreatyCore.Statistic>? Tests
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>Whether the claims are valued only on the dates that their table has, such as year ends. By default the dates tell.</summary>
    public bool? SharedValuations { get; init; }

    /// <summary>The levels of the values at risk.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>(TreatyCore.Pricing.defaults.Levels);

    /// <summary>The cover years to simulate, where that is needed. By default they hold about a million claims.</summary>
    public int? Scenarios { get; init; }

    /// <summary>The file of the claims.</summary>
    public string? ClaimsFile { get; init; }

    /// <summary>How that file is read.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>The claims' columns.</summary>
    public ClaimColumns Columns { get; init; } = new();

    /// <summary>Every file that the submission's own names.</summary>
    internal IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The doubts about its file.</summary>
    internal IReadOnlyList<ModelWarning> Warnings { get; init; } = [];

    /// <summary>The past years that have exposure, in order.</summary>
    internal CedentYear[] PastYears => [.. Years.Where(year => year.Exposure != 0).OrderBy(year => year.Year)];

    /// <summary>The year from which trends are measured.</summary>
    internal double Centre => PastYears is [_, ..] years ? years.Average(year => year.Year) : Cover.Year;

    internal TreatyCore.Posterior Prior =>
        TreatyCore.PosteriorModule.ofPriors(Model.Features.Select(feature => OptionsOf(feature).Prior));

    /// <summary>The features' prior means in the cover year, for certain.</summary>
    internal TreatyCore.Posterior PriorInCover =>
        TreatyCore.Pricing.certain(TreatyCore.PosteriorModule.project(Cover.Year - Centre, Prior).Mode);

    internal TreatyCore.PricingOptions PricingOptions => new([.. Levels], null, Scenarios.ToOption(), false, Seed);

    /// <summary>Reads a submission file. The files that it names lie beside it, and are read with the options.</summary>
    /// <exception cref="InputException">A file cannot be read, or a key is unknown, missing or invalid.</exception>
    public static Submission Load(string path, ReadOptions? reading = null) => Load(path, reading, []);

    /// <summary>The same for a file whose severity, or the saved mixture that it names, is of a family of your own.</summary>
    /// <exception cref="InputException">A file cannot be read, or a key is unknown, missing or invalid.</exception>
    public static Submission Load(string path, ReadOptions? reading, IEnumerable<Statistics.IFamily> families) =>
        SubmissionReader.Read(path, reading, families ?? throw new ArgumentNullException(nameof(families)), needsClaims: true);

    /// <summary>Reads a file that may lack the claims, their date and the years: one for a price alone, or for a renewal.</summary>
    /// <exception cref="InputException">A file cannot be read, or a key is unknown, missing or invalid.</exception>
    public static Submission LoadTerms(
        string path,
        ReadOptions? reading = null,
        IEnumerable<Statistics.IFamily>? families = null
    ) => SubmissionReader.Read(path, reading, families ?? [], needsClaims: false);

    internal FeatureOptions OptionsOf(TreatyCore.Feature feature) => Features.GetValueOrDefault(feature.Name) ?? new();

    internal TreatyCore.Contract ToContract()
    {
        var contract = TreatyCore.ContractModule.withQuoteTerms(Quote.ToCore(), Treaty.ToCore());
        contract = Patterns.Paid is null ? contract : TreatyCore.ContractModule.withPaid(Patterns.Paid, contract);
        return Cover.SubjectPremium is { } premium ? TreatyCore.ContractModule.withSubjectPremium(premium, contract) : contract;
    }

    internal void CheckFeatures()
    {
        var names = Model.Features.Select(feature => feature.Name);
        if (Features.Keys.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"The model has no feature {Wording.Quote(unknown)}. The nearest are {Wording.Nearest(unknown, names)}."
            );
        }

        static bool IsInvalid(FeatureOptions own) =>
            own
                is { Deviation: < 0 }
                    or { TrendDeviation: < 0 }
                    or { SmoothMeans: < 0 or > 1 }
                    or { SmoothVariances: < 0 or > 1 };
        if (Features.FirstOrDefault(own => IsInvalid(own.Value)).Key is { } name)
        {
            throw new InputException(
                $"The feature {Wording.Quote(name)} needs deviations from 0, and smoothing weights from 0 to 1."
            );
        }
    }

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => OptionText.Append(builder, base.PrintMembers(builder), this);
}
