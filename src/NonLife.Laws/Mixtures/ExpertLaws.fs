/// What must hold of mixtures of one family's experts.
module internal NonLife.Laws.ExpertLaws

open NonLife.Data
open NonLife.Mixtures
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private savesAmounts (family: IFamily) (values: float[], seed: int) : unit =
    let own, stream = family.Create values, RandomStream.create seed

    let amounts =
        List.init 200 (RandomStream.uniform stream >> Distribution.quantile own)

    let options =
        MixtureOptions(Experts = [| family |], Components = ComponentRange(1, 1), Threads = 1)

    let model =
        NonLife.Mixtures.Mixture.Fit([ for y in amounts -> CensoredValue(y, y) ], options).Model

    let opened = MixtureModel.FromJson(model.ToJson(), [ family ])

    let logLikelihood (saved: MixtureModel) =
        List.sumBy (saved.Distributions(Table.FromObjects [ {| Row = 1 |} ])).[0].LogDensity amounts

    Require.equal (opened.ToJson()) (model.ToJson()) "the file, when saved again"
    near 1e-9 "the log-likelihood of the opened model" model.Score.LogLikelihood (logLikelihood opened)

    Require.isGreaterThan
        model.Score.LogLikelihood
        (List.sumBy own.LogDensity amounts - 0.5)
        "the fit's log-likelihood, beside the truth's"

let private savesCounts (family: ICountFamily) (seed: int) : unit =
    let sampler, expert = Sampler(RandomStream.create seed), ExpertFamily.Of family

    let rows =
        Table.FromObjects [ for _ in 1..100 -> {| Claims = sampler.Binomial(8.0, 0.3 * sampler.Uniform()) |} ]

    let options =
        NonLife.Mixtures.JointOptions(
            Responses = [| JointResponse("Claims", expert) |],
            Exposure = "8",
            Components = ComponentRange(1, 1),
            Threads = 1
        )

    let model = NonLife.Mixtures.JointMixture.Fit(rows, options).Model
    let opened = JointModel.FromJson(model.ToJson(), [ expert ])

    let drawn (saved: JointModel) =
        NonLife.Mixtures.JointMixture.Simulate(saved, rows).ToString()

    Require.equal (opened.ToJson()) (model.ToJson()) "the file, when saved again"
    Require.equal (drawn opened) (drawn model) "the draws of the opened model"

let private withZeros (family: ExpertFamily) : Law list =
    JointLaws.ofFamilies [ family; family.ZeroInflated() ]

let ofFamily (family: IFamily) : Law list =
    let cases = MixtureDraws.caseOf [ family ]

    [ yield! FamilyLaws.ofFamily family

      lawAt
          0.2
          "draws lie within their window, and follow the distribution there"
          (Draw.zip3 (FamilyLaws.parameters family 0.0 2.0) (between 0.05 0.95) Draw.seed)
          (fun (values, level, seed) ->
              let mixture, window =
                  Mixture.create [ [ 0.0 ] ] [ Mixture.expert family values ], ({ Lower = 0.5; Upper = 20.0 }: Interval)

              let draws =
                  Array.init 500 (Mixture.draw mixture [||] window (RandomStream.create seed))

              Require.all draws (fun y -> window.Lower <= y && y <= window.Upper) "within the window"

              shareIs
                  "the share under a quantile"
                  level
                  (Array.map ((>=) (Distribution.quantileWithin (family.Create values) window.Lower window.Upper level)) draws))

      EcmLaws.ascent Ecm.step cases
      yield! withZeros (ExpertFamily.Of family)
      slowLaw
          "a fitted model is saved, and opens the same"
          (Draw.zip (FamilyLaws.parameters family -2.0 10.0) Draw.seed)
          (savesAmounts family) ]

let ofCountFamily (family: ICountFamily) : Law list =
    [ yield! CellLaws.ofCountFamily family
      yield! withZeros (ExpertFamily.Of family)
      slowLaw "a fitted model is saved, and opens the same" Draw.seed (savesCounts family) ]

let ofAnyFamily (family: IFamily) : Law list =
    match Family.support family with
    | Support.Counts ->
        let isItself (view: ICountFamily) =
            obj.ReferenceEquals(CountFamilies.ToFamily view, family)

        ofCountFamily (CountFamilies.BuiltIn |> Seq.tryFind isItself |> Option.defaultValue (CountFamilyView family))
    | Support.ZeroOrPositive -> JointLaws.ofFamilies [ ExpertFamily.Of family ]
    | _ -> ofFamily family
