using System.Collections.Immutable;
using NonLife.Data;

namespace NonLife.Reinsurance;

/// <summary>Finds whether a listing runs from the oldest valuation or from the newest. Dates cannot order a claim's rows of one day.</summary>
internal static class ValuationOrder
{
    /// <summary>Whether the rows of one day are to be read from the foot up. Where the listing leaves that in doubt, a warning says so.</summary>
    /// <param name="table">The listing.</param>
    /// <param name="claims">Each claim's rows, in the listing's order.</param>
    /// <param name="valuations">Each row's valuation.</param>
    /// <param name="nameOf">Names a row's claim.</param>
    /// <param name="warnings">Receives the doubt.</param>
    public static bool IsNewestFirst(
        Table table,
        int[][] claims,
        TreatyCore.Valuation[] valuations,
        Func<int, string> nameOf,
        List<ModelWarning> warnings
    )
    {
        // A claim's dates show the direction. So do its rows of one day, since payments grow and the closure comes last.
        var (datesRise, datesFall, statesRise, statesFall) = (0, 0, 0, 0);
        List<int> tied = [];
        foreach (var rows in claims)
        {
            for (var k = 1; k < rows.Length; k++)
            {
                var step = valuations[rows[k]].Time.CompareTo(valuations[rows[k - 1]].Time);
                (datesRise, datesFall) = (datesRise + (step > 0 ? 1 : 0), datesFall + (step < 0 ? 1 : 0));
            }

            int[] byDate = datesRise > 0 && datesFall > 0 ? [.. rows.OrderBy(row => valuations[row].Time)] : rows;
            for (var k = 1; k < byDate.Length; k++)
            {
                var (above, below) = (valuations[byDate[k - 1]], valuations[byDate[k]]);
                if (above.Time == below.Time && !above.Equals(below))
                {
                    var step = Progress(below).CompareTo(Progress(above));
                    (statesRise, statesFall) = (statesRise + (step > 0 ? 1 : 0), statesFall + (step < 0 ? 1 : 0));
                    tied.Add(byDate[k - 1]);
                }
            }
        }

        // A sort by falling date may keep each day's rows as they were, from the oldest.
        var isNewestFirst =
            datesFall >= datesRise && (statesFall > statesRise || (statesFall == statesRise && datesFall > datesRise));
        var (agreeing, against) = isNewestFirst ? (statesFall, statesRise) : (statesRise, statesFall);
        var isSure =
            datesFall == 0 && !isNewestFirst ? 10 * against <= agreeing
            : datesRise == 0 || datesFall == 0 ? agreeing > 0 && 10 * against <= agreeing
            : agreeing > 0 && against == 0;
        if (tied.Count > 0 && !isSure)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"The claim {Wording.Quote(nameOf(tied.Min()))} has several rows of one day, from row {table.RowNumber(tied.Min())}, and the listing does not show their order. "
                        + $"The {(isNewestFirst ? "upper" : "lower")} row is taken as the later, here and for other claims. List each claim's rows from the oldest."
                )
            );
        }
        else if (tied.Count > 0 && isNewestFirst)
        {
            table.Source.Note(
                "the listing runs from the newest valuation, so of a claim's rows of one day the upper is the later."
            );
        }

        return isNewestFirst;
    }

    /// <summary>The valuations of these rows in order of time. Those of one day stay in the rows' order.</summary>
    public static ImmutableArray<TreatyCore.Valuation> History(int[] rows, TreatyCore.Valuation[] valuations)
    {
        var (history, isInOrder) = (new TreatyCore.Valuation[rows.Length], true);
        for (var k = 0; k < rows.Length; k++)
        {
            history[k] = valuations[rows[k]];
            isInOrder &= k == 0 || history[k - 1].Time <= history[k].Time;
        }

        return isInOrder ? history.Freeze() : [.. history.OrderBy(valuation => valuation.Time)];
    }

    private static (bool IsClosed, double Paid) Progress(TreatyCore.Valuation valuation) =>
        (double.IsFinite(valuation.ClosureLag), valuation.Paid);
}
