namespace NonLife.Models.Mixtures

/// The projected case estimate method: what becomes of a case reserve in each band of age.
[<NoComparison; NoEquality>]
type internal CaseEstimates =
    {
        /// What a unit of reserve at a period's start pays in that period.
        Pays: float[]
        /// The reserve that it leaves at the period's end.
        Leaves: float[]
        /// What a new claim pays in the period of its report, over its exp(x·β + g t).
        FirstPaid: float
        /// Its reserve at the end of that period, likewise.
        FirstReserve: float
    }

/// Estimates how case reserves run off.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal CaseEstimates =
    /// Under a weight for each claim. None if some band after age 0 never held a case reserve, so that there is nothing to learn from.
    let fit (book: ClaimBook) (bands: AgeBands) (weights: float[]) (table: LifeTableFit) : CaseEstimates option =
        let zeros () = Array.zeroCreate<float> bands.Count

        let paid, before, after, rows, stayed =
            zeros (), zeros (), zeros (), zeros (), zeros ()

        for k in 0 .. book.Claims.Length - 1 do
            let claim, weight = book.Claims[k], weights[k]
            let mutable reserve, next = claim.OpeningReserve, claim.FirstMovement

            for period in claim.Entered .. -1 .. claim.Last do
                let band = bands.Of(claim.Reported - period)
                before[band] <- before[band] + weight * reserve
                rows[band] <- rows[band] + weight

                if next < claim.NextMovement && book.Movements[next].Period = period then
                    paid[band] <- paid[band] + weight * book.Movements[next].Paid
                    reserve <- book.Movements[next].CaseReserve
                    next <- next + 1

                if not (claim.IsClosed && period = claim.Last) then
                    after[band] <- after[band] + weight * reserve
                    stayed[band] <- stayed[band] + weight

        let oldest = bands.Count - 1

        if oldest = 0 || Array.exists (fun total -> total <= 0.0) before[1..] || table.PaymentExposures[0] <= 0.0 then
            None
        else
            let leaves = Array.map2 (/) after before

            // The oldest band runs on for ever, so a reserve there must not outlast its claims.
            leaves[oldest] <- min leaves[oldest] (stayed[oldest] / rows[oldest])

            Some
                { Pays = Array.map2 (/) paid before
                  Leaves = leaves
                  FirstPaid = paid[0] / table.PaymentExposures[0]
                  FirstReserve = after[0] / table.PaymentExposures[0] }

    /// For each reported claim, its payments after age 0 with the worth of its present case reserve, and the worth of its first one.
    /// Over any group of claims that the run-off fits, the two agree.
    let outcomes (book: ClaimBook) (bands: AgeBands) (cases: CaseEstimates) : (float * float)[] =
        let oldest = bands.Count - 1

        // All that a unit of case reserve will pay from the start of each age. The oldest band's is a geometric series.
        let worth =
            Array.scanBack
                (fun age later -> cases.Pays[bands.Of age] + cases.Leaves[bands.Of age] * later)
                [| 0 .. book.Length |]
                (cases.Pays[oldest] / max 1e-9 (1.0 - cases.Leaves[oldest]))

        let found = Array.create book.Histories.Claims.Count (0.0, 0.0)

        for claim in book.Claims do
            let mutable paid, first = 0.0, claim.OpeningReserve

            for place in claim.FirstMovement .. claim.NextMovement - 1 do
                if book.Movements[place].Period = claim.Reported then
                    first <- book.Movements[place].CaseReserve
                else
                    paid <- paid + book.Movements[place].Paid

            found[claim.Row] <-
                claim.Weight * (paid + worth[claim.Reported + 1] * claim.CaseReserve),
                claim.Weight * worth[max 1 (claim.Reported - claim.Entered)] * first

        found
