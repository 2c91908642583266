using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>A value known to lie above one end and up to the other. Derive from it to add covariates.</summary>
/// <param name="Lower">The lower end.</param>
/// <param name="Upper">The upper end: equal to the lower for an exact value, or infinite.</param>
/// <param name="WindowLower">The value would not have been seen at all at or under this.</param>
/// <param name="WindowUpper">Nor above this.</param>
public record CensoredValue(
    double Lower,
    [property: JsonConverter(typeof(UnboundedConverter))] double Upper,
    double WindowLower = 0,
    [property: JsonConverter(typeof(UnboundedConverter))] double WindowUpper = double.PositiveInfinity
);

/// <summary>The columns that hold the fields of a <see cref="CensoredValue"/>. A blank cell is no bound, and so is <c>inf</c>.</summary>
/// <param name="Lower">The value's lower end.</param>
/// <param name="Upper">Its upper end. Name the same column for exact values.</param>
/// <param name="WindowLower">The lower truncation point, if there is one.</param>
/// <param name="WindowUpper">The upper truncation point, if there is one.</param>
public sealed record BoundColumns(string Lower, string Upper, string? WindowLower = null, string? WindowUpper = null);

/// <summary>Fits a mixture of experts under any censoring and truncation.</summary>
public static class Mixture
{
    /// <summary>Fits the values. The formula names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var days = Enumerable.Range(1, 50).Select(day => new CensoredValue(Lower: day, Upper: day + 1));
    /// var fit = Mixture.Fit(days, new() { Components = 1 });
    /// </code></example>
    public static MixtureFit Fit<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> values,
        MixtureOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
        where T : CensoredValue =>
        Fit(
            Table.ForJob(values),
            new BoundColumns(
                nameof(CensoredValue.Lower),
                nameof(CensoredValue.Upper),
                nameof(CensoredValue.WindowLower),
                nameof(CensoredValue.WindowUpper)
            ),
            options,
            progress,
            cancellationToken
        );

    /// <summary>Fits the table's rows.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var columns = new BoundColumns(Lower: "loss", Upper: "loss", WindowLower: "deductible");
    /// var fit = Mixture.Fit(Table.Read("docs/examples/claims.csv"), columns, new() { Components = 1 });
    /// </code></example>
    public static MixtureFit Fit(
        Table values,
        BoundColumns columns,
        MixtureOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(values);
        ArgumentNullException.ThrowIfNull(columns);
        options ??= new();
        var sources = new Dictionary<string, string?>
        {
            ["Value.Lower"] = columns.Lower,
            ["Value.Upper"] = columns.Upper,
            ["Window.Lower"] = columns.WindowLower,
            ["Window.Upper"] = columns.WindowUpper,
        };
        return Screening.Run(values, options.DropInvalid, (rows, warnings) =>
        {
            NeededColumn[] needed =
            [
                .. RangeColumns.Ends(rows, columns.Lower, columns.Upper),
                .. RangeColumns.WindowEnds(rows, columns.WindowLower, columns.WindowUpper),
            ];
            var table = options.Usable(rows, needed, warnings);
            var (ranges, windows) = (
                RangeColumns.Values(table, columns.Lower, columns.Upper),
                RangeColumns.Windows(table, columns.WindowLower, columns.WindowUpper)
            );
            var data = BoundData.Create(table, options, "value", row => new(ranges[row], windows[row], 1), sources);
            RangeColumns.NoteCuts(table, columns.Lower, ranges, windows);
            return new MixtureFit(
                data,
                MixtureSubject.General,
                options,
                warnings,
                options.ToExecution(progress, cancellationToken)
            );
        });
    }
}
