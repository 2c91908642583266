/// What the checks of both kinds of reserve share.
module internal NonLife.Statistics.ReserveChecks

open NonLife

/// A check fails under this p-value, so that few sound books get a warning.
[<Literal>]
let Significance = 0.01

let warning (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

/// Says so if claims' totals so far fall too much for recoveries, or only as a year turns. Each change from one valuation to the
/// next comes with its month, from 1 to 12.
let ofFallingTotals (changes: seq<struct (float * int)>) : ModelWarning list =
    let falls, rises = Array.zeroCreate<float> 12, Array.zeroCreate<float> 12
    let counts = Array.zeroCreate<float> 12

    for change, month in changes do
        if change < 0.0 then
            counts[month - 1] <- counts[month - 1] + 1.0
            falls[month - 1] <- falls[month - 1] - change
        else
            rises[month - 1] <- rises[month - 1] + change

    let count, fall, rise = Array.sum counts, Array.sum falls, Array.sum rises

    let startsAfresh =
        Array.exists2 (fun fallen risen -> fallen >= 0.9 * count && risen < 0.5 * rise) counts rises

    [ if count >= 10.0 && (fall > 0.4 * rise || startsAfresh) then
          warning
              WarningKind.DoubtfulInput
              ($"A claim's amount falls from one valuation to the next {Input.rough count} times, by {Input.rough fall} in all, where the rises make {Input.rough rise}. "
               + "It must be the total so far, with payments positive. If it is each period's own or the year's, the reserve is too low.") ]
