namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Where a premium comes from. The facade's RatingModel has the same numbers.
type internal PremiumSource =
    | Whole = 0
    | TemporalOnly = 1
    | Independence = 2
    | Constant = 3

/// One model's forecasts of the period that was held out.
[<NoComparison; NoEquality>]
type internal ForecastCheck =
    { Source: PremiumSource
      Assessments: ImmutableArray<Assessment>
      ExpectedClaims: float
      ExpectedPayments: float
      MeanScores: Nullable<CountScores>
      Randomised: TransformCheck
      NonRandomised: TransformCheck }

/// The ordered Lorenz curve of a challenger against a base premium, for the claims or for the payments.
[<NoComparison; NoEquality>]
type internal Contest = { OfPayments: bool; Base: PremiumSource; Challenger: PremiumSource; Curve: LorenzCurve }

/// A period that a bundle was not fitted to.
[<NoComparison; NoEquality>]
type internal HeldOut =
    {
        Later: Panel
        /// For a row, the size of each risk's claims.
        Sizes: Func<int, ClaimSize[]>
        /// For each risk, what each row's claims cost.
        Amounts: float[][]
        /// Whether those are money, and not the counts again.
        InMoney: bool
        /// Each row's number in the user's own table, for messages.
        RowNumbers: int[]
    }

/// Sets a bundle's forecasts of a later period beside those of simpler models: section 6.1 of Shi and Zhao.
[<Sealed>]
type internal Validation(execution: Execution, stream: RandomStream, cover: Cover, model: Bundle, history: Panel, held: HeldOut) =
    let later, counted, isCovered =
        held.Later, Forecast.countRisks model, cover <> Rating.groundUp

    let claims =
        Array.init later.Keys.Length (fun row -> counted |> Array.sumBy (fun j -> later.ValueOrZero(j, row)))

    let payments =
        Array.init later.Keys.Length (fun row -> Rating.payment cover (held.Amounts |> Array.sumBy (fun amounts -> amounts[row])))

    let hasPayments = isCovered || held.InMoney || counted.Length < model.Risks.Length

    let expectedClaims (row: Assessment) : float =
        counted |> Array.sumBy (fun j -> row.Rate.Means[j])

    let check (source: PremiumSource, simpler: Bundle) : ForecastCheck =
        let assessments =
            Rating.assessSized execution cover simpler history later held.Sizes.Invoke
        // In order of policy, so that the random places do not depend on the order of the rows.
        let rows =
            [| for row in Seq.sortBy (fun row -> later.Keys[row].Policy) (Seq.init later.Keys.Length id) -> assessments[row] |]

        let cells = Immutable.freeze (rows |> Array.map _.Position)

        { Source = source
          Assessments = assessments
          ExpectedClaims = Array.sumBy expectedClaims rows
          ExpectedPayments = rows |> Array.sumBy _.Rate.Premium
          MeanScores = if counted.Length > 0 then Nullable(Scoring.mean (Array.choose _.Scores rows)) else Nullable()
          Randomised = Scoring.randomised stream cells
          NonRandomised = Scoring.nonRandomised cells }

    let checks =
        Array.map
            check
            [| PremiumSource.Whole, model
               PremiumSource.TemporalOnly, Bundle.temporalOnly model
               PremiumSource.Independence, Bundle.independent model |]

    let contestsOf (ofPayments: bool) : Contest list * ModelWarning list =
        let observed, noun = if ofPayments then payments, "payments" else claims, "claims"
        let total, largest = Array.sum observed, Array.max observed

        let premiums (source: PremiumSource) =
            if source = PremiumSource.Constant then
                Array.create observed.Length 1.0
            else
                Immutable.view checks[int source].Assessments
                |> Array.map (if ofPayments then _.Rate.Premium else expectedClaims)

        let sides =
            [ PremiumSource.Independence, PremiumSource.Whole
              PremiumSource.Whole, PremiumSource.Independence
              // Without a deductible or a limit, the temporal-only premium is the whole model's.
              if ofPayments && isCovered then
                  PremiumSource.TemporalOnly, PremiumSource.Whole
                  PremiumSource.Whole, PremiumSource.TemporalOnly
              PremiumSource.Constant, PremiumSource.Whole
              PremiumSource.Constant, PremiumSource.Independence ]

        if
            observed.Length < 2
            || total = 0.0
            || checks |> Array.exists (fun check -> Array.sum (premiums check.Source) = 0.0)
        then
            [],
            [ { Kind = WarningKind.Undefined
                Message = $"There are too few policies or {noun} for a Gini index." } ]
        else
            [ for basis, challenger in sides ->
                  { OfPayments = ofPayments
                    Base = basis
                    Challenger = challenger
                    Curve =
                      Lorenz.compare
                          (Immutable.freeze observed)
                          (Immutable.freeze (premiums basis))
                          (Immutable.freeze (premiums challenger)) } ],
            [ if largest / total > 0.25 then
                  { Kind = WarningKind.DominantRow
                    Message =
                      $"Row {held.RowNumbers[Array.IndexOf(observed, largest)]} has {Input.percent (largest / total)} of the {noun}, so their Gini indices say little." } ]

    let contests, warnings =
        List.unzip
            [ if counted.Length > 0 then
                  contestsOf false
              if hasPayments then
                  contestsOf true ]

    member _.Claims: float = Array.sum claims
    member _.Payments: float = Array.sum payments

    /// False if the payments are only the claims again.
    member _.HasPayments: bool = hasPayments

    /// The whole model, the temporal-only model and the independence model.
    member _.Checks: ForecastCheck[] = checks

    member _.Contests: Contest[] = Array.ofList (List.concat contests)

    member _.Warnings: ModelWarning[] =
        Array.ofList (List.concat warnings @ Rating.verdict checks[0].Assessments checks[2].Assessments checks[0].Randomised)
