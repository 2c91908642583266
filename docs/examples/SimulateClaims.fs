/// Simulates claims.csv: four years of motor claims, as they are known on 2025-12-31.
module NonLife.Examples.SimulateClaims

open System
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private valuation: DateOnly = DateOnly(2025, 12, 31)

/// The covariates are the policyholder's age, and whether a broker made the report.
let private delay: Mixture =
    Mixture.create
        [ [ 3.0; -0.02; -1.2 ]; [ 0.0; 0.0; 0.0 ] ]
        [ Mixture.expert Families.Gamma [ 1.5; 6.0 ]; Mixture.expert Families.Gamma [ 1.2; 150.0 ] ]

/// The covariates say whether the vehicle is a truck or a van.
let private severity: Mixture =
    Mixture.create
        [ [ 1.5; -1.6; -0.6 ]; [ 0.0; 0.0; 0.0 ] ]
        [ Mixture.expert Families.Lognormal [ 7.2; 0.7 ]; Mixture.expert Families.Lognormal [ 9.0; 1.1 ] ]

/// A claim's row, if it has been reported.
let private claim (index: int) : string option =
    let stream = RandomStream.child (RandomStream.create 1) index

    let pick (draw: int) (choices: 'T list) : 'T =
        choices[int (RandomStream.uniform stream draw * float choices.Length)]

    let flag (isSet: bool) = if isSet then 1.0 else 0.0
    let occurred = valuation.AddDays -(pick 0 [ 0..1460 ])
    let channel, age = pick 1 [ "broker"; "direct"; "direct" ], pick 2 [ 18..80 ]
    let vehicle = pick 3 [ "car"; "car"; "car"; "truck"; "van" ]

    let deductible, limit =
        pick 4 [ 250.0; 500.0; 1000.0 ], pick 5 [ 50_000.0; 250_000.0 ]

    let days =
        Mixture.draw delay [| float age; flag (channel = "broker") |] Interval.all stream 6

    let loss =
        Mixture.draw severity [| flag (vehicle = "truck"); flag (vehicle = "van") |] (Interval.above deductible) stream 7

    let reported = occurred.AddDays(int days)

    if reported > valuation then
        None
    else
        Some(
            FormattableString.Invariant
                $"{occurred:O},{reported:O},{channel},{age},{vehicle},{min loss limit:F2},{deductible},{limit}\n"
        )

let claimsFile () : string =
    "occurred,reported,channel,age,vehicle,loss,deductible,limit\n" + String.Concat(List.choose claim [ 1..4000 ])
