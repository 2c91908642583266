namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// One of the life table's two regressions: a level for each cell, times exp(x·θ + g t).
[<NoComparison; NoEquality>]
type internal CellRegression =
    {
        /// Whether the rows that close have a cell of their own in each band.
        SplitsByClosing: bool
        /// Each cell's total response.
        Totals: float[]
        /// Σ y z, for the covariates and the time z, over the cells whose total is positive. No other cell tells anything of θ.
        Products: float[]
        /// The trend, unless it is estimated.
        FixedTrend: float option
    }

/// A fitted life table, with what a refit starts from.
[<NoComparison; NoEquality>]
type internal LifeTableFit =
    {
        Model: Settlement
        /// For each band, the rows' exp(x·β + g t) added up.
        PaymentExposures: float[]
        ClosingPoint: float[]
        PaymentPoint: float[]
        IsConverged: bool
    }

/// Fits how claims close and what they pay. Claims with the same covariates and periods make one spell, and a pass takes a fixed time for each.
[<Sealed>]
type internal LifeTable(book: ClaimBook, bands: AgeBands) =
    let claims, design, years = book.Claims, book.Design, book.Periods.Years
    let columns, terms = design.Columns, design.Terms.Length

    let spellOf, spells =
        let key (claim: BookClaim) =
            ((claim.Reported * 2048) + claim.Last) * 2 + (if claim.IsClosed then 1 else 0)

        let codes, firsts =
            Distinct.number
                claims.Length
                (fun k -> ((uint64 claims[k].Pattern <<< 24) + uint64 (key claims[k])) * 0x9E3779B97F4A7C15UL)
                (fun a b -> claims[a].Pattern = claims[b].Pattern && key claims[a] = key claims[b])

        codes, Array.map (Array.get claims) firsts

    // Newton's method wants coordinates of order 1. Only a plain number can be centred, since a coded column must stay 0 in most rows.
    let centres, scales =
        design.Terms
        |> Array.collect (fun term -> Array.create term.Columns term.IsNumeric)
        |> Array.map2
            (fun (low, high) isNumeric ->
                let centre = if isNumeric then 0.5 * (low + high) else 0.0
                centre, (if high > low then max (high - centre) (centre - low) else 1.0))
            design.Ranges
        |> Array.unzip

    /// For each spell and term, its one column that is not 0, and that column's scaled value.
    let places, values =
        let places, values =
            Array.zeroCreate<int>(spells.Length * terms), Array.zeroCreate<float>(spells.Length * terms)

        let firsts = design.Terms |> Array.scan (fun first term -> first + term.Columns) 0

        for spell in 0 .. spells.Length - 1 do
            for k in 0 .. terms - 1 do
                let row = spells[spell].Pattern

                let struct (column, value) =
                    match design.Terms[k] with
                    | DesignTerm.Numeric all -> struct (firsts[k], all[row])
                    | DesignTerm.Coded(_, codes, _) when codes[row] = 0 -> struct (firsts[k], 0.0)
                    | DesignTerm.Coded(_, codes, None) -> struct (firsts[k] + codes[row] - 1, 1.0)
                    | DesignTerm.Coded(_, codes, Some all) -> struct (firsts[k] + codes[row] - 1, all[row])

                places[spell * terms + k] <- column
                values[spell * terms + k] <- (value - centres[column]) / scales[column]

        places, values

    let addCovariates (target: float[]) (factor: float) (spell: int) : unit =
        for entry in spell * terms .. (spell + 1) * terms - 1 do
            target[places[entry]] <- target[places[entry]] + factor * values[entry]

    let relativity (point: float[]) (spell: int) : float =
        let mutable sum = 0.0

        for entry in spell * terms .. (spell + 1) * terms - 1 do
            sum <- sum + point[places[entry]] * values[entry]

        exp sum

    let cellOf (splitsByClosing: bool) (claim: inref<BookClaim>) (period: int) : int =
        2 * bands.Of(claim.Reported - period)
        + (if splitsByClosing && claim.IsClosed && period = claim.Last then 1 else 0)

    // A row's time is that of its claim's report plus its age, so a spell's rows are one run of ages under a profile that all spells share.
    // A slot is an age at which the claim stays open, and after those an age at which it closes.
    let ages = book.Length

    let cellOfSlot =
        Array.init (2 * ages) (fun slot -> 2 * bands.Of(slot % ages) + slot / ages)

    let ageOfSlot = Array.init (2 * ages) (fun slot -> years * float (slot % ages))

    /// The first and last age of a spell's open slots, and the slot of its closing or -1.
    let slotsOf (regression: CellRegression) (spell: int) : struct (int * int * int) =
        let first, last =
            spells[spell].Reported - spells[spell].Entered, spells[spell].Reported - spells[spell].Last

        if regression.SplitsByClosing && spells[spell].IsClosed && last >= first then
            struct (first, last - 1, ages + last)
        else
            struct (first, last, -1)

    /// Marks an amount at the ends of a spell's slots. Once all are marked, sumDown fills in the ages between.
    let mark (target: float[]) (struct (first, last, closing): struct (int * int * int)) (amount: float) : unit =
        if last >= first then
            target[last] <- target[last] + amount

            if first > 0 then
                target[first - 1] <- target[first - 1] - amount

        if closing >= 0 then
            target[closing] <- target[closing] + amount

    let sumDown (target: float[]) : unit =
        for age in ages - 2 .. -1 .. 0 do
            target[age] <- target[age] + target[age + 1]

    let byCell (term: int -> float) : float[] =
        let sums = Array.zeroCreate<float>(2 * bands.Count)
        cellOfSlot |> Array.iteri (fun slot cell -> sums[cell] <- sums[cell] + term slot)
        sums

    /// exp(g t) for each period of a report, and for each slot's age.
    let growth (regression: CellRegression) (point: float[]) : float[] * float[] =
        let trend = regression.FixedTrend |> Option.defaultWith (fun () -> point[columns])
        Array.init ages (fun period -> exp (-trend * years * float period)), ageOfSlot |> Array.map (fun age -> exp (trend * age))

    /// Each cell's Σ exp(x·θ + g t).
    let exposures (weights: float[]) (regression: CellRegression) (point: float[]) : float[] =
        let sums, (atReport, byAge) =
            Array.zeroCreate<float>(2 * ages), growth regression point

        for spell in 0 .. spells.Length - 1 do
            mark sums (slotsOf regression spell) (weights[spell] * relativity point spell * atReport[spells[spell].Reported])

        sumDown sums
        byCell (fun slot -> sums[slot] * byAge[slot])

    /// The derivatives of the profile likelihood, without the penalty. The time is the last coordinate.
    let slopes (weights: float[]) (regression: CellRegression) (point: float[]) (exposures: float[]) : Derivatives =
        let levels =
            Array.map2 (fun total sum -> if total > 0.0 then total / sum else 0.0) regression.Totals exposures

        let atReport, byAge = growth regression point

        let profile =
            byAge |> Array.mapi (fun slot factor -> levels[cellOfSlot[slot]] * factor)

        // The profile times the age to the power of 0, 1 and 2, added up to each slot.
        let running =
            Array.init 3 (fun power ->
                profile |> Array.mapi (fun slot value -> value * pown ageOfSlot[slot] power) |> Array.scan (+) 0.0)

        let moment (power: int) (struct (first, last, closing): struct (int * int * int)) =
            (if last >= first then running[power][last + 1] - running[power][first] else 0.0)
            + (if closing >= 0 then running[power][closing + 1] - running[power][closing] else 0.0)

        // A row for each covariate, then one for the time of the report, and one for the size alone.
        let sums = Array.init (columns + 2) (fun _ -> Array.zeroCreate<float>(2 * ages))

        let information =
            Array.init (columns + 1) (fun _ -> Array.zeroCreate<float>(columns + 1))

        for spell in 0 .. spells.Length - 1 do
            let slots, report = slotsOf regression spell, -years * float spells[spell].Reported

            let size =
                weights[spell] * relativity point spell * atReport[spells[spell].Reported]

            let whole, aged = size * moment 0 slots, size * moment 1 slots
            let timed = report * whole + aged
            mark sums[columns] slots (size * report)
            mark sums[columns + 1] slots size
            information[columns][columns] <- information[columns][columns] + report * (timed + aged) + size * moment 2 slots
            addCovariates information[columns] timed spell

            for entry in spell * terms .. (spell + 1) * terms - 1 do
                mark sums[places[entry]] slots (size * values[entry])
                addCovariates information[places[entry]] (whole * values[entry]) spell
                information[places[entry]][columns] <- information[places[entry]][columns] + timed * values[entry]

        Array.iter sumDown sums
        Simd.addScaled sums[columns] 1.0 (Array.map2 (*) ageOfSlot sums[columns + 1]) 0 (2 * ages)

        let means =
            Array.transpose (sums[..columns] |> Array.map (fun own -> byCell (fun slot -> own[slot] * profile[slot])))

        let gradient = Array.copy regression.Products

        for total, mean in Array.zip regression.Totals means do
            if total > 0.0 then
                Simd.addScaled gradient -1.0 mean 0 mean.Length
                information |> Array.iteri (fun i row -> Simd.addScaled row (-mean[i] / total) mean 0 mean.Length)

        { Gradient = gradient; Information = information }

    /// The levels are ratios of sums, so Newton's method runs on the other coefficients alone. It gives the cells' exposures too.
    let solve (weights: float[]) (regression: CellRegression) (start: float[] option) : Maximum * float[] =
        let size = if regression.FixedTrend.IsSome then columns else columns + 1

        let precisions =
            Array.init size (fun k -> pown (if k < columns then scales[k] else Settlement.TrendPrior) -2)

        let latest = ref ([| nan |], [||])

        let exposuresAt (point: float[]) =
            if fst latest.Value <> point then
                latest.Value <- point, exposures weights regression point

            snd latest.Value

        let value (point: float[]) =
            Simd.inner point regression.Products
            - Array.sum (
                Array.map2 (fun total sum -> if total > 0.0 then total * log sum else 0.0) regression.Totals (exposuresAt point)
            )
            - 0.5 * Simd.inner point (Array.map2 (*) precisions point)

        let penalised (point: float[]) (_: float) =
            let plain = slopes weights regression point (exposuresAt point)

            { Gradient = Array.init size (fun k -> plain.Gradient[k] - precisions[k] * point[k])
              Information =
                Array.init size (fun k ->
                    Array.updateAt k (plain.Information[k][k] + precisions[k]) plain.Information[k].[.. size - 1]) }

        // The search stops at a small part of a standard error. That does for a refit, and one more step gives a fit its last digits.
        let polished (top: Maximum) =
            let last = penalised top.At top.Value

            { top with
                At = Array.map2 (+) top.At (Curvature.solve 1e-12 last.Information last.Gradient) }

        let top =
            match start with
            | _ when size = 0 -> { At = [||]; Value = 0.0; IsConverged = true }
            | Some point -> Newton.maximise value penalised point
            | None ->
                let found = Newton.maximise value penalised (Array.zeroCreate size)
                if found.IsConverged then polished found else found

        top, exposuresAt top.At

    let closings (weights: float[]) : CellRegression =
        let totals, products =
            Array.zeroCreate<float>(2 * bands.Count), Array.zeroCreate<float>(columns + 1)

        for spell in 0 .. spells.Length - 1 do
            if spells[spell].IsClosed && spells[spell].Entered >= spells[spell].Last then
                let cell = cellOf false &spells[spell] spells[spell].Last
                totals[cell] <- totals[cell] + weights[spell]
                addCovariates products weights[spell] spell

        { SplitsByClosing = false; Totals = totals; Products = products; FixedTrend = Some 0.0 }

    /// The payments in units of their scale φ = Σ y² / Σ |y|, so that the penalties mean the same in any currency; and that scale.
    let payments (weights: float[]) (trend: float option) : CellRegression * float =
        let totals, products =
            Array.zeroCreate<float>(2 * bands.Count), Array.zeroCreate<float>(columns + 1)

        let mutable squares, sizes = 0.0, 0.0

        for k in 0 .. claims.Length - 1 do
            for place in claims[k].FirstMovement .. claims[k].NextMovement - 1 do
                let cell, paid =
                    cellOf true &claims[k] book.Movements[place].Period, book.Movements[place].Paid

                totals[cell] <- totals[cell] + weights[k] * paid
                squares <- squares + weights[k] * paid * paid
                sizes <- sizes + weights[k] * abs paid

        let scale = if squares > 0.0 then squares / sizes else 1.0

        for k in 0 .. claims.Length - 1 do
            for place in claims[k].FirstMovement .. claims[k].NextMovement - 1 do
                let period = book.Movements[place].Period

                if totals[cellOf true &claims[k] period] > 0.0 then
                    let paid = weights[k] * book.Movements[place].Paid / scale
                    addCovariates products paid spellOf[k]
                    products[columns] <- products[columns] - paid * years * float period

        { SplitsByClosing = true
          Totals = totals |> Array.map (fun total -> total / scale)
          Products = products
          FixedTrend = trend },
        scale

    /// The fit under a weight for each claim, with the trend fixed or estimated, and from an earlier fit if there is one.
    member _.Fit(weights: float[], trend: float option, start: LifeTableFit option) : LifeTableFit =
        let ofSpells = Array.zeroCreate<float> spells.Length
        weights |> Array.iteri (fun k weight -> ofSpells[spellOf[k]] <- ofSpells[spellOf[k]] + weight)
        let closed, (paid, scale) = closings ofSpells, payments weights trend
        let closing, atRisk = solve ofSpells closed (Option.map _.ClosingPoint start)
        let payment, exposed = solve ofSpells paid (Option.map _.PaymentPoint start)

        let levels (unit: float) (regression: CellRegression) (sums: float[]) (closes: int) =
            Array.init bands.Count (fun band ->
                let cell = 2 * band + closes
                if sums[cell] > 0.0 then unit * regression.Totals[cell] / sums[cell] else 0.0)
            |> Immutable.freeze

        let effects (top: Maximum) =
            Immutable.freeze (Array.mapi (fun k scale -> top.At[k] / scale) scales)

        { Model =
            { BandStarts = Immutable.freeze bands.Starts
              Hazards = levels 1.0 closed atRisk 0
              PaidWhileOpen = levels scale paid exposed 0
              PaidAtClosing = levels scale paid exposed 1
              Centres = Immutable.freeze centres
              ClosingEffects = effects closing
              PaymentEffects = effects payment
              Trend = trend |> Option.defaultWith (fun () -> payment.At[columns]) }
          PaymentExposures = Array.init bands.Count (fun band -> exposed[2 * band] + exposed[2 * band + 1])
          ClosingPoint = closing.At
          PaymentPoint = payment.At
          IsConverged = closing.IsConverged && payment.IsConverged }
