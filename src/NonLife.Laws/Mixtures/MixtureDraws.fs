/// Small samples with every kind of censoring and truncation, and mixtures that were not fitted to them.
module internal NonLife.Laws.MixtureDraws

open System.Collections.Immutable
open NonLife.Models.Mixtures
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders

[<NoComparison; NoEquality>]
type Case =
    { Rows: Observation[]
      Columns: Covariate list
      Mixture: Mixture
      Prior: Prior }

    member case.Sample: Sample = Sample.create case.Rows case.Columns

let private row: Draw<Observation> =
    draw {
        let! points =
            Draw.arrayOfLength 4 (logBetween 0.05 60.0)
            |> Draw.map Array.sort
            |> Draw.filter (fun ends -> ends = Array.distinct ends)

        let! tl = Draw.elements [ 0.0; points[0] ]
        let! tu = Draw.elements [ infinity; points[3] ]

        let! yl, yu =
            Draw.elements [ points[1], points[1]; points[1], points[2]; tl, points[2]; points[1], tu ]

        let! weight = Draw.elements [ 1.0; 1.0; 0.5; 3.0 ]
        return { observation (tl, yl, yu, tu) with Weight = weight }
    }

let mixture (families: seq<IFamily>) (covariates: int) : Draw<Mixture> =
    draw {
        let! count = Draw.choose (1, 4)

        let expert =
            Draw.elements families
            |> Draw.bind (fun family -> Members.nearStart family -0.5 2.5 |> Draw.map (Mixture.expert family))

        let! experts = Draw.listOfLength count expert

        let! gate =
            Draw.listOfLength (count - 1) (Draw.listOfLength (covariates + 1) (between -2.0 2.0))

        return Mixture.create (gate @ [ List.replicate (covariates + 1) 0.0 ]) experts
    }

let private prior (covariates: int) : Draw<Prior> =
    draw {
        let gamma =
            Draw.map2 (fun shape scale -> { Shape = shape; Scale = scale }) (between 1.0 3.0) (logBetween 5.0 500.0)

        let gammaOrFlat =
            Draw.oneof [ Draw.constant { Shape = 1.0; Scale = infinity }; gamma ]

        let! shape, scale = Draw.zip gammaOrFlat gammaOrFlat

        let! deviations =
            Draw.listOfLength (covariates + 1) (Draw.oneof [ logBetween 0.5 5.0; Draw.constant infinity ])

        let! centre = Draw.listOfLength covariates (between -1.0 1.0)

        return
            { GateDeviations = ImmutableArray.CreateRange deviations
              GateCentre = ImmutableArray.CreateRange centre
              Shape = shape
              Scale = scale }
    }

let caseOf (families: seq<IFamily>) : Draw<Case> =
    draw {
        let! count = Draw.choose (4, 40)
        let! width = Draw.choose (0, 2)
        let! rows = Draw.arrayOfLength count row
        let! columns = Draw.listOfLength width (Draw.listOfLength count (between -2.0 2.0))
        let! model = mixture families width
        let! penalty = prior width

        return
            { Rows = rows
              Columns = List.mapi (fun p -> covariate $"x{p}") columns
              Mixture = model
              Prior = penalty }
    }

let gammaCase: Draw<Case> = caseOf [ Families.Gamma ]

let plainCase: Draw<Case> = caseOf Families.BuiltIn

let withPower (case: Case) (power: float option) : Case =
    { case with Mixture = { case.Mixture with BoxCox = power } }

/// Any families, with or without a Box-Cox transformation.
let case: Draw<Case> =
    Draw.map2 withPower plainCase (Draw.elements [ None; None; Some 0.0; Some 0.4 ])
