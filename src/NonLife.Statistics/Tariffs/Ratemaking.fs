namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Each policy's exposure, number of claims and total amount. Ratemaking.experience makes one.
[<Sealed>]
type ClaimsExperience internal (exposures: float[], claims: float[], amounts: float[]) =
    /// The number of policies.
    member _.Count: int = exposures.Length

    /// Each policy's exposure, above 0.
    member _.Exposures: ImmutableArray<float> = Immutable.freeze exposures

    /// Each policy's number of claims.
    member _.Claims: ImmutableArray<float> = Immutable.freeze claims

    /// The total amount of each policy's claims.
    member _.Amounts: ImmutableArray<float> = Immutable.freeze amounts

    member internal _.Select(rows: int[]) : ClaimsExperience =
        ClaimsExperience(Simd.gather rows exposures, Simd.gather rows claims, Simd.gather rows amounts)

/// The samples of a tariff's parts, which Glm.fit takes. The pure premium is frequency times severity, or else Tweedie's mean.
[<RequireQualifiedAccess>]
module Ratemaking =
    /// Checks the policies. A claim may have no amount, but an amount needs a claim, and a claim needs exposure.
    let experience
        (exposures: ImmutableArray<float>)
        (claims: ImmutableArray<float>)
        (amounts: ImmutableArray<float>)
        : ClaimsExperience =
        let exposures, claims, amounts =
            Immutable.view exposures, Immutable.view claims, Immutable.view amounts

        if claims.Length <> exposures.Length || amounts.Length <> exposures.Length then
            Input.fail $"There are {claims.Length} counts and {amounts.Length} amounts for {exposures.Length} exposures."

        let isQuantity (value: float) = value >= 0.0 && value < infinity

        Input.checkRows exposures.Length (fun row ->
            if not (isQuantity exposures[row]) then
                Input.fault "Exposure" exposures[row] "is negative or not finite" ". Net a cancellation against its policy's row"
            elif not (isQuantity claims[row]) then
                Input.fault "Claims" claims[row] "is negative or not finite" ""
            elif not (isQuantity amounts[row]) then
                Input.fault "Amount" amounts[row] "is negative or not finite" ". Net a recovery against its claim, or write 0"
            elif amounts[row] > 0.0 && claims[row] = 0.0 then
                Input.fault
                    "Amount"
                    amounts[row]
                    "is an amount without a claim"
                    ". Count its claim, or move the amount to the row that has the claim"
            elif exposures[row] = 0.0 && claims[row] > 0.0 then
                Input.fault
                    "Exposure"
                    0.0
                    "is no exposure, yet the policy has a claim"
                    ". Give it the time that it was in force, or move the claim to the row of that period"
            elif exposures[row] = 0.0 then
                Input.fault "Exposure" 0.0 "is no exposure" ". Leave such rows out"
            else
                None)

        ClaimsExperience(exposures, claims, amounts)

    /// Claims for each unit of exposure, with Poisson's variance.
    let frequency (experience: ClaimsExperience) (factors: RatingFactors) : GlmSample =
        Glm.sample 1.0 factors experience.Claims experience.Exposures

    let internal rowsWithClaims (experience: ClaimsExperience) : int[] =
        [| for row in 0 .. experience.Count - 1 do
               if experience.Claims[row] > 0.0 then
                   row |]

    /// The amount of each claim, with the gamma's variance, from the factors of all the policies. A claim without an amount stays in,
    /// since the frequency counts it.
    let severity (experience: ClaimsExperience) (factors: RatingFactors) : GlmSample =
        if factors.Covariates.Rows <> experience.Count then
            Input.fail $"The rating factors have {factors.Covariates.Rows} rows for {experience.Count} policies."

        let rows = rowsWithClaims experience
        let ofRows = Immutable.view >> Simd.gather rows >> Immutable.freeze
        Glm.sample 2.0 (factors.Select rows) (ofRows experience.Amounts) (ofRows experience.Claims)

    /// The amount for each unit of exposure, with Tweedie's variance at a power between 1 and 2.
    let tweedie (power: float) (experience: ClaimsExperience) (factors: RatingFactors) : GlmSample =
        if not (power > 1.0 && power < 2.0) then
            Input.failSetting "Power" $"Tweedie's power must lie strictly between 1 and 2, but is {Input.show power}."

        Glm.sample power factors experience.Amounts experience.Exposures

    /// The levels of a factor in which every total is 0. Their relativities have no finite estimate.
    let internal emptyLevels (totals: ImmutableArray<float>) (codes: int[]) (levels: int) : int[] =
        let isClaimed = Array.zeroCreate<bool> levels

        for row in 0 .. codes.Length - 1 do
            if totals[row] > 0.0 then
                isClaimed[codes[row]] <- true

        Array.filter (fun level -> not isClaimed[level]) [| 0 .. levels - 1 |]

    /// The expected payment on a counted claim, under a deductible and a cap on the ground-up loss (Fung, Badescu and Lin 2022, section 7.3).
    /// Where only the losses above some amount were counted, each stands for 1 / P(loss > amount) ground-up ones. A nil claim pays nothing.
    let claimCost (loss: IDistribution) (notNil: float) (countedAbove: float) (deductible: float) (limit: float) : float =
        Input.probability "probability that a claim is not nil" notNil
        notNil * Layers.expected loss deductible limit / exp (loss.LogSurvival countedAbove)

    /// A policy's exposure times its rate. Without exposure that is 0, even where the rate is infinite.
    let internal premium (exposure: float) (rate: float) : float =
        if exposure = 0.0 then 0.0 else exposure * rate

    let internal premiums (exposures: ImmutableArray<float>) (rates: ImmutableArray<float>) : ImmutableArray<float> =
        Immutable.freeze (Array.map2 premium (Immutable.view exposures) (Immutable.view rates))

    /// The products of each policy's figures, such as frequency and severity.
    let internal products (left: ImmutableArray<float>) (right: ImmutableArray<float>) : ImmutableArray<float> =
        Immutable.freeze (Array.map2 (*) (Immutable.view left) (Immutable.view right))

    [<Literal>]
    let private HoldoutStream = -17001

    /// Whether the row at a place in its file is among a random share that is held out.
    let internal isHeldOut (seed: int) (share: float) (place: int) : bool =
        RandomStream.uniform (RandomStream.child (RandomStream.create seed) HoldoutStream) place < share
