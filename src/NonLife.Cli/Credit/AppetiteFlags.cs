using NonLife.Credit;

namespace NonLife.Cli.Credit;

/// <summary>The flags of a surety's requests, and of the risk appetite that decides on them.</summary>
internal sealed class AppetiteFlags
{
    private readonly Flag<double?> allowance = Flag.Optional(
        "--allowance",
        "AMOUNT",
        "The most capital that one contractor's premiums may take.",
        Values.Number
    );
    private readonly Flag<double?> lgd = Flag.Optional(
        "--lgd",
        "SHARE",
        "The share of an exposure that a claim costs.",
        Values.Number
    );
    private readonly Flag<double?> costOfCapital = Flag.Optional(
        "--cost-of-capital",
        "SHARE",
        "The share of a premium that pays for capital.",
        Values.Number
    );
    private readonly Flag<double?> expenseRatio = Flag.Optional(
        "--expense-ratio",
        "SHARE",
        "The share that pays for expenses.",
        Values.Number
    );
    private readonly Flag<double?> limit = Flag.Optional(
        "--limit",
        "AMOUNT",
        "The most capital that the book may take.",
        Values.Number
    );
    private readonly Flag<Framework?> framework = Flag.Choice<Framework>("--framework", "Default: forward.");
    private readonly Flag<double?> tolerance = Flag.Optional(
        "--tolerance",
        "P",
        "The highest chance that a winning client's performance bond is refused. Default: 0.05.",
        Values.Number
    );
    private readonly Flag<double?> ceiling = Flag.Optional(
        "--ceiling",
        "RATIO",
        "Write no bid bond from this starting price over cost up.",
        Values.Number
    );

    public Flag<string?> Requests { get; } =
        Flag.Text("--requests", "FILE", "Decide on these bonds. It needs the next four flags.");

    public Flag[] All => [Requests, allowance, lgd, costOfCapital, expenseRatio, limit, framework, tolerance, ceiling];

    public RiskAppetite? Read(Job job)
    {
        if (job.Get(Requests) is null)
        {
            return All.FirstOrDefault(flag => job.Arguments.GetResult(flag.Option) is not null) is { } idle
                ? throw new InputException($"{idle.Option.Name} decides on requests, so it needs --requests.")
                : null;
        }

        double Needed(Flag<double?> flag) => job.Get(flag) ?? throw new InputException($"--requests needs {flag.Option.Name}.");
        RiskAppetite usual = new(new(Needed(lgd), Needed(costOfCapital), Needed(expenseRatio)), Needed(allowance));
        return usual with
        {
            Framework = job.Get(framework) ?? usual.Framework,
            Limit = job.Get(limit),
            Tolerance = job.Get(tolerance) ?? usual.Tolerance,
            Ceiling = job.Get(ceiling),
        };
    }
}
