using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Reserves;

/// <summary>The claims reserve in money, from development triangles or claim by claim.</summary>
public static class Reserve
{
    /// <summary>Develops the triangle of each segment. One that cannot be projected has a problem in the result, and does not stop the others.</summary>
    /// <param name="table">A row for each cell, a triangle as in a sheet, or a listing of payments: the options say which.</param>
    /// <param name="options">The columns, the method and the range. Null takes a triangle as in a sheet, by the chain ladder.</param>
    /// <param name="progress">Is told how far the job has come.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">An option is invalid, or no segment can be projected.</exception>
    /// <example><code>
    /// var options = new TriangleOptions
    /// {
    ///     Origin = "origin",
    ///     Development = "age",
    ///     Amount = "paid",
    /// };
    /// var reserves = Reserve.FromTriangles(Table.Read("docs/examples/triangle.csv"), options);
    /// </code></example>
    public static TriangleReserves FromTriangles(
        Table table,
        TriangleOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(table);
        options ??= new();
        return TriangleJob.Run(table.On(options.Threads), options, options.ToExecution(progress, cancellationToken));
    }

    /// <summary>Predicts what the open and the unreported claims will pay, and sets the paid triangle's answer beside it.</summary>
    /// <param name="claims">A row for each claim, or for each valuation of each.</param>
    /// <param name="options">The columns, the valuation date and what is predicted.</param>
    /// <param name="progress">Is told how far the job has come.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">A row or an option is invalid, or no claim has closed.</exception>
    /// <example><code>
    /// var options = new ClaimReserveOptions
    /// {
    ///     Valuation = new(2025, 12, 31),
    ///     ClaimId = "claim",
    ///     AsOf = "as_of",
    ///     Amount = "paid",
    /// };
    /// var reserve = Reserve.FromClaims(Table.Read("docs/examples/claim-histories.csv"), options);
    /// </code></example>
    public static ClaimReserve FromClaims(
        Table claims,
        ClaimReserveOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        Ibnr.Check(options);
        ClaimReserveJob job = new(options, options.ToExecution(progress, cancellationToken));
        return Screening.Run(claims, options.DropInvalid, job.Run);
    }
}
