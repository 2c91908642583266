/// What the checks of both kinds of reserve share.
module internal NonLife.Statistics.ReserveChecks

open NonLife

/// A check fails under this p-value, so that few sound books get a warning.
[<Literal>]
let Significance = 0.01

let warning (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }
