/// Copulas from a distribution function alone, and what a fit says of a user's copula.
module NonLife.Tests.OwnCopulaTests

open Expecto
open NonLife
open NonLife.Examples
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private bb1 (theta: float) (delta: float) (u: float) (v: float) =
    (1.0 + ((u ** -theta - 1.0) ** delta + (v ** -theta - 1.0) ** delta) ** (1.0 / delta)) ** (-1.0 / theta)

/// The built-in family's start may lie under this θ, at which the formula still holds.
let private likeBb1 (create: float -> float -> IPairCopula) =
    { new IPairCopulaFamily with
        member _.Name = "own"

        member _.Parameters =
            [| CopulaParameter("theta", 0.01, 7.0); CopulaParameter("delta", 1.0, 7.0) |]

        member _.IsRotated = true
        member _.Start(tau) = Copulas.BB1.Start tau
        member _.Create(values) = create values[0] values[1] }

let private textbook =
    likeBb1 (fun theta delta -> PairCopula.ofDistribution (bb1 theta delta))

let private counts, amounts =
    margin Margins.Poisson [ [ 1.0; 0.3 ] ], margin Margins.ZeroGamma [ [ 2.0; -0.2 ]; [ 1.0 ]; [ -1.0 ] ]

let private panelOf (own: Margin) =
    simulated 1 (bundle [ own, [ PairCopula.create Copulas.BB1 180 [ 0.8; 1.5 ] ] ] [ [ 1.0 ] ]) (design 2 200 5)

let private fitted (own: Margin) (panel: Panel) (family: IPairCopulaFamily) =
    Estimation.fit
        cores
        { Estimation.defaults 1 with
            Margins = frozen [ [| own.Family |] ]
            Copulas = PairSelection.choicesIn [ 180 ] [ family ]
            MostTrees = 1 }
        panel

let private about (kind: WarningKind) (fit: BundleFit) =
    [ for warning in fit.Warnings do
          if warning.Kind = kind then
              warning.Message ]

/// A built-in copula behind a user's type, with a shift in its log density.
let private wrapped (shift: float) (copula: IPairCopula) =
    { new IPairCopula with
        member _.Tau = copula.Tau
        member _.Orthants(u, v) = copula.Orthants(u, v)
        member _.Conditional(u, v) = copula.Conditional(u, v)
        member _.LogDensity(u, v) = copula.LogDensity(u, v) + shift }

let private accuracy =
    property
        "a distribution function alone gives the built-in copula's conditionals and density"
        (Draw.zip3 (Draw.zip3 (between 0.1 1.0) (between 0.1 1.0) (between 1.1 5.0)) (between -6.0 6.0) (between -6.0 6.0))
        (fun ((first, second, theta), x, y) ->
            let exact = Copulas.Tawn.Create [| first; second; theta |] :?> IAsymmetricPairCopula

            let plain =
                PairCopula.ofDistribution (fun u v -> exact.Orthants(Probability.Of u, Probability.Of v).LowLow)
                :?> IAsymmetricPairCopula

            let u, v = CopulaDraws.ofLogit x, CopulaDraws.ofLogit y
            each (absolute 1e-9) "orthants" (CopulaLaws.four (exact.Orthants(u, v))) (CopulaLaws.four (plain.Orthants(u, v)))
            absolute 1e-7 "given u" (exact.Conditional(u, v)).Below (plain.Conditional(u, v)).Below
            absolute 1e-7 "given v" (exact.ConditionalOnSecond(u, v)).Below (plain.ConditionalOnSecond(u, v)).Below
            near 1e-5 "density" (exp (exact.LogDensity(u, v))) (exp (plain.LogDensity(u, v))))

let private fits =
    [ for own in [ counts; amounts ] do
          test $"the textbook BB1 fits and forecasts {own.Family.Name} values as the built-in one does" {
              let panel = panelOf own
              let expected, actual = fitted own panel Copulas.BB1, fitted own panel textbook

              let figures (fit: BundleFit) =
                  let tree, forecast =
                      fit.Model.Risks[0].Trees[0], forecastAfter fit.Model (Some panel)

                  [ yield! tree.Parameters; tree.Tau; forecast.Means[0]; Forecast.cdf forecast 0 4.0 ]

              absolute 1e-3 "log-likelihood" expected.LogLikelihood actual.LogLikelihood
              each (relative 1e-3) "estimates, tau and forecast" (figures expected) (figures actual)

              each
                  (relative 0.02)
                  "errors"
                  (flatErrors expected.Errors.OfRisks[0].Parameters)
                  (flatErrors actual.Errors.OfRisks[0].Parameters)

              Expect.equal (kinds actual.Warnings) (kinds expected.Warnings) "warnings"
          }

      test "a fit warns of a user's copula that is none at the estimate, and names its parameters" {
          let warnings create =
              fitted amounts (panelOf amounts) (likeBb1 create) |> about WarningKind.NotADistribution

          let shifted shift theta delta =
              wrapped shift (Copulas.BB1.Create [| theta; delta |])

          Expect.isEmpty (warnings (shifted 0.0)) "a sound one"

          for cause, create in
              [ "its density", shifted 0.05
                "IAsymmetricPairCopula", (fun theta delta -> wrapped 0.0 (Copulas.Tawn.Create [| 0.6; 1.0; delta + theta |]))
                "margins", (fun theta delta -> PairCopula.ofDistribution (fun u v -> bb1 theta delta u v ** 1.02)) ] do
              let message = String.concat " " (warnings create)
              Expect.stringContains message cause cause
              Expect.stringContains message "delta = " "parameters"
      }

      test "a fit says where counts lie further out than a distribution function resolves" {
          let panel = panelOf counts
          let risk = panel.Risks[0]

          let extreme =
              Panel.create
                  panel.Keys
                  [ { risk with
                        Response = { risk.Response with Values = risk.Response.Values.SetItem(0, 40.0) } } ]

          Expect.stringContains
              (List.exactlyOne (fitted counts extreme textbook |> about WarningKind.Imprecise))
              "1 of the pairs"
              "count"

          Expect.isEmpty (fitted counts extreme Copulas.BB1 |> about WarningKind.Imprecise) "the built-in one"
      }

      test "the example's copula keeps the laws, and prices the same after saving and loading" {
          let fresh, opened = OwnCopula.run ()
          let premiums (prices: Bundles.BundlePrices) = prices.Policies |> Seq.map _.Premium
          each (absolute 0.0) "premiums" (premiums fresh) (premiums opened)
          Expect.exists fresh.Policies (fun own -> own.Premium > 1.5 * own.PriorPremium) "a surcharge"
      } ]

let private laws =
    [ test "the textbook BB1 keeps the laws over its whole range" { Invariants.Check(Invariants.Of textbook) }

      test "a fault under strong dependence is found, and the laws at given values find it there alone" {
          let family =
              likeBb1 (fun theta delta -> wrapped (if delta > 6.8 then 0.001 else 0.0) (Copulas.BB1.Create [| theta; delta |]))

          let slopes (laws: seq<Law>) =
              laws |> Seq.filter _.Name.Contains("the density is the slope")

          Invariants.Check(CopulaLaws.ofFamilyAt family [ 1.0; 2.0 ], 20)

          for broken in [ slopes (Invariants.Of family); slopes (CopulaLaws.ofFamilyAt family [ 1.0; 6.9 ]) ] do
              let error = Expect.throwsC (fun () -> Invariants.Check broken) id
              Expect.isMatch error.Message @"delta = (6\.[89]|7)" "the parameter"
      } ]

[<Tests>]
let tests = testList "own copulas" [ accuracy ]

[<Tests>]
let slow = testList "bundle fits" [ testList "own copulas" (fits @ laws) ]
