using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Cli.Mixtures;

/// <summary>The flags of every command that fits a mixture of one positive response.</summary>
internal sealed class MixtureFlags(string usualFamily)
{
    private readonly Flag<IFamily[]> experts = Flag.List(
        "--experts",
        "FAMILY",
        $"One family for all components, or one for each: {Values.FamilyHelp}. Default: {usualFamily}.",
        Values.Family
    );

    private readonly Flag<BoxCoxTransform?> boxCox = BoxCoxFlag();
    private readonly Flag<bool> diagnostics = Flag.Switch(
        "--diagnostics",
        "Add Q-Q data, the histogram and covariate effects to the JSON."
    );

    private readonly SearchFlags search = new();

    public Flag[] All => [experts, .. search.All, boxCox, diagnostics];

    public static Flag<BoxCoxTransform?> BoxCoxFlag() =>
        Flag.Create<BoxCoxTransform?>(
            "--box-cox",
            "POWER|auto",
            "Fit the experts of amounts to a Box-Cox transform, with this power or the likeliest.",
            text => text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? BoxCoxTransform.Auto : new(Values.Number(text)),
            null
        );

    public T Apply<T>(Job job, T options)
        where T : MixtureOptions =>
        (T)(
            (MixtureOptions)search.Apply(job, options) with
            {
                Experts = job.Get(experts) is { Length: > 0 } families ? families : null,
                BoxCox = job.Get(boxCox),
            }
        );

    public bool WantsDiagnostics(Job job) => job.Get(diagnostics);
}
