using NonLife.Data;

namespace NonLife.Credit;

/// <summary>Chances of default from counts, from obligors watched for different times, and from cohorts.</summary>
public static class DefaultFrequency
{
    /// <summary>Each cluster's chance of default in a period, pooled over its periods.</summary>
    /// <exception cref="InputException">A count or an option is invalid.</exception>
    /// <example><code>
    /// var result = DefaultFrequency.Estimate([new DefaultCount("2025", "retail", Obligors: 1000, Defaults: 12)]);
    /// </code></example>
    public static FrequencyResult Estimate(IEnumerable<DefaultCount> counts, FrequencyOptions? options = null) =>
        Estimate(Table.FromObjects(counts), Typed(options, FrequencyMethod.Binomial, nameof(DefaultCount.Cluster)));

    /// <summary>Kaplan and Meier's curve, with late entry.</summary>
    /// <exception cref="InputException">An exit comes before its entry, or an option is invalid.</exception>
    /// <example><code>
    /// var result = DefaultFrequency.Estimate([new ObligorSpell(0, 2.5, Default: true), new ObligorSpell(0, 4, Default: false)]);
    /// </code></example>
    public static FrequencyResult Estimate(IEnumerable<ObligorSpell> spells, FrequencyOptions? options = null) =>
        Estimate(Table.FromObjects(spells), Typed(options, FrequencyMethod.KaplanMeier, null));

    /// <summary>Cutler and Ederer's life table.</summary>
    /// <exception cref="InputException">A count or an option is invalid, or an age is missing.</exception>
    /// <example><code>
    /// var result = DefaultFrequency.Estimate([
    ///     new CohortCount(Age: 0, 1000, Defaults: 12, Withdrawn: 80),
    ///     new CohortCount(1, 908, 15, 60),
    /// ]);
    /// </code></example>
    public static FrequencyResult Estimate(IEnumerable<CohortCount> intervals, FrequencyOptions? options = null) =>
        Estimate(Table.FromObjects(intervals), Typed(options, FrequencyMethod.LifeTable, null));

    /// <summary>The estimate that the table's columns allow, or the one that the options name.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var result = DefaultFrequency.Estimate(Table.Read("docs/examples/lifetimes.csv"), new() { By = "grade", At = [1, 3, 5] });
    /// </code></example>
    public static FrequencyResult Estimate(Table table, FrequencyOptions? options = null) =>
        Screening.Run(table ?? throw new ArgumentNullException(nameof(table)), options?.DropInvalid ?? false, (rows, warnings) =>
            new FrequencyReader(rows, options ?? new(), warnings).Read()
        );

    /// <summary>The hazard per year over each run of four quarterly default rates (Giacomelli (6.53)).</summary>
    /// <exception cref="InputException">A rate is not from 0 up to 1.</exception>
    /// <example><code>
    /// var hazards = DefaultFrequency.AnnualHazards([0.004, 0.005, 0.003, 0.006]);
    /// </code></example>
    public static IReadOnlyList<double> AnnualHazards(IEnumerable<double> quarterlyRates) =>
        CreditCore.DefaultFrequency.annualHazards([.. quarterlyRates]);

    private static FrequencyOptions Typed(FrequencyOptions? options, FrequencyMethod method, string? by) =>
        (options ?? new()) with
        {
            Method = method,
            Columns = new() { Weight = method == FrequencyMethod.KaplanMeier ? nameof(ObligorSpell.Weight) : null },
            By = by,
        };
}
