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
    public static TreatyRating Rate(
        Submission submission,
        Table? claims = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(submission);
        claims ??= TableFile.Read(
            submission.ClaimsFile ?? throw new InputException("The submission names no file of claims, and none were given."),
            submission.Reading,
            cancellationToken
        );
        var execution = submission.ToExecution(progress, cancellationToken);
        return Screening.Run(claims.On(submission.Threads), submission.DropInvalid, (table, warnings) =>
            new TreatyRater(submission, [.. submission.Warnings, .. warnings], execution).Rate(table)
        );
    }

    /// <summary>The same for typed valuations of claims.</summary>
    /// <exception cref="InputException">A claim or a setting is invalid, or a proxy cannot take the data.</exception>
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

    /// <summary>Reduces claims to the variables of Bernegger's Table 2. The table has a row for each valuation of a claim.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    public static ReducedClaims Reduce(Table claims, ReductionOptions options)
    {
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(claims, options.DropInvalid, (table, warnings) => new ReducedClaims(table, options, warnings));
    }

    /// <summary>The same for typed valuations.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    public static ReducedClaims Reduce(IEnumerable<ClaimValuation> claims, ReductionOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return Reduce(Table.FromObjects(claims), options with { Columns = ClaimValuation.Columns });
    }

    /// <summary>Prices a layer from a property risk profile alone.</summary>
    /// <exception cref="InputException">A band or an option is invalid.</exception>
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
    public static ExposureRating Exposure(Table profile, ExposureOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        return Screening.Run(profile.On(options.Threads), options.DropInvalid, (rows, warnings) =>
        {
            var table = Profiles.Occupied(rows, options.Columns);
            return new ExposureRating(
                Profiles.Risks(table, options.Columns),
                table,
                options,
                warnings,
                options.ToExecution(null, cancellationToken)
            );
        });
    }

    /// <summary>The priors of the next cedent, from two or more that were calibrated against one model.</summary>
    /// <exception cref="InputException">The calibrations differ in their features or trends.</exception>
    public static MarketPriors Market(IEnumerable<TreatyCalibration> cedents, CancellationToken cancellationToken = default) =>
        new([.. cedents ?? throw new ArgumentNullException(nameof(cedents))], new(1, cancellationToken, (_, _, _) => { }));
}
