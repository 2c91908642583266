/// Simulates panel.csv and renewals.csv: six years of water, fire and theft claims of 600 businesses.
module NonLife.Examples.SimulatePanel

open System
open System.Collections.Immutable
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

let private frozen (items: seq<'T>) : ImmutableArray<'T> = ImmutableArray.CreateRange items
let private kinds: string[] = [| "office"; "shop"; "workshop" |]

let private draw (policy: int) : int -> float =
    RandomStream.normal (RandomStream.child (RandomStream.create 1) policy)

/// The sum insured, in thousands. It grows by 3% a year.
let private value (key: PolicyPeriod) : float =
    round (400.0 * exp (0.8 * draw key.Policy 0) * pown 1.03 (key.Period - 2020))

/// One policy in ten enters late, and one in ten leaves early.
let private isInForce (key: PolicyPeriod) : bool =
    (key.Policy % 10 <> 3 || key.Period >= 2023) && (key.Policy % 10 <> 7 || key.Period <= 2022)

let private keysOf (policies: int) (years: int list) : PolicyPeriod list =
    List.allPairs [ 1..policies ] years
    |> List.map (fun (policy, year) -> { Policy = policy; Period = year })
    |> List.filter isInForce

let private predictorsOf (keys: PolicyPeriod list) : Predictors =
    let column (name: string) (valueOf: PolicyPeriod -> float) : Covariate =
        { Name = name; Values = frozen (List.map valueOf keys) }

    let isKind (kind: int) (key: PolicyPeriod) =
        if key.Policy % 3 = kind then 1.0 else 0.0

    Predictors.create keys.Length [ column "shop" (isKind 1); column "workshop" (isKind 2); column "log(value)" (value >> log) ]

let private model: Bundle =
    let risk (family: IMarginFamily) (parts: float list list) (trees: PairCopula list) : RiskModel =
        { Margin = { Family = family; Coefficients = frozen (List.map frozen parts) }
          Trees = frozen trees }

    { Risks =
        frozen
            [ risk
                  Margins.NegativeBinomial
                  [ [ -4.4; 0.2; -0.3; 0.6 ]; [ -0.2 ] ]
                  [ for theta in [ 1.6; 1.3; 1.15 ] -> PairCopula.create Copulas.Gumbel 180 [ theta ] ]
              risk Margins.Poisson [ [ -4.5; 0.0; 0.8; 0.4 ] ] [ PairCopula.create Copulas.Frank 0 [ 2.5 ] ]
              risk
                  Margins.ZeroInflatedPoisson
                  [ [ -2.0; 0.7; 0.1; 0.3 ]; [ 0.3 ] ]
                  [ for rho in [ 0.45; 0.25 ] -> PairCopula.create Copulas.Gaussian 0 [ rho ] ] ]
      Correlation = frozen [ frozen [ 1.0; 0.3; 0.15 ]; frozen [ 0.3; 1.0; 0.2 ]; frozen [ 0.15; 0.2; 1.0 ] ] }

/// The simulated counts, as the F# core takes them.
let panel () : Panel =
    let keys = keysOf 600 [ 2020..2025 ]

    Simulation.ofDesign
        Execution.sequential
        (RandomStream.create 2)
        model
        keys
        [ for name in [ "water"; "fire"; "theft" ] -> name, predictorsOf keys ]

let private renewalKeys: PolicyPeriod list = keysOf 620 [ 2026 ]

/// The next year's rows, with some new policies.
let renewals () : Renewals =
    { Keys = frozen renewalKeys
      Predictors = frozen (List.replicate 3 (predictorsOf renewalKeys)) }

let private lead (key: PolicyPeriod) : string =
    FormattableString.Invariant $"P{key.Policy:D3},{key.Period},{kinds[key.Policy % 3]},{value key}"

let renewalsFile () : string =
    "policy,year,kind,value\n" + String.Concat [ for key in renewalKeys -> lead key + "\n" ]

let panelFile () : string =
    let drawn = panel ()

    let line (row: int) (key: PolicyPeriod) =
        let counts = [ for risk in drawn.Risks -> int risk.Response.Values[row] ]

        let amount (risk: int) (typical: float) =
            List.sumBy
                (fun claim -> typical * exp (0.6 * draw key.Policy (1000 * key.Period + 100 * risk + claim)))
                [ 1 .. counts[risk] ]

        String.Join(",", lead key :: List.map string (counts @ List.map int (List.mapi amount [ 3000.0; 12_000.0; 1500.0 ])))
        + "\n"

    "policy,year,kind,value,water,fire,theft,water_paid,fire_paid,theft_paid\n"
    + String.Concat(Seq.mapi line drawn.Keys)
