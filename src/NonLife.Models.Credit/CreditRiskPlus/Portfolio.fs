namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A risk factor Γ with mean 1, independent of the others. It is gamma unless Portfolio.withLaw gives it another law.
type Factor =
    {
        /// Names the factor in messages and stress scenarios.
        Name: string
        /// σ², from 0 up.
        Variance: float
    }

/// One row of a portfolio: a debtor, or a pool of like ones.
[<NoComparison>]
type Obligor =
    {
        /// What a default costs: the exposure times the loss given default.
        Loss: float
        /// q: the expected defaults over the horizon. Above 1 it describes a pool.
        Intensity: float
        /// ω: the share of each factor. What they leave of 1 is idiosyncratic.
        Weights: ImmutableArray<float>
    }

/// A checked CreditRisk+ model: Giacomelli's Assumption 4.1. Portfolio.create makes one.
[<Sealed>]
type Portfolio internal (names: string[], book: Book) =
    let buckets, deviation =
        lazy (LgdBuckets.ofBook book), lazy (sqrt (Book.variance book))

    /// The factors.
    member _.Factors: ImmutableArray<Factor> =
        names |> Array.mapi (fun k name -> { Name = name; Variance = book.Variances[k + 1] }) |> Immutable.freeze

    /// Each obligor's loss on default, or its mean if it is random.
    member _.Losses: ImmutableArray<float> = Immutable.freeze book.Sizes

    /// Each obligor's expected defaults.
    member _.Intensities: ImmutableArray<float> = Immutable.freeze book.Intensities

    /// For each factor, each obligor's weight.
    member _.Weights: ImmutableArray<ImmutableArray<float>> =
        Immutable.freezeRows (Array.tail book.Shares)

    member internal _.Book: Book = book
    member internal _.StandardDeviation: float = deviation.Value
    member internal _.Buckets: LgdBucket[] = buckets.Value
    member internal _.With(changed: Book) : Portfolio = Portfolio(names, changed)

/// What a stress scenario does to one factor.
[<RequireQualifiedAccess>]
type Stress =
    /// Holds it at this value, where 1 is its mean.
    | AtValue of factor: string * value: float
    /// Holds it at its quantile of this level.
    | AtLevel of factor: string * level: float

/// Makes portfolios, and moves them to another time scale or state of the factors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Portfolio =
    /// Weights that add up to 1 on paper may pass it by this much in binary.
    [<Literal>]
    let private Rounding = 1e-9

    /// With this bound on every input, no variance overflows.
    [<Literal>]
    let private Largest = 1e50

    let private checkAmounts (column: string) (values: float[]) : unit =
        values |> Input.checkEach column (fun value -> value >= 0.0 && value <= Largest) "is negative, or too large"

    let internal checkFactors (factors: Factor[]) : unit =
        factors
        |> Array.map _.Variance
        |> Input.checkEach
            "Variance"
            (fun value -> value >= 0.0 && value <= 1e6)
            "is not a variance: it must lie between 0 and a million"

        for name, count in factors |> Array.countBy _.Name.ToUpperInvariant() do
            if count > 1 then
                Input.fail $"{count} factors are named '{name}'. Give each a name of its own."

    /// A portfolio from a column of losses, one of intensities, and one of weights for each factor. Nothing is copied.
    let ofColumns
        (factors: seq<Factor>)
        (losses: ImmutableArray<float>)
        (intensities: ImmutableArray<float>)
        (weights: seq<ImmutableArray<float>>)
        : Portfolio =
        let named, columns =
            Array.ofSeq factors, weights |> Seq.map Immutable.view |> Array.ofSeq

        let count = (Immutable.view losses).Length
        checkFactors named

        if
            count = 0
            || columns.Length <> named.Length
            || Array.append [| Immutable.view intensities |] columns |> Array.exists (fun column -> column.Length <> count)
        then
            Input.fail $"A portfolio needs at least one obligor, each with a loss, an intensity and {named.Length} weights."

        checkAmounts "Loss" (Immutable.view losses)
        checkAmounts "Intensity" (Immutable.view intensities)
        let own = Array.create count 1.0

        for factor, column in Array.zip named columns do
            Simd.addScaled own -1.0 column 0 count

            Input.checkRows count (fun i ->
                if not (column[i] >= 0.0 && column[i] <= 1.0 + Rounding) then
                    Input.fault factor.Name column[i] "is not a weight between 0 and 1" ""
                elif own[i] < -Rounding then
                    Input.fault
                        factor.Name
                        column[i]
                        "takes the row's weights past 1"
                        $", to {Input.show (Math.Round(1.0 - own[i], 9))}. They may add up to 1 at most"
                else
                    None)

        let book =
            { Sizes = Immutable.view losses
              Intensities = Immutable.view intensities
              Shares = Array.append [| own |> Array.map (fun share -> if share > 1e-15 then share else 0.0) |] columns
              Variances = Array.append [| 0.0 |] (named |> Array.map _.Variance)
              Laws = Array.create (named.Length + 1) None
              LgdMeans = [||]
              LgdDeviations = [||] }

        Portfolio(named |> Array.map _.Name, book)

    /// Checks that nothing is negative, and that no obligor's weights add up to more than 1.
    let create (factors: seq<Factor>) (obligors: seq<Obligor>) : Portfolio =
        let named, rows = Array.ofSeq factors, Array.ofSeq obligors
        let column (value: Obligor -> float) = Immutable.freeze (Array.map value rows)

        for i, row in Array.indexed rows do
            if (Immutable.view row.Weights).Length <> named.Length then
                Input.fail $"Obligor {i + 1} needs one weight for each of the {named.Length} factors."

        ofColumns named (column _.Loss) (column _.Intensity) (named |> Seq.mapi (fun k _ -> column _.Weights[k]))

    /// Makes each default lose a beta share of its exposure, with this mean and standard deviation, independent of all else.
    /// An obligor's loss stays its mean loss, so its exposure is that over the mean share. A deviation of 0 is a fixed loss.
    let withRandomLgd (means: ImmutableArray<float>) (deviations: ImmutableArray<float>) (portfolio: Portfolio) : Portfolio =
        let book = portfolio.Book

        if (Immutable.view means).Length <> book.Sizes.Length || (Immutable.view deviations).Length <> book.Sizes.Length then
            Input.fail $"Each of the {book.Sizes.Length} obligors needs a mean loss given default and its standard deviation."

        Input.checkRows book.Sizes.Length (fun row ->
            if not (means[row] >= 0.0 && means[row] <= 1.0 && (means[row] > 0.0 || book.Sizes[row] = 0.0)) then
                Input.fault "Lgd" means[row] "is not a loss given default from 0 to 1 that gives the row's loss" ""
            elif not (BetaLgd.Exists(means[row], deviations[row])) then
                Input.fault "LgdSd" deviations[row] "is not a standard deviation that a share with the row's mean can have" ""
            else
                None)

        // Under this no grid would show the spread.
        let isSpread (mean: float) (deviation: float) = deviation > 1e-9 * mean && mean > 1e-12

        if Seq.exists2 isSpread means deviations then
            portfolio.With
                { book with
                    LgdMeans = Immutable.view means
                    LgdDeviations =
                        Array.map2
                            (fun mean deviation -> if isSpread mean deviation then deviation else 0.0)
                            (Immutable.view means)
                            (Immutable.view deviations) }
        else
            portfolio.With { book with LgdMeans = [||]; LgdDeviations = [||] }

    /// The model over a period of so many horizons, with factors that have no memory: intensities τq and variances σ²/τ.
    /// Giacomelli (4.19) to (4.21). A factor with a law of its own is averaged over the horizons, which must be a whole number.
    let overPeriod (length: float) (portfolio: Portfolio) : Portfolio =
        if not (length >= 1e-6 && length <= 1e6) then
            Input.failSetting
                "Horizon"
                $"A period must last from a millionth of a horizon to a million, but lasts {Input.show length}."

        let book = portfolio.Book

        if length <> round length then
            Book.requireGamma "Horizon" "A period that is no whole number of horizons" book

        portfolio.With
            { book with
                Laws = book.Laws |> Array.map (Option.map (fun law -> law.Averaged(int length)))
                Intensities = book.Intensities |> Array.map (fun intensity -> intensity * length)
                Variances = book.Variances |> Array.map (fun variance -> variance / length) }

    let private sectorFor (setting: string) (purpose: string) (portfolio: Portfolio) (name: string) : int =
        match
            portfolio.Factors
            |> Seq.tryFindIndex (fun factor -> factor.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        with
        | Some k -> k + 1
        | None ->
            let names =
                portfolio.Factors |> Seq.truncate 20 |> Seq.map (fun factor -> $"'{factor.Name}'") |> String.concat ", "

            Input.failSetting setting $"There is no factor '{name}' {purpose}. The factors are {names}."

    let private sectorOf (portfolio: Portfolio) (name: string) : int =
        sectorFor "Stress" "to stress" portfolio name

    /// Gives a factor a law of your own in place of the gamma, and that law's variance. It is refused if its generating
    /// function does not give the mean 1 and the stated variance. Invariants.Of checks the rest.
    let withLaw (factor: string) (law: IFactorLaw) (portfolio: Portfolio) : Portfolio =
        let book, sector =
            portfolio.Book, sectorFor "Factors" "to take the law" portfolio factor

        portfolio.With
            { book with
                Laws = Array.updateAt sector (Some(CheckedLaw(factor, law))) book.Laws
                Variances = Array.updateAt sector law.Variance book.Variances }

    /// The value at which the stress holds its factor.
    let heldValue (portfolio: Portfolio) (stress: Stress) : float =
        match stress with
        | Stress.AtValue(_, value) when value >= 0.0 && value <= 1e6 -> value
        | Stress.AtLevel(name, _) when portfolio.Book.Laws[sectorOf portfolio name].IsSome ->
            Input.failSetting "Stress" $"The factor '{name}' has a law of its own, which gives no quantiles. Hold it at a value."
        | Stress.AtLevel(name, level) when level > 0.0 && level < 1.0 ->
            match portfolio.Book.Variances[sectorOf portfolio name] with
            | variance when variance < 1e-8 -> 1.0 + sqrt variance * StandardNormal.quantile level
            | variance -> Distribution.quantile (Families.Gamma.Create [| 1.0 / variance; variance |]) level
        | Stress.AtValue(name, _)
        | Stress.AtLevel(name, _) ->
            Input.failSetting
                "Stress"
                $"The stress of '{name}' needs a value from 0 to a million, or a level strictly between 0 and 1."

    /// The model given that some factors are held at known values. The others stay random.
    let stressed (stresses: seq<Stress>) (portfolio: Portfolio) : Portfolio =
        let book = portfolio.Book
        let held = Array.create book.Variances.Length None

        for (Stress.AtValue(name, _) | Stress.AtLevel(name, _)) as stress in stresses do
            if held[sectorOf portfolio name].IsSome then
                Input.failSetting "Stress" $"The factor '{name}' is stressed twice."

            held[sectorOf portfolio name] <- Some(heldValue portfolio stress)

        let values = held |> Array.map (Option.defaultValue 1.0)
        let scales = Array.zeroCreate<float> book.Sizes.Length
        Array.iter2 (fun value shares -> Simd.addScaled scales value shares 0 scales.Length) values book.Shares

        let rescale (value: float) (shares: float[]) =
            Array.map2 (fun share scale -> if scale > 0.0 then value * share / scale else share) shares scales

        portfolio.With
            { book with
                Intensities = Array.map2 (*) book.Intensities scales
                Shares = Array.map2 rescale values book.Shares
                Laws = Array.map2 (fun (value: float option) law -> if value.IsSome then None else law) held book.Laws
                Variances =
                    Array.map2 (fun (value: float option) variance -> if value.IsSome then 0.0 else variance) held book.Variances }
