/// Small samples with every kind of censoring and truncation, and mixtures that were not fitted to them.
module NonLife.Tests.Generators

open System.Collections.Immutable
open FsCheck.FSharp
open NonLife.Models.Mixtures
open NonLife.Statistics

[<NoComparison; NoEquality>]
type Case =
    { Rows: Observation[]
      Columns: Covariate list
      Mixture: Mixture
      Prior: Prior }

    member case.Sample = Sample.create case.Rows case.Columns

let private observation =
    gen {
        let! points =
            Gen.arrayOfLength 4 (logBetween 0.05 60.0)
            |> Gen.map Array.sort
            |> Gen.filter (fun ends -> ends = Array.distinct ends)

        let! tl = Gen.elements [ 0.0; points[0] ]
        let! tu = Gen.elements [ infinity; points[3] ]

        let! yl, yu =
            Gen.elements [ points[1], points[1]; points[1], points[2]; tl, points[2]; points[1], tu ]

        let! weight = Gen.elements [ 1.0; 1.0; 0.5; 3.0 ]
        return { Cases.observation (tl, yl, yu, tu) with Weight = weight }
    }

let mixture (families: seq<IFamily>) covariates =
    gen {
        let! count = Gen.choose (1, 4)

        let expert =
            Gen.elements families
            |> Gen.bind (fun family -> FamilyLaws.parameters family -0.5 2.5 |> Gen.map (Mixture.expert family))

        let! experts = Gen.listOfLength count expert

        let! gate =
            Gen.listOfLength (count - 1) (Gen.listOfLength (covariates + 1) (between -2.0 2.0))

        return Mixture.create (gate @ [ List.replicate (covariates + 1) 0.0 ]) experts
    }

let private prior covariates =
    gen {
        let gamma =
            Gen.map2 (fun shape scale -> { Shape = shape; Scale = scale }) (between 1.0 3.0) (logBetween 5.0 500.0)

        let! shape, scale =
            Gen.two (Gen.oneof [ gamma; Gen.constant { Shape = 1.0; Scale = infinity } ])

        let! deviations =
            Gen.listOfLength (covariates + 1) (Gen.oneof [ logBetween 0.5 5.0; Gen.constant infinity ])

        let! centre = Gen.listOfLength covariates (between -1.0 1.0)

        return
            { GateDeviations = ImmutableArray.CreateRange deviations
              GateCentre = ImmutableArray.CreateRange centre
              Shape = shape
              Scale = scale }
    }

let caseOf families =
    gen {
        let! count = Gen.choose (4, 40)
        let! width = Gen.choose (0, 2)
        let! rows = Gen.arrayOfLength count observation
        let! columns = Gen.listOfLength width (Gen.listOfLength count (between -2.0 2.0))
        let! model = mixture families width
        let! penalty = prior width

        return
            { Rows = rows
              Columns = List.mapi (fun p -> Cases.covariate $"x{p}") columns
              Mixture = model
              Prior = penalty }
    }

let gammaCase = caseOf [ Families.Gamma ]

let plainCase = caseOf Families.BuiltIn

let withPower (case: Case) power =
    { case with Mixture = { case.Mixture with BoxCox = power } }

/// Any families, with or without a Box-Cox transformation.
let case =
    Gen.map2 withPower plainCase (Gen.elements [ None; None; Some 0.0; Some 0.4 ])
