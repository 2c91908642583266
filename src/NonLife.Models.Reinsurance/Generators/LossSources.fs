namespace NonLife.Models.Reinsurance

open System

/// The sources of a portfolio's losses, such as the bands of a profile, for one unit of exposure and before the cedent's terms.
type internal ILossSources =
    /// The factor that turns each source's probabilities into counts.
    abstract Rates: float[]
    /// Whether some losses come from a table. Those lie only at its points, which gets its layers right and single sizes wrong.
    abstract HasTable: bool
    /// Each source's expected number of losses above the amount.
    abstract CountsAbove: amount: float -> float[]
    /// The sum of those.
    abstract CountAbove: amount: float -> float
    /// The expected sum of the parts of all losses between two amounts.
    abstract LayerLoss: lower: float * upper: float -> float
    /// ISeverity.Exceeded of one source.
    abstract Exceeded: source: int * chance: float -> float

/// Sources that are taken one by one.
[<Sealed>]
type internal ListedSources(sources: LossSource[]) =
    member _.CountAbove(amount: float) : float =
        let mutable sum = 0.0

        for source in sources do
            sum <- sum + source.Rate * source.Severity.Exceedance amount

        sum

    member _.LayerLoss(lower: float, upper: float) : float =
        let mutable sum = 0.0

        for source in sources do
            sum <- sum + source.Rate * source.Severity.Layer(lower, upper)

        sum

    interface ILossSources with
        member val Rates = sources |> Array.map _.Rate

        member _.HasTable =
            sources |> Array.exists (fun source -> source.Severity :? StraightPieces)

        member _.CountsAbove(amount) =
            sources |> Array.map (fun source -> source.Rate * source.Severity.Exceedance amount)

        member listed.CountAbove(amount) = listed.CountAbove amount
        member listed.LayerLoss(lower, upper) = listed.LayerLoss(lower, upper)

        member _.Exceeded(source, chance) =
            sources[source].Severity.Exceeded chance

/// Casualty policies with one attachment, by rising limit. Up to their limits they have the same losses.
[<NoComparison; NoEquality>]
type private Attached =
    {
        Attachment: float
        Limits: float[]
        Rates: float[]
        /// The sum of the rates from each limit up, and then 0.
        RatesFrom: float[]
    }

    /// The place of the first limit above the amount.
    member policies.FirstAbove(amount: float) : int =
        let found = Array.BinarySearch(policies.Limits, amount)
        if found >= 0 then found + 1 else ~~~found

/// A casualty profile, arranged once so that a layer asks the limit factors about each attachment, and not about each band.
[<Sealed>]
type internal PolicyBands(written: PolicyBand[], lossRatio: float, limitFactors: ISeverity, termsFactor: float) =
    let rates =
        Exposure.policySources lossRatio limitFactors written |> Array.map _.Rate

    // The premiums were for the terms as written, so those fix the rates.
    let bands =
        written
        |> Array.map (fun band ->
            { band with
                PolicyLimit = termsFactor * band.PolicyLimit
                Attachment = termsFactor * band.Attachment })

    let groups =
        [| for attachment, members in Array.zip bands rates |> Array.groupBy (fun (band, _) -> band.Attachment) ->
               let limits, sums =
                   members
                   |> Array.groupBy (fun (band, _) -> band.PolicyLimit)
                   |> Array.map (fun (limit, alike) -> limit, Array.sumBy snd alike)
                   |> Array.sortBy fst
                   |> Array.unzip

               { Attachment = attachment
                 Limits = limits
                 Rates = sums
                 RatesFrom = Array.scanBack (+) sums 0.0 } |]

    member val Premium: float = bands |> Array.sumBy _.Premium

    /// The policies' losses when the ground-up ones are multiplied by the scale, while limits and attachments stay.
    member _.Scaled(scale: float) : ILossSources =
        let passing (attachment: float) (amount: float) =
            limitFactors.Exceedance((amount + attachment) / scale)

        let layerOf (lower: float) (upper: float) (policies: Attached) : float =
            let upTo (top: float) =
                scale * limitFactors.Layer((lower + policies.Attachment) / scale, (top + policies.Attachment) / scale)

            let whole = policies.FirstAbove upper

            let mutable sum =
                if whole < policies.Limits.Length then policies.RatesFrom[whole] * upTo upper else 0.0

            for k in policies.FirstAbove lower .. whole - 1 do
                sum <- sum + policies.Rates[k] * upTo policies.Limits[k]

            sum

        { new ILossSources with
            member _.Rates = rates
            member _.HasTable = limitFactors :? StraightPieces

            member _.CountsAbove(amount) =
                let chances =
                    dict [ for policies in groups -> policies.Attachment, passing policies.Attachment amount ]

                bands
                |> Array.mapi (fun k band -> if amount < band.PolicyLimit then rates[k] * chances[band.Attachment] else 0.0)

            member _.CountAbove(amount) =
                groups
                |> Array.sumBy (fun policies ->
                    match policies.RatesFrom[policies.FirstAbove amount] with
                    | 0.0 -> 0.0
                    | rate -> rate * passing policies.Attachment amount)

            member _.LayerLoss(lower, upper) =
                Array.sumBy (layerOf lower upper) groups

            member _.Exceeded(source, chance) =
                Math.Clamp(scale * limitFactors.Exceeded chance - bands[source].Attachment, 0.0, bands[source].PolicyLimit) }
