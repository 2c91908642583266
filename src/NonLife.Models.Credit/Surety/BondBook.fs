namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A bond that has been written.
[<Struct>]
type WrittenBond =
    {
        /// Any number that tells its contractor from the others.
        Contractor: int
        /// The amount guaranteed.
        Exposure: float
        /// The premium for its whole life.
        Premium: float
        /// t0, in years from now: negative for a bond in force.
        Start: float
        /// T, in years from now. From 0 down the bond has expired, and adds only to the last 12 months' premium.
        Maturity: float
    }

/// The premiums that the bonds themselves do not show.
[<Struct>]
type OtherPremiums =
    {
        /// What contracts that are still to be written will earn in the next 12 months.
        Planned: float
        /// What those longer than a year will earn after those 12 months.
        PlannedLater: float
        /// All that was earned in the last 12 months. If null, it is taken from the bonds.
        Last: Nullable<float>
    }

/// A bond's part in the requirement.
[<Struct>]
type BondCapital =
    {
        /// Its premium, by when it is earned.
        Accrual: Accrual
        /// Its Euler share. With those of the other premiums and of the reserves, the shares sum to the requirement.
        Contribution: float
        /// The requirement, less that without this bond.
        Marginal: float
    }

/// A book of bonds under the standard formula.
[<Sealed>]
type BondBook
    internal
    (
        parameters: SolvencyParameters,
        claims: OutstandingClaims,
        bonds: WrittenBond[],
        exposures: Dictionary<int, float>,
        volumes: Volumes,
        parts: BondCapital[]
    ) =
    /// The parameters of the formula.
    member _.Parameters: SolvencyParameters = parameters

    /// What the formula takes of the book.
    member _.Volumes: Volumes = volumes

    /// The claims that are still to be paid.
    member _.Claims: OutstandingClaims = claims

    /// The requirement.
    member _.Requirement: Requirement =
        StandardFormula.measure parameters claims.Risk volumes

    /// Each bond's part in it.
    member _.Parts: ImmutableArray<BondCapital> = Immutable.freeze parts

    member internal _.Bonds: WrittenBond[] = bonds

    /// The sum over each contractor's bonds that have not expired. It is for reading only.
    member internal _.Exposures: Dictionary<int, float> = exposures

/// Measures a book's capital, and shares it out.
[<RequireQualifiedAccess>]
module BondBook =
    let internal sumOf (sums: Dictionary<int, float>) (contractor: int) : float =
        match sums.TryGetValue contractor with
        | true, sum -> sum
        | _ -> 0.0

    /// The three largest contractors: enough to know the largest two after any one changes.
    let internal leaders (exposures: seq<int * float>) : (int * float) list =
        let enter (largest: (int * float) list) (next: int * float) =
            match largest with
            | [ _; _; (_, third) ] when snd next <= third -> largest
            | _ -> largest @ [ next ] |> List.sortByDescending snd |> List.truncate 3

        Seq.fold enter [] exposures

    let internal withExposure (contractor: int) (exposure: float) (largest: (int * float) list) : (int * float) list =
        leaders ((contractor, exposure) :: List.filter (fst >> (<>) contractor) largest)

    let internal largestTwo (largest: (int * float) list) : float =
        List.truncate 2 largest |> List.sumBy snd

    /// The part of a contractor's exposure that is in the largest two. Contractors who tie share their places.
    let private placeShare (exposures: Dictionary<int, float>) (largest: (int * float) list) : float -> float =
        let second =
            List.truncate 2 largest |> List.fold (fun _ (_, exposure) -> exposure) 0.0

        let count (test: float -> bool) =
            float (Seq.length (Seq.filter test exposures.Values))

        let tied =
            min 1.0 ((2.0 - count (fun own -> own > second)) / count (fun own -> own = second))

        fun exposure ->
            if exposure > second then 1.0
            elif exposure = second then tied
            else 0.0

    /// Refuses shares that are not those of a quota share, one for each of so many rows.
    let internal checkCeded (rows: int) (ceded: float[]) : unit =
        if ceded.Length <> rows then
            Input.fail $"Each of the {rows} bonds needs its ceded share."

        ceded
        |> Input.checkEach "Ceded" (fun share -> share >= 0.0 && share <= 1.0) "is not a ceded share from 0 to 1"

    /// A bond without an end, which earns this premium in each year. It is taken to stay in force for so many years from
    /// now, or from its start if that is later.
    let openEnded (yearsLeft: float) (contractor: int) (exposure: float) (yearlyPremium: float) (start: float) : WrittenBond =
        if not (yearsLeft > 0.0 && yearsLeft <= 100.0) then
            Input.failSetting
                "OpenYears"
                $"An open-ended bond must stay for over 0 and up to 100 years, and not {Input.show yearsLeft}."

        let maturity = max 0.0 start + yearsLeft

        { Contractor = contractor
          Exposure = exposure
          Premium = yearlyPremium * (maturity - start)
          Start = start
          Maturity = maturity }

    /// The book of these bonds, net of each one's quota share, with reserve risk. The other premiums and the claims are net already.
    /// Net exposures are summed by contractor before the two largest are taken (Article 134(3)).
    let net
        (parameters: SolvencyParameters)
        (other: OtherPremiums)
        (claims: OutstandingClaims)
        (ceded: ImmutableArray<float>)
        (written: ImmutableArray<WrittenBond>)
        : BondBook =
        let gross, exposures = Immutable.view written, Dictionary<int, float>()
        let isAmount (amount: float) = amount >= 0.0 && amount < 1e30
        Input.checkEach "Exposure" isAmount "is not an amount from 0 up" (gross |> Array.map _.Exposure)
        Input.checkEach "Premium" isAmount "is not an amount from 0 up" (gross |> Array.map _.Premium)
        checkCeded gross.Length (Immutable.view ceded)

        let kept (row: int) (bond: WrittenBond) =
            { bond with
                Exposure = bond.Exposure * (1.0 - ceded[row])
                Premium = bond.Premium * (1.0 - ceded[row]) }

        let bonds =
            if Simd.sum (Immutable.view ceded) gross.Length > 0.0 then Array.mapi kept gross else gross

        Input.nonNegative "planned premium" other.Planned
        Input.nonNegative "planned later premium" other.PlannedLater

        let live (bond: WrittenBond) =
            if bond.Maturity > 0.0 then bond.Exposure else 0.0

        Input.checkRows bonds.Length (fun row ->
            if bonds[row].Maturity > bonds[row].Start && Double.IsFinite(bonds[row].Maturity - bonds[row].Start) then
                None
            else
                Input.faultIn "Maturity" "is not after the bond's start" "")

        for bond in bonds do
            exposures[bond.Contractor] <- sumOf exposures bond.Contractor + live bond

        let accruals =
            bonds |> Array.map (fun bond -> StandardFormula.accrue bond.Premium bond.Start bond.Maturity)

        let largest = leaders (exposures |> Seq.map (fun entry -> entry.Key, entry.Value))

        let volumes =
            { NextPremium = other.Planned + Array.sumBy _.Next accruals
              LastPremium = other.Last.GetValueOrDefault(accruals |> Array.sumBy _.Last)
              LaterPremium = parameters.FutureShare * other.PlannedLater + Array.sumBy _.Later accruals
              LargestTwo = largestTwo largest }

        let measured, share =
            StandardFormula.withReserves parameters claims volumes, placeShare exposures largest

        let part (bond: WrittenBond) (accrual: Accrual) =
            let last = if other.Last.HasValue then 0.0 else accrual.Last
            let own = exposures[bond.Contractor]

            let without =
                { NextPremium = max 0.0 (volumes.NextPremium - accrual.Next)
                  LastPremium = max 0.0 (volumes.LastPremium - last)
                  LaterPremium = max 0.0 (volumes.LaterPremium - accrual.Later)
                  LargestTwo =
                    if share own = 0.0 then
                        volumes.LargestTwo
                    else
                        largestTwo (withExposure bond.Contractor (own - live bond) largest) }

            { Accrual = accrual
              Contribution =
                StandardFormula.firstOrder measured accrual
                + measured.PerLastPremium * last
                + measured.PerDefaultRisk * parameters.DefaultLoss * share own * live bond
              Marginal = measured.Total - (StandardFormula.measure parameters claims.Risk without).Total }

        BondBook(parameters, claims, bonds, exposures, volumes, Array.map2 part bonds accruals)

    /// The book of these bonds, without reinsurance and reserves.
    let create (parameters: SolvencyParameters) (other: OtherPremiums) (written: ImmutableArray<WrittenBond>) : BondBook =
        net
            parameters
            other
            (OutstandingClaims.Of 0.0)
            (Immutable.freeze (Array.zeroCreate (Immutable.view written).Length))
            written
