using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>Counts and fits a ledger's segments, and gathers their results.</summary>
internal sealed class LedgerFitter(LedgerOptions options, List<ModelWarning> warnings, Execution execution)
{
    private readonly LedgerReader reader = new(options, warnings);

    public LedgerCalibration Fit(Table table)
    {
        options.Validate();
        var parts = Screening.ByGroup(reader.Known(table), options.Columns.Segment, Assess, whole => reader.Read(whole));
        var pooled = CreditCore.CountedCoverModule.pool(
            (segment, row) => parts[segment].Buyers!.Levels[parts[segment].Buyers!.Codes[row]],
            [.. parts.Select(part => part.Cover)]
        );
        var counted = pooled.Buyers >= 2 ? new CountedShare(pooled, options) : null;
        var buyers = Array.ConvertAll(parts, part => part.Fit.Counts.Buyers);
        double OverBuyers(Func<SegmentFit, double> chance) =>
            CreditCore.LedgerIntervals.overBuyers(buyers, parts.Select(part => chance(part.Fit)));

        // Where every segment is counted, so is the whole: by its days, and not by its buyers.
        var headline = parts.All(part => part.Fit.IsCounted) ? counted : null;
        return new()
        {
            ObservationProbability = headline?.Probability ?? OverBuyers(fit => fit.ObservationProbability),
            LowerBound = headline?.Probability ?? OverBuyers(fit => fit.LowerBound),
            UpperBound = headline?.Probability ?? OverBuyers(fit => fit.UpperBound),
            Interval = headline?.Interval
                ?? (
                    options.Bootstrap > 0
                        ? RangeOf(
                            CreditCore.LedgerIntervals.ofLedger(options.Level, buyers, [.. parts.Select(part => part.Resampled)])
                        )
                        : null
                ),
            IsCounted = headline is not null,
            Counted = counted,
            FittedProbability = options.IsCountedAlone ? null : OverBuyers(fit => fit.FittedProbability!.Value),
            Exposure = parts is [var only] ? only.Fit.Exposure : LedgerExposure.Of(pooled),
            Segments = [.. parts.Select(part => part.Fit)],
            Converged = parts.All(part => part.Converged),
            Model = new(parts.Select(Saved), options.Detection, warnings),
            Level = options.Level,
        };
    }

    private static InvoiceSegment Saved(Part part) =>
        new(part.Fit.Name, part.Fit.Pattern)
        {
            Counted = part.Fit.IsCounted ? new(part.Cover.Probability, part.Cover.MeanLag) : null,
        };

    private static ValueRange RangeOf((double Lower, double Upper) interval) => new(interval.Lower, interval.Upper);

    private CreditCore.ObservationChance Seen(CreditCore.LedgerFit fit) =>
        CreditCore.Observation.withDetection(options.Detection, fit.Chance);

    private Part Assess((string Name, Table Rows) segment, int index)
    {
        var lead = options.Columns.Segment is null ? "" : $"In the segment {Wording.Quote(segment.Name)}: ";
        var invoices = reader.Read(segment.Rows);
        List<ModelWarning> doubts = [];
        var part = Interop.OnPart(segment.Rows, lead, () =>
        {
            var cover = CreditCore.CountedCoverModule.ofSettled(execution, invoices);
            var stream = RandomStreamModule.child(RandomStreamModule.create(options.Seed), index);
            return options.IsCountedAlone
                ? Count(segment.Name, invoices, cover)
                : FitProcess(segment.Name, invoices, cover, stream, doubts);
        });
        if (part.Fit.IsCounted)
        {
            doubts.AddRange(
                CreditCore.CountedChecks.doubts(execution, segment.Rows.RowNumber, invoices, part.Fit.Covered, part.Cover)
            );
        }

        warnings.AddRange(Interop.Within(lead, doubts));
        return part with { Buyers = Categories.Read(segment.Rows, options.Columns.Buyer) };
    }

    private Part Count(string name, CreditCore.SettledInvoices invoices, CreditCore.CountedCover cover)
    {
        CountedShare counted = new(CreditCore.CountedCoverModule.requireTwoBuyers(cover), options);
        var (counts, covered) = CreditCore.LedgerModule.describe(invoices.Sorted, invoices.Settled);
        var share = counted.Probability;
        SegmentFit fit = new(
            name,
            share,
            share,
            share,
            null!,
            CreditCore.FixedGapStatus.NotFitted,
            null,
            counts,
            covered,
            null,
            []
        )
        {
            IsCounted = true,
            Counted = counted,
            Exposure = LedgerExposure.Of(cover),
        };
        return new(fit, cover, Converged: true, []);
    }

    private Part FitProcess(
        string name,
        CreditCore.SettledInvoices invoices,
        CreditCore.CountedCover cover,
        RandomStream stream,
        List<ModelWarning> doubts
    )
    {
        var (ledger, method) = (CreditCore.LedgerModule.ofSorted(invoices.Sorted), (CreditCore.LedgerMethod)options.Method);
        var fit = CreditCore.LedgerFitModule.fit(execution, method, ledger);
        var counted = cover.Buyers >= 2 ? new CountedShare(cover, options) : null;
        var failure = counted is null ? null : CreditCore.CountedChecks.failure(options.Detection, ledger, fit, cover)?.Value;
        var headline = failure is null ? null : counted;
        if (headline is null)
        {
            CreditCore.LedgerWarnings.checkReach(ledger, fit);
        }

        var refits =
            options.Bootstrap > 0
                ? CreditCore.LedgerFitModule.bootstrap(execution, stream, options.Bootstrap, method, ledger)
                : [];
        doubts.AddRange(failure is null ? CreditCore.LedgerWarnings.find(method, ledger, fit, refits) : [failure]);
        var resampled = headline is null
            ? [.. refits.Select(refit => Seen(refit).Exact)]
            : CreditCore.LedgerIntervals.normalDraws(stream, refits.Length, headline.Probability, headline.StandardError);
        var chance = Seen(fit);
        SegmentFit segment = new(
            name,
            headline?.Probability ?? chance.Exact,
            headline?.Probability ?? chance.Lower,
            headline?.Probability ?? Math.Min(1, chance.Upper),
            InvoicePattern.Of(fit.Process),
            fit.Status,
            fit.LogLikelihood,
            ledger.Counts,
            ledger.Covered,
            refits.IsEmpty ? null : Intervals(refits, headline),
            CreditCore.LedgerFitModule.survival(ledger, fit.Process)
        )
        {
            IsCounted = headline is not null,
            Counted = counted,
            FittedProbability = chance.Exact,
        };
        return new(segment, cover, fit.Converged || segment.IsCounted, resampled);
    }

    private LedgerIntervals Intervals(ImmutableArray<CreditCore.LedgerFit> refits, CountedShare? headline)
    {
        ValueRange Interval(Func<CreditCore.LedgerFit, double> figure) =>
            RangeOf(CreditCore.LedgerIntervals.ofSegment(options.Level, figure, refits));
        return new(
            headline?.Interval ?? Interval(refit => Seen(refit).Exact),
            Interval(refit => refit.Process.FixedGap),
            Interval(refit => refit.Process.RandomGap),
            Interval(refit => refit.Process.Scale)
        );
    }

    /// <summary>A segment's results. The last is its probability in each resample of a bootstrap.</summary>
    private sealed record Part(SegmentFit Fit, CreditCore.CountedCover Cover, bool Converged, double[] Resampled)
    {
        public Categories? Buyers { get; init; }
    }
}
