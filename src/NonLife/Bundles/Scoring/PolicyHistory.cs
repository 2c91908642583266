using NonLife.Data;
using NonLife.Scoring;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>One row of a policy's history.</summary>
/// <param name="Row">The row.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Values">Each risk's value, or null where the cover is not held.</param>
internal sealed record PastPeriod<T>(T Row, PanelColumns<T> Columns, double?[] Values)
{
    /// <summary>A period without any cover is a gap, though a renewal may still follow it.</summary>
    public bool HoldsAny => Array.Exists(Values, value => value is not null);

    public static PastPeriod<T> Read(T row, PanelColumns<T> columns, Support[] supports)
    {
        var values = new double?[supports.Length];
        for (var risk = 0; risk < values.Length; risk++)
        {
            values[risk] = columns.Risks[risk].HeldValue(row, supports[risk]);
        }

        return new(row, columns, values);
    }
}

/// <summary>The part of one policy's history that its renewal is priced from.</summary>
/// <param name="Run">The periods that come right before the renewal, without a gap, from the last one back.</param>
/// <param name="Trend">The renewal's number of periods from the origin of any trend.</param>
internal readonly record struct PolicyHistory<T>(List<PastPeriod<T>> Run, int Trend)
{
    /// <param name="past">The rows, in any order.</param>
    /// <param name="renewal">The renewal's period. Without one it follows the last of them.</param>
    /// <param name="origin">The origin of the model's trend, if it has one.</param>
    /// <param name="places">Numbers the periods.</param>
    /// <param name="doubts">Is told of a history that does not reach the price.</param>
    /// <exception cref="InputException">A period is missing, cannot be placed, or comes twice.</exception>
    public static PolicyHistory<T> Of(
        List<PastPeriod<T>> past,
        PeriodLabel? renewal,
        PeriodLabel? origin,
        PeriodPlaces places,
        ref Doubts doubts
    )
    {
        List<PeriodLabel> labels = new(past.Count + 2);
        foreach (var period in past)
        {
            labels.Add(places.Read(period.Row, period.Columns.Columns, period.Columns.Period!));
        }

        labels.AddRange(renewal is null ? [] : (ReadOnlySpan<PeriodLabel>)[renewal]);
        labels.AddRange(origin is null ? [] : (ReadOnlySpan<PeriodLabel>)[origin]);
        var numbers = places.Number(labels);
        var ofPast = numbers.AsSpan(0, past.Count);
        var (earliest, latest) = (long.MaxValue, long.MinValue);
        for (var k = 0; k < ofPast.Length; k++)
        {
            (earliest, latest) = (Math.Min(earliest, ofPast[k]), Math.Max(latest, ofPast[k]));
            if (ofPast.IndexOf(ofPast[k]) < k)
            {
                RowFault fault = new(
                    "comes twice",
                    " in the policy's history. Add the rows up, unless one is a copy of the other."
                );
                throw past[k].Columns.Columns.Refuse(past[k].Row, past[k].Columns.Period!, fault);
            }
        }

        var zero = origin is null ? 0 : numbers[^1];
        var next = renewal is not null ? numbers[past.Count] : 1 + (past is [] ? zero : latest);
        List<PastPeriod<T>> run = new(past.Count);
        while (ofPast.IndexOf(next - 1 - run.Count) is >= 0 and var place && past[place].HoldsAny)
        {
            run.Add(past[place]);
        }

        if (run is [] && earliest < next)
        {
            doubts.Add(
                WarningKind.DoubtfulInput,
                "The history lacks the period just before the renewal, which is priced as a new policy."
            );
        }

        if (latest >= next)
        {
            doubts.Add(WarningKind.RowsLeftOut, "The history reaches the period to be priced. Only the periods before it count.");
        }

        return new(run, origin is null ? 0 : checked((int)(next - zero)));
    }
}
