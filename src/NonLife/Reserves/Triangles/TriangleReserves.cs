using NonLife.Data;
using NonLife.JsonForms;

namespace NonLife.Reserves;

/// <summary>The reserves of a table's triangles.</summary>
[CommandJson]
public sealed class TriangleReserves : JobResult
{
    /// <summary>Of the segments with one kind of warning, so many are quoted in the whole result's.</summary>
    private const int MostQuoted = 5;

    internal TriangleReserves(TriangleOptions options, SegmentReserve[] segments, ModelWarning[] ofTable)
    {
        (Options, Segments) = (options, [.. segments]);
        Warnings = options.By is null
            ? [.. ofTable, .. segments[0].Warnings]
            : [.. ofTable, .. Problems(segments), .. Gathered(segments)];
    }

    /// <summary>How the ultimates were estimated.</summary>
    public ReserveMethod Method => Options.Method;

    /// <summary>How the ranges were.</summary>
    public ReserveRange Range => Options.Range;

    /// <summary>The ultimate of all the segments that could be projected.</summary>
    public double Ultimate => Segments.Sum(segment => segment.Ultimate ?? 0);

    /// <summary>Their reserve. It has no range, since the triangles do not tell how the segments move together.</summary>
    public double Reserve => Segments.Sum(segment => segment.Reserve ?? 0);

    /// <summary>Its value on the valuation date.</summary>
    public double DiscountedReserve => Segments.Sum(segment => segment.DiscountedReserve ?? 0);

    /// <summary>The discount in words, or null for none.</summary>
    public string? Discount => Options.Discount?.ToString();

    /// <summary>One for each level of <see cref="TriangleOptions.By"/>, or else one.</summary>
    public IReadOnlyList<SegmentReserve> Segments { get; }

    /// <summary>The doubts about the whole. Of many segments it quotes a few, and counts the others: each has all its own.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal TriangleOptions Options { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => TriangleSummary.Of(this, detailed: 0).ToString();

    private static IEnumerable<ModelWarning> Problems(SegmentReserve[] segments) =>
        Quoted(
            WarningKind.Undefined,
            [
                .. segments
                    .Where(segment => segment.Problem is not null)
                    .Select(segment => (segment.Name, $"it is not projected, and the total lacks it. {segment.Problem}")),
            ],
            "could not be projected"
        );

    /// <summary>The largest reserves come first.</summary>
    private static IEnumerable<ModelWarning> Gathered(SegmentReserve[] segments) =>
        segments
            .OrderByDescending(segment => Math.Abs(segment.Reserve ?? 0))
            .SelectMany(segment => segment.Warnings, (segment, warning) => (segment.Name, Warning: warning))
            .GroupBy(own => own.Warning.Kind, own => (own.Name, own.Warning.Message))
            .SelectMany(alike => Quoted(alike.Key, [.. alike], "had warnings of the same kind"));

    private static IEnumerable<ModelWarning> Quoted(WarningKind kind, (string Name, string Message)[] found, string finding)
    {
        var others = found.Skip(MostQuoted).Select(own => own.Name).Distinct().Count();
        return found
            .Take(MostQuoted)
            .Select(own => new ModelWarning(kind, $"{Wording.Quote(own.Name)}: {own.Message}"))
            .Concat(
                others == 0
                    ? []
                    :
                    [
                        new(
                            kind,
                            $"Another {Wording.Count(others, "segment")} {finding}. The JSON and the workbook have each one's."
                        ),
                    ]
            );
    }
}
