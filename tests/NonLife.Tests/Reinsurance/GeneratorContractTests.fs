/// What a generative model must do with a year, and with the law that it declares.
module NonLife.Tests.GeneratorContractTests

open Expecto
open NonLife.Laws
open NonLife.Models.Reinsurance
open NonLife.Numerics

let private pareto =
    GenerativeModels.FrequencySeverity(5.0, Severities.Pareto(1.0, 1.5))

let private casualty =
    GenerativeModels.CasualtyProfile(
        (fun _ -> [| { PolicyLimit = 20.0; Attachment = 5.0; Premium = 10.0 } |]),
        0.6,
        Severities.Pareto(1.0, 1.5)
    )

let private changed (model: IGenerativeModel) (year: PortfolioYear -> (PortfolioYear -> IYearModel) -> IYearModel) =
    { new IGenerativeModel with
        member _.Features = model.Features

        member _.Year(own, adjustments) =
            year own (fun read -> model.Year(read, adjustments)) }

type private IndexedTwice(model: IGenerativeModel) =
    interface IGenerativeModel with
        member _.Features = model.Features

        member _.Year(year, adjustments) =
            model.Year({ year with Index = year.Index * year.Index }, adjustments)

    interface IPolicyTerms with
        member _.WithTermsScaled(factor) =
            IndexedTwice((model :?> IPolicyTerms).WithTermsScaled factor)

/// The Pareto, with a factor on the drawn losses that depends on their survival probability.
let private drawing (factor: float -> float) =
    changed pareto (fun year ofYear ->
        let own = ofYear year
        let law = own :?> IClaimLaw

        { new IYearModel with
            member _.Count = own.Count

            member _.Draw(stream, horizon) =
                let loss = own.Draw(stream, horizon).Valuations[0].Incurred
                Claim.Settled(0.0, loss * factor (law.LossSurvival loss))
          interface IClaimLaw with
              member _.LossSurvival amount = law.LossSurvival amount
              member _.ReportLagSurvival _ = 0.0 })

let private check (part: string) (model: IGenerativeModel) =
    Invariants.Check(Invariants.Of(model, PortfolioYear.Plain 2025) |> Seq.filter _.Name.Contains(part))

[<Tests>]
let tests =
    testList
        "faults"
        [ testList
              "a generative model's contract"
              [ for fault, law, model in
                    [ "an index applied twice",
                      "an index multiplies",
                      changed pareto (fun year ofYear -> ofYear { year with Index = pown year.Index 2 })
                      "the same under attachments", "an index multiplies", IndexedTwice casualty
                      "an exposure on the sizes",
                      "exposure",
                      changed pareto (fun year ofYear -> ofYear { year with Index = year.Index * year.Exposure ** 0.01 })
                      "a sampler 1% low for 3% of the claims",
                      "every range",
                      drawing (fun level -> if abs (level - 0.3) < 0.015 then 0.99 else 1.0)
                      "a sampler 5% low beyond 1e-10",
                      "the declared law",
                      drawing (fun level -> if level < 1e-10 then 0.95 else 1.0) ] do
                    test $"{fault} is found" { Expect.throwsT<LawException> (fun () -> check law model) law }

                test "sound models pass, with a limit of their own that they do not declare" {
                    check "" (drawing (fun _ -> 1.0))
                    check "index" (changed pareto (fun year ofYear -> ofYear { year with Limit = min year.Limit 30.0 }))
                }

                test "the rare streams reach both ends with each of their first three numbers" {
                    for index in 0..2 do
                        let levels =
                            RareStreams.all |> Array.map (fun stream -> RandomStream.uniform stream index)

                        Expect.isLessThan (max (Array.min levels) (1.0 - Array.max levels)) 5e-11 "the distance to an end"
                } ] ]
