/// Simulates motor.csv: 12,000 motor policies of one year, with the claims above a deductible of 250.
module NonLife.Examples.SimulateMotor

open System
open NonLife.Numerics

let private stream: RandomStream = RandomStream.create 7

/// Each of 80 makes has an effect of its own on the frequency, with a standard deviation of 0.3.
let private makeEffect (make: int) : float =
    0.3 * RandomStream.normal (RandomStream.child stream -1) make

/// The young and the old claim more often, and so do those in the city. Trucks and vans have dearer claims.
let private policy (index: int) : string =
    let sampler = Sampler(RandomStream.child stream index)

    let pick (choices: 'T list) : 'T =
        choices[int (sampler.Uniform() * float choices.Length)]

    let exposure = min 1.0 (Math.Round(0.05 + 1.8 * sampler.Uniform(), 2))

    let age, make =
        18 + int (31.5 * (sampler.Uniform() + sampler.Uniform())), int (80.0 * pown (sampler.Uniform()) 2)

    let region, ofRegion =
        pick [ "city", 1.4; "country", 0.8; "town", 1.0; "town", 1.0 ]

    let vehicle, mean =
        pick [ "car", 3700.0; "car", 3700.0; "car", 3700.0; "truck", 8500.0; "van", 5300.0 ]

    let ofAge =
        exp (1.1 * exp (-float(age - 18) / 9.0) + 0.015 * float (max 0 (age - 60)))

    let claims =
        sampler.Poisson(exposure * 0.14 * ofAge * ofRegion * exp (makeEffect make))

    let amount = if claims > 0.0 then sampler.Gamma(0.8 * claims) * mean / 0.8 else 0.0
    FormattableString.Invariant $"{exposure},{age},{region},{vehicle},M{make + 1:D2},{claims},{amount:F0}\n"

let motorFile () : string =
    "exposure,age,region,vehicle,make,claims,amount\n" + String.Concat(List.map policy [ 1..12000 ])
