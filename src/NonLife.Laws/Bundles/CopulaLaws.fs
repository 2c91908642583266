/// The laws of a family of pair copulas, in each of its rotations.
module internal NonLife.Laws.CopulaLaws

open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Laws.BundleBuilders
open NonLife.Laws.BundleDraws

let four (own: Orthants) : float list =
    [ own.LowLow; own.LowHigh; own.HighLow; own.HighHigh ]

/// Each gain and conditional of a pair of cells, as they thin to a point.
let private thins (copula: PairCopula) (u: Probability) (v: Probability) : unit =
    let around (width: float) (middle: Probability) =
        let half = width * min middle.Below middle.Above
        { Below = middle.Below - half; Mass = 2.0 * half; Above = middle.Above - half }

    let step (first: float) (second: float) =
        let own = PairBlock([| around first u |], [| around second v |]).Condition copula

        let middle (cell: Cell) =
            log (cell.Below + 0.5 * cell.Mass) - log (cell.Above + 0.5 * cell.Mass)

        [ own.Gains[0]; middle own.First[0]; middle own.Second[0] ]

    for first, second in [ 1e-3, 1e-3; 0.0, 1e-3; 1e-3, 0.0 ] do
        each (near 1e-3) $"widths {first} and {second}" (step 0.0 0.0) (step first second)

let ofFamily (family: IPairCopulaFamily) : Law list =
    let choices = PairSelection.choices [ family ]

    let members (strongest: float) =
        Draw.elements choices |> Draw.bind (fun choice -> copulaIn choice strongest)

    let inEachRotation name cases check =
        lawAt (float choices.Length) name cases check

    let points (strongest: float) (chances: Draw<Probability>) =
        Draw.map3 (fun copula u v -> {| Copula = copula; U = u; V = v |}) (members strongest) chances chances

    let central = points 0.7 (between 0.02 0.98 |> Draw.map Probability.Of)

    let slope (at: Probability) (value: Probability -> float) =
        (value (Probability.Of(at.Below + 1e-6)) - value (Probability.Of(at.Below - 1e-6))) / 2e-6

    let poisson = margin Margins.Poisson [ [ 0.0; 0.0 ] ]

    [ Naming.lawOf (fun (own: IPairCopulaFamily) -> own.Name) (_.Parameters >> Seq.map _.Name) Copulas.BuiltIn family

      inEachRotation "the copula keeps within the bounds of Fréchet" (points 0.9 chance) (fun case ->
          Require.all (four (PairCopula.orthants case.Copula case.U case.V)) (fun part -> part >= 0.0) "each orthant is a chance")

      inEachRotation "the orthants add up to each margin, even a tiny one" (points 0.9 chance) (fun case ->
          let own, u, v = PairCopula.orthants case.Copula case.U case.V, case.U, case.V

          each
              (relative 1e-9)
              "margins"
              [ u.Below; u.Above; v.Below; v.Above ]
              [ own.LowLow + own.LowHigh; own.HighLow + own.HighHigh; own.LowLow + own.HighLow; own.LowHigh + own.HighHigh ]

          relative 1e-15 "C(u, 1)" u.Below (PairCopula.orthants case.Copula u (Probability.Of 1.0)).LowLow)

      law "the copula is symmetric in its arguments" central (fun case ->
          let own = case.Copula.Unrotated
          absolute 1e-9 "C(v, u)" (own.Orthants(case.U, case.V)).LowLow (own.Orthants(case.V, case.U)).LowLow)

      inEachRotation
          "the conditional rises from 0 to 1"
          (points 0.9 chance |> Draw.extend chance (fun case w -> {| case with W = w |}))
          (fun case ->
              let low, high =
                  if case.V.Below < case.W.Below then case.V, case.W else case.W, case.V

              let first, second =
                  PairCopula.givenFirst case.Copula case.U low, PairCopula.givenFirst case.Copula case.U high

              Require.isAscending [ 0.0; first.Below; min 1.0 second.Below + 1e-12 ] "h"
              Require.isLessThanOrEqual second.Below 1.0 "h"
              absolute 1e-12 "h and its complement" 1.0 (first.Below + first.Above))

      law "the conditional is the slope of the copula" central (fun case ->
          absolute
              1e-5
              "h"
              (slope case.U (fun u -> (PairCopula.orthants case.Copula u case.V).LowLow))
              (PairCopula.givenFirst case.Copula case.U case.V).Below)

      law "the density is the slope of the conditional" central (fun case ->
          near
              1e-5
              "density"
              (slope case.V (PairCopula.givenFirst case.Copula case.U >> _.Below))
              (exp (PairCopula.logDensity case.Copula case.U case.V)))

      inEachRotation "a point is the limit of a thin cell, far into the tails" (points 0.6 chance) (fun case ->
          thins case.Copula case.U case.V)

      lawAt 0.1 "Kendall's tau is that of the copula, and a quarter turn negates it" (members 0.7) (fun copula ->
          absolute 1e-3 "tau" (PairCopula.kendallTau copula.Unrotated) copula.Unrotated.Tau
          absolute 0.0 "turned" -copula.Tau (PairCopula.create family ((copula.Rotation + 90) % 360) copula.Parameters).Tau)

      slowLaw "simulated periods follow the copula" (Draw.zip (members 0.7) Draw.seed) (fun (copula, seed) ->
          let values =
              (simulated seed (bundle [ poisson, [ copula ] ] [ [ 1.0 ] ]) (design 1 2000 2)).Risks[0].Response.Values

          let chance =
              (PairCopula.orthants copula (Probability.Of(exp -1.0)) (Probability.Of(2.0 * exp -1.0))).LowLow

          shareIs
              "no claim, and then at most one"
              chance
              [| for pair in Seq.chunkBySize 2 values -> pair[0] = 0.0 && pair[1] <= 1.0 |])

      SavingLaws.ofRisk (
          copulaAt { Family = family; Rotation = 0 } (between 0.4 0.6) |> Draw.map (fun copula -> poisson, [ copula ])
      ) ]
