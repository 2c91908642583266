using NonLife.Data;

namespace NonLife.Reinsurance;

/// <summary>Experience and exposure rating of reinsurance, by Bernegger's integrated framework.</summary>
public static class Treaty
{
    /// <summary>Calibrates the submission's model to the cedent's claims, and prices its treaty.</summary>
    /// <param name="submission">The years, the prior model and the treaty.</param>
    /// <param name="claims">The claims. By default they are read from the submission's file.</param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">A claim or a setting is invalid, or a proxy cannot take the data.</exception>
    /// <example><code>
    /// var rating = Treaty.Rate(Submission.Load("docs/examples/fire.submission.json"));
    /// </code></example>
    public static TreatyRating Rate(
        Submission submission,
        Table? claims = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(submission);
        return claims is null && submission.ClaimsFile is null
            ? throw new InputException("The submission names no file of claims, and none were given.")
            : Rated(submission, claims, null, progress, cancellationToken);
    }

    /// <summary>The same for typed valuations of claims.</summary>
    /// <exception cref="InputException">A claim or a setting is invalid, or a proxy cannot take the data.</exception>
    /// <example><code>
    /// var submission = new Submission
    /// {
    ///     Date = new(2025, 7, 1),
    ///     Years = [new(2024) { Threshold = 500_000 }],
    ///     Cover = new(2026),
    ///     Model = GenerativeModels.FrequencySeverity(frequency: 2, Severities.Pareto(500_000, alpha: 1.8)),
    ///     Treaty = new() { Layers = [new(1_000_000, 4_000_000)] },
    /// };
    /// var claim = new ClaimValuation("C1", new(2024, 3, 1), new(2024, 3, 9), AsOf: new(2025, 6, 30), Paid: 4e5, Incurred: 9e5);
    /// var rating = Treaty.Rate(submission, [claim]);
    /// </code></example>
    public static TreatyRating Rate(
        Submission submission,
        IEnumerable<ClaimValuation> claims,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(submission);
        return Rate(submission with { Columns = ClaimValuation.Columns }, Table.FromObjects(claims), progress, cancellationToken);
    }

    /// <summary>Prices a renewal from a saved calibration, without fitting again: section 5.4 of Bernegger.</summary>
    /// <param name="submission">The model that was calibrated, the cover year and the treaty.</param>
    /// <param name="calibration">The calibration of an earlier rating.</param>
    /// <param name="claims">Claims for the burning cost and the checks. By default they are read from the submission's file, if it names one.</param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">A setting is invalid, or the calibration was made against another model.</exception>
    /// <example><code>
    /// var calibration = TreatyCalibration.Load("docs/examples/cedent-a.model.json");
    /// var rating = Treaty.Renew(Submission.Load("docs/examples/fire.submission.json"), calibration);
    /// </code></example>
    public static TreatyRating Renew(
        Submission submission,
        TreatyCalibration calibration,
        Table? claims = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(submission);
        ArgumentNullException.ThrowIfNull(calibration);
        return Rated(submission, claims, calibration, progress, cancellationToken);
    }

    /// <summary>Quotes the treaty on the submission's model as it stands, without claims.</summary>
    /// <exception cref="InputException">A term or a setting is invalid.</exception>
    /// <example><code>
    /// var pricing = Treaty.Price(Submission.LoadTerms("docs/examples/tower.json"));
    /// </code></example>
    public static TreatyPricing Price(
        Submission submission,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(submission);
        return new(submission, submission.ToExecution(progress, cancellationToken));
    }

    /// <summary>Scans a listing of losses for the threshold from which a generalised Pareto holds, and fits that.</summary>
    /// <exception cref="InputException">A loss is invalid, or they are too few.</exception>
    /// <example><code>
    /// var tail = Treaty.Tail(Table.Read("docs/examples/large-losses.csv"), new() { Loss = "loss" });
    /// </code></example>
    public static TailAnalysis Tail(Table losses, TailOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(losses);
        options ??= new();
        return Screening.Run(losses.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new TailAnalysis(table, options, warnings, options.ToExecution(null, cancellationToken))
        );
    }

    /// <summary>Reduces claims to the variables of Bernegger's Table 2. The table has a row for each valuation of a claim.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var options = new ReductionOptions
    /// {
    ///     Submission = new(2025, 7, 1),
    ///     FirstYear = 2013,
    ///     LastYear = 2024,
    /// };
    /// var reduced = Treaty.Reduce(Table.Read("docs/examples/liability-claims.csv"), options);
    /// </code></example>
    public static ReducedClaims Reduce(Table claims, ReductionOptions options)
    {
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(claims, options.DropInvalid, (table, warnings) => new ReducedClaims(table, options, warnings));
    }

    /// <summary>The same for typed valuations.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var claim = new ClaimValuation("C1", new(2024, 3, 1), new(2024, 3, 9), AsOf: new(2025, 6, 30), Paid: 4e5, Incurred: 9e5);
    /// var reduced = Treaty.Reduce(
    ///     [claim],
    ///     new()
    ///     {
    ///         Submission = new(2025, 7, 1),
    ///         FirstYear = 2023,
    ///         LastYear = 2024,
    ///     }
    /// );
    /// </code></example>
    public static ReducedClaims Reduce(IEnumerable<ClaimValuation> claims, ReductionOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Reduce(Table.FromObjects(claims), options with { Columns = ClaimValuation.Columns });
    }

    /// <summary>Prices a layer or a tower from a property risk profile alone.</summary>
    /// <exception cref="InputException">A band or an option is invalid.</exception>
    /// <example><code>
    /// RiskBand[] profile =
    /// [
    ///     new(2_000_000, 150_000, ExposureCurve.SwissRe(3)),
    ///     new(8_000_000, 90_000, ExposureCurve.SwissRe(4)),
    /// ];
    /// var rating = Treaty.Exposure(profile, new() { LossRatio = 0.6, Layer = new(1_000_000, 4_000_000) });
    /// </code></example>
    public static ExposureRating Exposure(
        IEnumerable<TreatyCore.RiskBand> profile,
        ExposureOptions options,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        return new([.. profile], null, options, [], options.ToExecution(null, cancellationToken));
    }

    /// <summary>The same for a table with the columns sum_insured, premium, and curve or else b and g.</summary>
    /// <exception cref="InputException">A band or an option is invalid.</exception>
    /// <example><code>
    /// var options = new ExposureOptions { LossRatio = 0.6, Layer = new(1_000_000, 4_000_000) };
    /// var rating = Treaty.Exposure(Table.Read("docs/examples/fire-profile.csv"), options);
    /// </code></example>
    public static ExposureRating Exposure(Table profile, ExposureOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(profile.On(options.Threads), options.DropInvalid, (rows, warnings) =>
        {
            var table = Profiles.Occupied(rows, options.Columns);
            return new ExposureRating(
                Profiles.Risks(table, options.Columns, options.Curves),
                table,
                options,
                warnings,
                options.ToExecution(null, cancellationToken)
            );
        });
    }

    /// <summary>The priors of the next cedent, from two or more that were calibrated against one model.</summary>
    /// <exception cref="InputException">The calibrations differ in their features or trends.</exception>
    /// <example><code>
    /// string[] files = ["docs/examples/cedent-a.model.json", "docs/examples/cedent-b.model.json"];
    /// var priors = Treaty.Market(files.Select(TreatyCalibration.Load));
    /// </code></example>
    public static MarketPriors Market(IEnumerable<TreatyCalibration> cedents, CancellationToken cancellationToken = default) =>
        new([.. cedents ?? throw new ArgumentNullException(nameof(cedents))], new(1, cancellationToken, (_, _, _) => { }));

    private static TreatyRating Rated(
        Submission submission,
        Table? claims,
        TreatyCalibration? saved,
        IProgress<JobProgress>? progress,
        CancellationToken cancellationToken
    )
    {
        claims ??= submission.ClaimsFile is { } file ? TableFile.Read(file, submission.Reading, cancellationToken) : null;
        TreatyRating Run(Table? table, IEnumerable<ModelWarning> warnings) =>
            new TreatyRater(
                submission,
                [.. submission.Warnings, .. warnings],
                submission.ToExecution(progress, cancellationToken)
            ).Rate(table, saved);
        return claims is null ? Run(null, []) : Screening.Run(claims.On(submission.Threads), submission.DropInvalid, Run);
    }
}
