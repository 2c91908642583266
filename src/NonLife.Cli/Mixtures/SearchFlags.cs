using NonLife.Mixtures;

namespace NonLife.Cli.Mixtures;

/// <summary>The flags of a mixture's gate, and of the search over its components.</summary>
internal sealed class SearchFlags
{
    private readonly Flag<string?> formula = Flag.Text(
        "--formula",
        "F",
        "The covariates, as in R: age + region + log(value) + factor(zone) + season(date) + age:region."
    );
    private readonly Flag<(int First, int Last)?> components = Flag.Optional(
        "--components",
        "N|A..B",
        "The counts to try. Default: one more each time, while the criterion improves.",
        Values.Range
    );
    private readonly Flag<Criterion?> criterion = Flag.Choice<Criterion>(
        "--criterion",
        "What chooses among the counts. Default: bic."
    );
    private readonly Flag<MixturePrior?> prior = Flag.Choice<MixturePrior>(
        "--prior",
        "The penalty. The default is weak, and free of units."
    );
    private readonly Flag<int?> starts = Flag.Optional(
        "--starts",
        "N",
        "The starts for each count of components. Default: 20.",
        Values.Whole
    );
    private readonly Flag<int?> iterations = Flag.Optional(
        "--max-iterations",
        "N",
        "The most steps from one start. Default: 1000.",
        Values.Whole
    );
    private readonly Flag<string?> weight = Flag.Text("--weight", "COL", "How many identical rows each row stands for.");
    private readonly Flag<bool> dropIncomplete = Flag.Switch(
        "--drop-incomplete",
        "Leave out rows with a missing value, and count them."
    );

    public Flag[] All => [formula, components, criterion, prior, starts, iterations, weight, dropIncomplete];

    public T Apply<T>(Job job, T options)
        where T : MixtureSearch =>
        (T)(
            (MixtureSearch)options with
            {
                Formula = job.Get(formula) ?? options.Formula,
                Components = job.Get(components) is var (first, last) ? new ComponentRange(first, last) : null,
                Criterion = job.Get(criterion) ?? options.Criterion,
                Prior = job.Get(prior) ?? options.Prior,
                Starts = job.Get(starts) ?? options.Starts,
                MaxIterations = job.Get(iterations) ?? options.MaxIterations,
                Weight = job.Get(weight),
                DropIncomplete = job.Get(dropIncomplete),
            }
        );
}
