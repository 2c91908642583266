namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// An expert's distribution in one row, before any extra zeros.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal RowLaw =
    /// The distribution at the centre, and the factor on it.
    | Amounts of IDistribution * float
    | Counts of IMarginDistribution

/// An expert in one row.
[<NoComparison; NoEquality>]
type internal RowExpert = { Law: RowLaw; ZeroChance: float }

[<RequireQualifiedAccess>]
module internal RowExpert =
    /// log P(lower ≤ N ≤ upper), from the smaller tail.
    let logCountChance (counts: IMarginDistribution) (range: Interval) : float =
        if range.IsExact then
            counts.LogDensity range.Lower
        else
            let first = counts.Cell range.Lower

            if range.Upper = infinity then
                log (first.Mass + first.Above)
            else
                let last = counts.Cell range.Upper

                log (
                    max
                        0.0
                        (if first.Above < last.Below then
                             first.Mass + first.Above - last.Above
                         else
                             last.Mass + last.Below - first.Below)
                )

    /// The log of the factor that a row's covariates put on an expert.
    let logFactor (mixture: JointMixture) (profiles: Profiles) (expert: JointExpert) (row: int) : float =
        let mutable sum = 0.0

        for q in 0 .. expert.Slopes.Length - 1 do
            sum <- sum + expert.Slopes[q] * (profiles.ExpertColumns[q][row] - mixture.Centre[q])

        if abs sum < 300.0 then
            sum
        else
            Input.fail $"In row {profiles.RowNumbers[row]} the covariates lie too far outside those of the model."

    /// The count of a row without exposure.
    let private surelyZero: IMarginDistribution =
        { new IMarginDistribution with
            member _.LogDensity y = if y = 0.0 then 0.0 else -infinity

            member _.Cell y =
                { Below = (if y > 0.0 then 1.0 else 0.0)
                  Mass = (if y = 0.0 then 1.0 else 0.0)
                  Above = if y < 0.0 then 1.0 else 0.0 } }

    /// The expert in each row.
    let ofRows (mixture: JointMixture) (profiles: Profiles) (expert: JointExpert) : int -> RowExpert =
        let factor = logFactor mixture profiles expert >> exp

        match expert.Family.Kind with
        | ExpertKind.Amounts family ->
            let central = family.Create expert.Parameters
            fun row -> { Law = RowLaw.Amounts(central, factor row); ZeroChance = expert.ZeroChance }
        | ExpertKind.Counts family ->
            fun row ->
                { Law =
                    RowLaw.Counts(
                        if profiles.Exposures[row] = 0.0 then
                            surelyZero
                        else
                            family.Create(
                                expert.Parameters.SetItem(0, expert.Parameters[0] * factor row),
                                profiles.Exposures[row]
                            )
                    )
                  ZeroChance = expert.ZeroChance }

    /// The log of a range's chance, or of the density at an exact positive amount.
    let logChance (expert: RowExpert) (range: Interval) : float =
        let plain =
            match expert.Law with
            | RowLaw.Counts counts -> logCountChance counts range
            | RowLaw.Amounts _ when range.Upper = 0.0 -> -infinity
            | RowLaw.Amounts(central, factor) when range.IsExact -> central.LogDensity(range.Lower / factor) - log factor
            | RowLaw.Amounts(central, factor) -> Distribution.logProbability central (range.Lower / factor) (range.Upper / factor)

        LogSpace.add (plain + LogSpace.log1p -expert.ZeroChance) (if range.Lower = 0.0 then log expert.ZeroChance else -infinity)

    /// P(Y > y), for y from 0 up.
    let exceedance (expert: RowExpert) (y: float) : float =
        (1.0 - expert.ZeroChance)
        * match expert.Law with
          | RowLaw.Counts counts -> (counts.Cell(floor y)).Above
          | RowLaw.Amounts(central, factor) -> exp (central.LogSurvival(y / factor))

    /// The least count that passes a test which all greater ones pass too.
    let leastCount (isEnough: float -> bool) : float =
        let rec bisect (short: float) (enough: float) : float =
            match floor (0.5 * (short + enough)) with
            | middle when middle <= short -> enough
            | middle -> if isEnough middle then bisect short middle else bisect middle enough

        let rec widen (short: float) : float =
            if short > 10.0 * Margin.MostCount then
                Input.fail "A count's distribution reaches past ten million."
            elif isEnough (2.0 * short + 1.0) then
                bisect short (2.0 * short + 1.0)
            else
                widen (2.0 * short + 1.0)

        if isEnough 0.0 then 0.0 else widen 0.0

    /// The least value that a mixture of experts passes with at most this chance.
    let exceededWith (shares: float[]) (experts: RowExpert[]) (tail: float) : float =
        let passing (y: float) =
            let mutable sum = 0.0

            for j in 0 .. experts.Length - 1 do
                sum <- sum + shares[j] * exceedance experts[j] y

            sum

        match experts[0].Law with
        | RowLaw.Counts _ -> leastCount (fun y -> passing y <= tail)
        | RowLaw.Amounts _ when passing 0.0 <= tail -> 0.0
        | RowLaw.Amounts(_, factor) ->
            let excess (logY: float) = log tail - log (passing (exp logY))

            match
                Roots.ofIncreasing excess -Distribution.LogRange Distribution.LogRange (Math.Clamp(log factor, -50.0, 50.0))
            with
            | logY when logY >= Distribution.LogRange -> infinity
            | logY -> exp logY
