using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Cli.Mixtures;

/// <summary>The flags of every command that fits a mixture.</summary>
internal sealed class MixtureFlags(string usualFamily)
{
    private static readonly string FamilyNames = string.Join(", ", Families.BuiltIn.Select(family => family.Name));

    private readonly Flag<string?> formula = Flag.Text(
        "--formula",
        "F",
        "The covariates, as in R: age + region + log(value) + factor(zone) + season(date) + age:region."
    );

    private readonly Flag<IFamily[]> experts = Flag.List(
        "--experts",
        "FAMILY",
        $"One family for all components, or one for each: {FamilyNames}. Default: {usualFamily}.",
        Family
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
    private readonly Flag<int?> starts = Flag.Optional("--starts", "N", "The starts for each count. Default: 20.", Values.Whole);
    private readonly Flag<int?> iterations = Flag.Optional(
        "--max-iterations",
        "N",
        "The most steps from one start. Default: 1000.",
        Values.Whole
    );

    private readonly Flag<BoxCoxTransform?> boxCox = Flag.Create<BoxCoxTransform?>(
        "--box-cox",
        "POWER|auto",
        "Fit the experts to a Box-Cox transform, with this power or the likeliest.",
        text => text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? BoxCoxTransform.Auto : new(Values.Number(text)),
        null
    );

    private readonly Flag<string?> weight = Flag.Text("--weight", "COL", "How many identical claims each row stands for.");
    private readonly Flag<bool> dropIncomplete = Flag.Switch(
        "--drop-incomplete",
        "Leave out rows with a missing value, and count them."
    );
    private readonly Flag<bool> diagnostics = Flag.Switch(
        "--diagnostics",
        "Add Q-Q data, the histogram and covariate effects to the JSON."
    );

    public Flag[] All =>
        [formula, experts, components, criterion, prior, starts, iterations, boxCox, weight, dropIncomplete, diagnostics];

    public T Apply<T>(Job job, T options)
        where T : MixtureOptions =>
        (T)(
            (MixtureOptions)options with
            {
                Formula = job.Get(formula) ?? options.Formula,
                Experts = job.Get(experts) is { Length: > 0 } families ? families : null,
                Components = job.Get(components) is var (first, last) ? new ComponentRange(first, last) : null,
                Criterion = job.Get(criterion) ?? options.Criterion,
                Prior = job.Get(prior) ?? options.Prior,
                Starts = job.Get(starts) ?? options.Starts,
                MaxIterations = job.Get(iterations) ?? options.MaxIterations,
                BoxCox = job.Get(boxCox),
                Weight = job.Get(weight),
                DropIncomplete = job.Get(dropIncomplete),
            }
        );

    /// <summary>The fit's part of a JSON document.</summary>
    public object Describe(Job job, MixtureFit fit) =>
        new
        {
            fit.Model.Training.Observations,
            fit.Model.Training.TotalWeight,
            Components = fit.Model.Components.Count,
            fit.Model.Score.LogLikelihood,
            fit.Model.Score.Converged,
            fit.Model.Score.ParameterCount,
            fit.Model.Score.Aic,
            fit.Model.Score.Bic,
            fit.Model.BoxCox,
            fit.Model.Design.Formula,
            fit.Model.Training.SmallestWindow,
            fit.Model.Training.LargestUnseen,
            Experts = fit.Model.Components,
            fit.Model.Candidates,
            fit.Tests,
            fit.ObservedMean,
            fit.FittedMean,
            Diagnostics = job.Get(diagnostics) ? fit.Diagnose(job.Progress, job.Cancellation) : null,
        };

    private static IFamily Family(string name) => Values.Named(name, Families.BuiltIn, family => family.Name);
}
