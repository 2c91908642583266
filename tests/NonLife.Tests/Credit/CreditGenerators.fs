/// Small portfolios with pools, idle rows and factors without variance, and short series of defaults.
module NonLife.Tests.CreditGenerators

open FsCheck.FSharp
open NonLife.Models.Credit
open NonLife.Tests.CreditCases

let private weights count =
    gen {
        let! parts =
            Gen.listOfLength (count + 1) (Gen.oneof [ Gen.constant 0.0; between 0.01 1.0 ])

        return parts.Tail |> List.map (fun part -> if part > 0.0 then part / List.sum parts else 0.0)
    }

let private bookOf variance intensity =
    gen {
        let! variances =
            Gen.choose (0, 3) |> Gen.bind (fun count -> Gen.listOfLength count variance)

        let row loss intensity =
            Gen.map3 obligor loss intensity (weights variances.Length)

        let! first = row (between 0.2 20.0) (logBetween 0.01 0.2)

        let! others =
            Gen.choose (1, 12)
            |> Gen.bind (fun count -> Gen.listOfLength count (row (Gen.oneof [ between 0.0 3.0; between 0.0 20.0 ]) intensity))

        return portfolio variances (first :: others)
    }

let private variance =
    Gen.frequency [ 6, logBetween 0.01 3.0; 1, Gen.constant 0.0; 1, Gen.constant 1e-12 ]

let book =
    bookOf variance (Gen.frequency [ 8, logBetween 1e-4 0.5; 1, Gen.constant 0.0; 1, between 1.0 4.0 ])

/// Each obligor stands for a large cluster, with a small intensity.
let clusters = bookOf variance (logBetween 1e-4 0.2)

let series longest =
    gen {
        let! periods = Gen.choose (3, longest)
        let! count = Gen.choose (1, 4)
        let! rates = Gen.listOfLength count (Gen.listOfLength periods (logBetween 1e-3 0.2))
        return DefaultSeries.create (rates |> List.mapi (fun h rate -> history $"C{h}" rate (Some(Seq.replicate periods 500.0))))
    }

let estimator = Gen.elements [ Estimator.Exponential; Estimator.Linear ]
