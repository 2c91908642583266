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

/// A family of counts without a rate refuses any exposure but 1.
let private exposureOf (family: IFamily) : float =
    if Wrapped.core family :? IExposureFamily || (Family.scales family).Length > 0 then 8.0 else 1.0

let private savesCounts (family: IFamily) (seed: int) : unit =
    let expert, stream = ExpertFamily.Of family, RandomStream.create seed
    let exposure = exposureOf family

    let truth =
        Wrapped.atFree family (Family.start family (Family.ofCountMoments 0.15 1.5)) exposure

    let rows =
        Table.FromObjects [ for k in 1..100 -> {| Claims = Distribution.quantile truth (RandomStream.uniform stream k) |} ]

    let options =
        NonLife.Mixtures.JointOptions(
            Responses = [| JointResponse("Claims", expert) |],
            Exposure = NonLife.Input.show exposure,
            Components = ComponentRange(1, 1),
            Threads = 1
        )

    let model = NonLife.Mixtures.JointMixture.Fit(rows, options).Model
    let opened = JointModel.FromJson(model.ToJson(), [ expert ])

    let drawn (saved: JointModel) =
        NonLife.Mixtures.JointMixture.Simulate(saved, rows).ToString()

    Require.equal (opened.ToJson()) (model.ToJson()) "the file, when saved again"
    Require.equal (drawn opened) (drawn model) "the draws of the opened model"

/// Whether typical members allow all the values that these laws draw for their rows, which are not made for any one family.
let private allowsAnyRow (family: IFamily) : bool =
    if Family.support family = Support.Counts then
        let start = Family.start family (Family.ofCountMoments 0.3 1.5)

        exposureOf family > 1.0
        && [ 0.0 .. 7.0 ] |> List.forall (fun y -> (Wrapped.atFree family start 8.0).LogDensity y > -infinity)
    else
        List.allPairs [ -0.5; 2.5 ] [ 0.3; 1.5 ]
        |> List.forall (fun moments ->
            [ 0.01; 300.0 ] |> List.forall (fun y -> family.Create(family.Start moments).LogDensity y > -1e30))

let private draws (family: IFamily) : Law =
    let cases =
        Draw.zip3 (Members.nearStart family 0.0 2.0) (between 0.05 0.95) Draw.seed

    lawAt 0.2 "draws lie within their window, and follow the distribution there" cases (fun (values, level, seed) ->
        let mixture, own =
            Mixture.create [ [ 0.0 ] ] [ Mixture.expert family values ], family.Create values

        let window: Interval =
            { Lower = Distribution.quantile own 0.1; Upper = Distribution.quantile own 0.95 }

        let drawn =
            Array.init 500 (Mixture.draw mixture [||] window (RandomStream.create seed))

        Require.all drawn (fun y -> window.Lower <= y && y <= window.Upper) "within the window"
        shareIs "the share under a quantile" level (Array.map ((>=) (Distribution.quantile own (0.1 + 0.85 * level))) drawn))

let private names (family: IFamily) : Law =
    // StartingAt keeps a built-in family's name. A name that came after release 0.1 may be a user's too.
    let others =
        if FamilyCheck.isBuiltIn family then
            Seq.empty
        else
            Seq.filter FamilyName.isOfFirstRelease Families.All

    Naming.lawOf (fun (own: IFamily) -> own.Name) (_.Parameters >> Seq.map _.Name) others family

/// The laws of the family alone, and then as an expert.
let ofFamily (family: IFamily) : Law list =
    let support, expert = Family.support family, ExpertFamily.Of family

    [ names family
      yield! FamilyLaws.ofFamily family

      if support = Support.Positive then
          draws family

      // A splice adds nothing of a user's to its parts, and a step by differences of all its parameters takes seconds.
      if allowsAnyRow expert.Plain && not (Wrapped.core family :? IAnchoredFamily) then
          // Without a closed step or a kernel, these laws try only the library's own differences and search, which are slow.
          let core = Wrapped.core family

          let thinned (hasOwnCode: bool) (law: Law) =
              law.Thinned(if hasOwnCode then 1.0 else 0.2)

          if support = Support.Positive then
              EcmLaws.ascent Ecm.step (MixtureDraws.caseOf [ family ])
              |> thinned (core :? IScoredFamily || core :? IExponentialFamily)

          for law in JointLaws.ofFamilies (if expert.IsZeroInflated then [ expert ] else [ expert; expert.ZeroInflated() ]) do
              thinned (core :? IScoredFamily || core :? ICountKernelFamily) law

      let saved = "a fitted model is saved, and opens the same"

      if support = Support.Counts then
          slowLaw saved Draw.seed (savesCounts family)
      elif support = Support.Positive then
          let values =
              if FamilyAgreements.mustScale family then
                  Members.nearStart family -2.0 10.0
              else
                  Members.nearStart family 0.0 2.0

          slowLaw saved (Draw.zip values Draw.seed) (savesAmounts family) ]
