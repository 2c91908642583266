// Written against release 0.1.0, and never to be edited: .ci/compatibility runs it on that release and on the present code.
using System.Text.Json;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;
using NonLife.Reports;
using NonLife.Statistics;

static Table Example(string name) => Table.Read($"docs/examples/{name}.csv");

var (claims, panel) = (Example("claims"), Example("panel"));
var ibnr = NonLife.Mixtures.Ibnr.Estimate(claims, new() { Valuation = new(2025, 12, 31), Formula = "channel + age" });
var severity = Severity.Fit(
    claims,
    new SeverityOptions
    {
        Loss = "loss",
        Deductible = "deductible",
        Limit = "limit",
        Experts = [Families.Lognormal, Families.Weibull],
    }
);
var prices = Severity.Price(
    MixtureModel.FromJson(severity.Model.ToJson()),
    Example("profiles"),
    new() { Deductibles = [500], Limit = 50_000 }
);
var joint = JointMixture.Fit(
    panel,
    new()
    {
        Responses = [new("water", ExpertFamily.Of(new Geometric())), new("theft", ExpertFamily.Of(CountFamilies.Poisson))],
        ExpertFormula = "log(value)",
        Components = 2,
    }
);
var bundle = Bundle.Fit(
    panel,
    new()
    {
        Policy = "policy",
        Period = "year",
        Risks = [new("water") { Margins = [new GeometricMargin()] }, "theft"],
        Formula = "kind + log(value)",
    }
);
var renewals = Bundle.Price(
    BundleModel.FromJson(bundle.Model.ToJson(), [new GeometricMargin()]),
    panel,
    Example("renewals"),
    new() { Costs = [3000, 1500], Deductible = 2000 }
);
var credit = CreditRiskPlus.Loss(Example("portfolio"), FactorModel.FromTable(Example("factors")));
var treaty = Treaty.Rate(
    new Submission
    {
        Date = new DateOnly(2025, 7, 1),
        Years = [.. Enumerable.Range(2021, 4).Select(year => new CedentYear(year) { Threshold = 500_000 })],
        Cover = new(2026),
        Model = GenerativeModels.FrequencySeverity(8, Severities.Pareto(500_000, 1.8)),
        Treaty = new() { Layers = [new(1_000_000, 4_000_000)] },
    },
    Example("fire-losses")
);

var results = new
{
    Delays = ibnr.Fit.Model.Score,
    Severity = severity.Model.Score,
    Median = Distribution.quantile(severity.Model.Distributions(Example("profiles"))[0], 0.5),
    Prices = prices.Rows,
    Joint = joint.Model.Components,
    Bundle = bundle.Model.Risks,
    Renewals = renewals.Policies.Select(policy => policy.Premium),
    Credit = credit.Levels,
    Treaty = treaty.Parts[0].Predictive.ExpectedLoss,
    HasReport = Report.Of(credit).Html.Contains("plotly", StringComparison.Ordinal),
};
Console.WriteLine(JsonSerializer.Serialize(results));

internal sealed class GeometricCount(double mean) : IMarginDistribution
{
    private readonly double ratio = mean / (1 + mean);

    public double LogDensity(double y) => y * Math.Log(ratio) - Math.Log(1 + mean);

    public Cell Cell(double y) => new(1 - Math.Pow(ratio, y), Math.Exp(LogDensity(y)), Math.Pow(ratio, y + 1));
}

internal sealed class Geometric : ICountFamily
{
    public string Name => "geometric";

    public IReadOnlyList<Parameter> Parameters { get; } = [Parameter.Scale("rate")];

    public IMarginDistribution Create(IReadOnlyList<double> values, double exposure) => new GeometricCount(values[0] * exposure);

    public IReadOnlyList<double> Start(double rate, double varianceRatio) => [rate];
}

internal sealed class GeometricMargin : IMarginFamily
{
    public string Name => "geometric";

    public Support Support => Support.Counts;

    public IReadOnlyList<MarginPart> Parts { get; } = [MarginPart.Mean];

    public IMarginDistribution Create(IReadOnlyList<double> linear) => new GeometricCount(Math.Exp(linear[0]));
}
